"""jobs.csv, schedule.xlsx, and the tables behind them."""

import csv
import io
import zipfile
from dataclasses import replace
from datetime import date, datetime
from xml.etree import ElementTree

import pytest
from python_calamine import CalamineWorkbook

from fjsp_daemon.formats.schedule_csv.writer import schedule_csv
from fjsp_daemon.publish import publish_plan
from fjsp_daemon.publish.tables import jobs_csv, plan_tables
from fjsp_daemon.publish.workbook import schedule_workbook, xlsx
from fjsp_daemon.shop_state import OperationDetails
from tests.support.plans import BERLIN, machine, plan_of, row, segments, small_plan, tick


def lines(data):
    return data.decode("utf-8-sig").splitlines()


def sheets(plan):
    book = CalamineWorkbook.from_filelike(io.BytesIO(schedule_workbook(plan)))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def parts(plan):
    with zipfile.ZipFile(io.BytesIO(schedule_workbook(plan))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def dated_plan():
    """The clocks go forward between its two steps."""
    return plan_of(
        row("000123", "0010", "SAW", "2026-03-28T08:00+01:00", "2026-03-28T09:30+01:00"),
        row(
            *("000123", "0020", "MILL", "2026-03-30T07:15+02:00", "2026-03-30T08:00:30+02:00"),
            setup="2026-03-30T07:00+02:00",
            resources=("ANN", "DIE"),
        ),
        jobs={
            "000123": {
                "name": "Flange",
                "quantity": 40,
                "due": tick("2026-03-29T00:00+01:00"),
                "extra": {"customer": "ACME", "Status": "firm"},
                "details": {"0020": OperationDetails(name="Mill", quantity=38, extra={"tool": "T1"})},
            }
        },
        timescale=BERLIN,
        now=tick("2026-03-28T07:00+01:00"),
    )


def test_each_job_has_its_times_its_lateness_and_a_status():
    plan = plan_of(
        row("late", "1", "M", 10, 12.5, setup=5),
        row("early", "1", "M", 20, 30),
        row("between", "1", "N", 0, 2, status="done"),
        row("between", "2", "N", 30, 40, status="frozen"),
        row("finished", "1", "N", 2, 4, status="done"),
        row("half", "1", "N", 4, 9, status="running"),
        row("half", "2"),
        row("stuck", "1"),
        jobs={
            name: {"due": tick(due)}
            for name, due in {"late": 10, "early": 99, "finished": 3, "half": 1}.items()
        },
    )
    assert lines(jobs_csv(plan)) == [
        "job,start,end,due,lateness,status,name,on_time_chance,safe_end",
        "late,10,12.5,10,2.5,planned,,,",
        "early,20,30,99,0,planned,,,",
        "between,0,40,,,running,,,",
        "finished,2,4,3,1,done,,,",
        "half,4,,1,,blocked,,,",
        "stuck,,,,,blocked,,,",
    ]
    assert lines(jobs_csv(plan, "excel-european"))[1] == "late;10;12,5;10;2,5;planned;;;"


def test_jobs_have_offsets_and_their_own_extra_keys():
    assert lines(jobs_csv(dated_plan())) == [
        "job,start,end,due,lateness,status,name,customer,extra_Status,on_time_chance,safe_end",
        "000123,2026-03-28T08:00:00+01:00,2026-03-30T08:00:30+02:00,2026-03-29T00:00:00+01:00,"
        "1860.5,planned,Flange,ACME,firm,,",
    ]


@pytest.mark.parametrize("plan", [small_plan(), dated_plan()])
def test_the_schedule_table_is_the_csv_with_types(plan):
    table = plan_tables(plan)["schedule"]
    headings, *rows = csv.reader(lines(schedule_csv(plan)))
    assert list(table.columns) == headings
    read = {"text": str, "number": float, "datetime": datetime.fromisoformat}
    kinds = table.columns.values()
    assert table.rows == [
        tuple(read[kind](cell) if cell else None for kind, cell in zip(kinds, cells, strict=True))
        for cells in rows
    ]


@pytest.mark.parametrize("in_memory", [1000, 0])
def test_the_workbook_has_ids_as_text_and_dates_on_the_shops_clock(monkeypatch, in_memory):
    monkeypatch.setattr(xlsx, "OPERATIONS_IN_MEMORY", in_memory)
    book = sheets(dated_plan())
    setup, start = datetime(2026, 3, 30, 7), datetime(2026, 3, 30, 7, 15)
    end = datetime(2026, 3, 30, 8, 0, 30)
    assert list(book) == ["Schedule", "Jobs", "Dispatch"]
    assert book["Schedule"][2][:9] == ["000123", "0020", "MILL", setup, start, end, "planned", "Flange", 40]
    assert book["Jobs"][1][:3] == ["000123", datetime(2026, 3, 28, 8), end]
    assert dict(zip(book["Dispatch"][0], book["Dispatch"][-1], strict=True)) == {
        **{"Machine": "MILL", "#": 1, "Job": "000123", "Name": "Flange", "Op": "0020", "Operation": "Mill"},
        **{"Qty": 38, "Setup from": setup, "Start": start, "End": end, "With": "ANN, DIE", "Then to": ""},
        **{"Due": date(2026, 3, 28), "Note": "job 1 d 7 h late"},
    }
    assert schedule_workbook(dated_plan()) == schedule_workbook(dated_plan())


def test_the_dispatch_list_has_each_machines_open_work_on_a_page_of_its_own():
    headings, *rows = sheets(small_plan())["Dispatch"]
    shown = [headings.index(name) for name in ("Machine", "Job", "Op", "Start", "Then to", "Note")]
    assert [[cells[column] for column in shown if cells[column] != ""] for cells in rows] == [
        ["LATHE · 2 operations"],
        ["Down from 100 until 115: spindle"],
        ["LATHE", "0010", "2", 15, "MILL", "running\njob 30 min late"],
        ["LATHE", "C", "1", 60, "blocked", "pinned"],
        ["MILL · 3 operations"],
        ["MILL", "B", "1", 20, "MILL", "frozen"],
        ["MILL", "B", "2", 45],
        ["MILL", "0010", "3", 80, "job 30 min late"],
        ["Blocked · 1 operation"],
        ["C", "2", "blocked"],
    ]
    page = ElementTree.fromstring(parts(small_plan())["xl/worksheets/sheet3.xml"])
    assert [each.get("id") for each in page.findall(".//{*}brk")] == ["5", "9"]
    assert sheets(plan_of())["Dispatch"][1][0] == "Nothing is planned."


def test_the_dispatch_list_names_those_who_take_over():
    work, setup = segments((10, 30, "ANN"), (30, 40, "BOB")), segments((0, 5, "SAM"), (5, 10, "SUE"))
    people = {"resources": ("ANN",), "setup_resources": ("SAM",), "segments": work, "setup_segments": setup}
    headings, _, cells = sheets(plan_of(row("A", "1", "M", 10, 40, setup=0, **people)))["Dispatch"]
    assert [cells[headings.index(name)] for name in ("Set by", "With", "Later with")] == [
        "SAM, SUE",
        "ANN",
        "BOB",
    ]


@pytest.mark.parametrize("in_memory", [1000, 0])
def test_text_never_becomes_a_formula_or_a_link(monkeypatch, in_memory):
    monkeypatch.setattr(xlsx, "OPERATIONS_IN_MEMORY", in_memory)
    texts = ["=1+1", "{=A1}", "@SUM(A1)", "https://example.com", "<r>&</r>", "a\x07b\nc", "_x0041_"]
    plan = plan_of(
        *(row(text, text, text, 0, 1) for text in texts),
        jobs={text: {"name": text, "extra": {"=key": text}} for text in texts},
        shop="R&D\n\udcfc" * 50,
    )
    headings, *rows = sheets(plan)["Jobs"]
    assert headings[-3] == "=key"
    assert [[cells[0], *cells[6:8]] for cells in rows] == [[text] * 3 for text in texts]
    tags = {node.tag.split("}")[1] for xml in parts(plan).values() for node in ElementTree.XML(xml).iter()}
    assert "oddHeader" in tags
    assert not tags & {"f", "hyperlink"}
    assert lines(jobs_csv(plan))[:2] == [
        "job,start,end,due,lateness,status,name,'=key,on_time_chance,safe_end",
        "'=1+1,0,1,,,planned,'=1+1,'=1+1,,",
    ]


def test_text_that_excel_cannot_hold_is_cut_visibly_or_replaced():
    plan = plan_of(
        row("A", "1", "M", 0, 1), jobs={"A": {"name": "a" + "😀" * 20_000, "extra": {"k": "\ud800"}}}
    )
    name, extra = sheets(replace(plan, machines=(machine("M"),)))["Jobs"][1][6:8]
    assert (name, extra) == ("a" + "😀" * 16_382 + "…", "?")


def test_rows_past_excels_limit_continue_on_another_sheet(monkeypatch):
    monkeypatch.setattr(xlsx, "MAX_ROWS", 5)
    book = sheets(small_plan())
    assert list(book) == ["Schedule", "Schedule 2", "Jobs", "Dispatch", "Dispatch 2", "Dispatch 3"]
    assert book["Schedule 2"][0] == book["Schedule"][0]
    listed = [tuple(cells[:2]) for cells in book["Schedule"][1:] + book["Schedule 2"][1:]]
    assert listed == [each.key for each in small_plan().operations]


@pytest.mark.parametrize("locked", ["schedule.csv", "jobs.csv", "schedule.xlsx"])
def test_a_file_that_cannot_be_replaced_is_named_after_the_others_are_written(tmp_path, locked):
    (tmp_path / locked).mkdir()
    with pytest.raises(OSError, match=locked):
        publish_plan(small_plan(), tmp_path)
    waiting = {"plan.json"} if locked == "schedule.csv" else set()
    written = {"schedule.csv", "jobs.csv", "schedule.xlsx", "gantt.html", "plan.json"} - {locked} - waiting
    assert {path.name for path in tmp_path.iterdir() if path.is_file()} == written
