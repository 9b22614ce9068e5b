"""Files that planners and older scripts hand in."""

import pytest

from fjsp_daemon.errors import InputError, Unrecognised
from fjsp_daemon.formats.schedule_file import load_schedule
from fjsp_daemon.ledger import Ledger
from fjsp_daemon.ledger.loading import load_files
from tests.support.shop_files import drop, times
from tests.support.tables import shop_of, workbook

HEAD = "job,operation,machine,duration,legend\n"
ROUTING = HEAD + "A,1,M,5\n"


@pytest.mark.parametrize("between", [",,,5\n", ",,,,in minutes\n", "\nPage 2\n" + HEAD])
def test_subtotals_notes_and_page_titles_between_the_rows(between):
    assert list(times(shop_of(operations=ROUTING + between + "B,1,M,3\n").state())) == [
        ("A", "1"),
        ("B", "1"),
    ]


def test_a_last_shift_without_calendar_and_days_is_not_taken_for_a_total():
    with pytest.raises(InputError, match="row 3, column 'calendar'"):
        shop_of(shifts="calendar,days,from,to\nd,mon,06:00,12:00\n,,13:00,16:00\n")


@pytest.mark.parametrize("heading", ["", "Parameter,Wert\n"])
def test_settings_need_no_headings(heading):
    assert shop_of(settings=heading + "unit,hour\n", operations=ROUTING).state().timescale.unit == "hour"


def test_a_schedule_that_is_filled_in_as_progress():
    report = "job,operation,machine,setup_start,start,end,status\nA,1,M,,0,4,done\n"
    assert [each.end for each in shop_of(operations=ROUTING, progress=report).state().progress] == [4000]


@pytest.mark.parametrize(("heading", "warnings"), [("quantity", 1), ("job_quantity", 0)])
def test_a_later_quantity_that_no_operation_uses_gets_a_warning(heading, warnings):
    routing = f"job,machine,unit_duration,{heading}\nA,M,1,5\n"
    state = shop_of(operations=routing, jobs="job,quantity\nA,9\n").state()
    assert (len(state.warnings), times(state)["A", "1"]) == (warnings, {"M": 5 if warnings else 9})


def test_a_chinese_date():
    state = shop_of(operations="job,machine,duration,due\nA,M,5,2026年3月4日 8:30\n").state()
    assert state.timescale.text(state.shop.jobs[0].due).startswith("2026-03-04T08:30")


def test_names_that_only_look_the_same_are_explained():
    with pytest.raises(InputError, match="accents are stored another way"):
        shop_of(machines="machine\nSa\u0308ge\n", operations=HEAD + "A,1,S\u00e4ge,5\n")


@pytest.mark.parametrize("name", ["shop.csv", "shop.json"])
@pytest.mark.parametrize("text", ["1 1\n1 1 1 5\n", "jobs: [{id: A, operations: [{machines: {M: 5}}]}]"])
def test_a_named_file_may_hold_fjs_or_yaml_under_any_extension(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert len(load_files([tmp_path / name]).shop.jobs) == 1


@pytest.mark.parametrize("name", ["numbers.csv", "numbers.json"])
def test_a_stray_file_in_an_inbox_is_passed_over(name):
    with pytest.raises(Unrecognised):
        drop(Ledger(), name, "1 1\n1 1 1 5\n")


def test_a_workbook_as_a_schedule_is_refused_as_such(tmp_path):
    (tmp_path / "schedule.xlsx").write_bytes(workbook({"Schedule": [["job"]]}))
    with pytest.raises(InputError, match="not read from a workbook"):
        load_schedule(tmp_path / "schedule.xlsx", shop_of(operations=ROUTING).state(), None, "cp1252")
