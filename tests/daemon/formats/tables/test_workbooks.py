"""Workbooks as spreadsheet programs save them, and those that must be refused."""

import io
import zipfile
from datetime import datetime
from pathlib import Path

import pytest

from fjsp_daemon.errors import InputError, Unrecognised
from fjsp_daemon.formats import parse_file
from fjsp_daemon.formats.tables import workbook as reader
from fjsp_daemon.formats.tables.sheets import heading_row, read_sheets
from tests.support.shop_files import rejection, state_of, times
from tests.support.tables import with_part, workbook

SAVED = Path(__file__).parents[3] / "fixtures" / "workbooks"
ROUTING = [["job", "machine", "duration", "due"], ["A", "M", 5]]
SHEET, STRINGS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_each_format_gives_the_same_shop(suffix):
    state = state_of((SAVED / f"routing.{suffix}").read_bytes(), suffix=suffix)
    assert times(state) == {
        ("000123", "0010"): {"Säge": 121.5},
        ("000123", "0020"): {"M": 90},
        ("000123", "0030"): {"M": 36 * 60},
        ("450001234567", "010"): {"007": 5},
    }
    dues = [state.timescale.text(job.due)[:16] for job in state.shop.jobs]
    assert (dues, state.warnings) == (["2026-03-05T00:00", "2026-03-05T14:30"], ())
    assert state.operation_details["000123"]["0010"].extra == {"Note": "#N/A"}
    (machine,) = (each for each in state.shop.machines if each.id == "007")
    ends = [state.timescale.text(each.end)[:16] for each in machine.downtime]
    assert ends == ["2026-03-03T00:00", "2026-03-10T00:00"]


@pytest.mark.parametrize(("other", "day"), [(datetime(2026, 3, 9), "05"), (datetime(2026, 3, 9, 14), "04")])
def test_a_due_column_of_nothing_but_midnights_holds_days(other, day):
    rows = [ROUTING[0], ["A", "M", 5, datetime(2026, 3, 4)], ["B", "M", 5, other]]
    state = state_of(workbook({"S": rows}), suffix="xlsx")
    assert state.timescale.text(state.shop.jobs[0].due)[:16] == f"2026-03-{day}T00:00"


def test_dates_from_1904_and_the_heading_row_of_unknown_columns():
    data = workbook(
        {"S": [["Export"], [], ["Wann", "Wie viel"], [datetime(2026, 3, 4, 6), 0.1 + 0.2]]}, date_1904=True
    )
    (sheet,) = read_sheets("a.xlsx", data).sheets
    assert (heading_row(sheet), sheet.rows[3]) == (2, ["2026-03-04T06:00:00", "0.3"])


def test_errors_and_formulas_without_a_result_are_not_taken_for_empty_cells():
    def edit(book):
        sheet = book.worksheets()[0]
        sheet.write_formula("D2", "=VLOOKUP(A2,X:Y,2)", None, "#N/A")
        sheet.write_formula("D3", "=1+1", None, "")
        sheet.write_formula("D4", '=""', None, "EMPTY")

    data = workbook({"Routing": [*ROUTING, ["B", "M", 5], ["C", "M", 5], [4.5e17, "M", 5]]}, edit)
    error = rejection(with_part(data, SHEET, lambda xml: xml.replace(b"EMPTY", b"")), suffix="xlsx")
    assert [(fault.where, fault.cause[:22]) for fault in error.faults] == [
        ("sheet 'Routing', row 2, column 'due'", "the cell holds the err"),
        ("sheet 'Routing', row 3, column 'due'", "the cell has a formula"),
        ("sheet 'Routing', row 5, column 'job'", "'4.5e+17' is a long nu"),
    ]


def test_sheets_of_one_kind_add_up_and_a_strange_one_is_named():
    sheets = {"Hall 1": ROUTING, "Hall 2": [ROUTING[0], ["A", "N", 6], ["B", "N", 7]], "Prices": [["a", "b"]]}
    sheets |= {"Old": [ROUTING[0], ["Z", "M", 1]], "Read me": [["Machines"], ["Fill them in"]]}
    state = state_of(workbook(sheets, lambda book: book.get_worksheet_by_name("Old").hide()), suffix="xlsx")
    assert list(times(state)) == [("A", "1"), ("A", "2"), ("B", "1")]
    assert [warning.split("'")[1] for warning in state.warnings] == ["Prices", "Old"]


def test_a_pasted_plan_is_passed_over_and_a_table_called_info_is_not():
    plan = [["job", "start", "end", "due", "lateness", "status"], ["Z", 0, 5]]
    sheets = {"S": ROUTING, "Last plan": plan, "Machine info": [["machine", "capacity"], ["M", 2]]}
    state = state_of(workbook(sheets), suffix="xlsx")
    assert (list(times(state)), state.shop.machines[0].capacity) == ([("A", "1")], 2)


def test_text_that_is_called_a_workbook():
    assert times(state_of("job\tmachine\tduration\nA\tM\t5\n", suffix="xls")) == {("A", "1"): {"M": 5}}


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
@pytest.mark.parametrize("padded", [False, True])
def test_half_a_workbook_is_refused(suffix, padded):
    data = (SAVED / f"routing.{suffix}").read_bytes()
    half = data[: len(data) * 3 // 5]
    error = rejection(half.ljust(len(data), b"\0") if padded else half, suffix=suffix)
    assert "cut off" in str(error) and not isinstance(error, Unrecognised)


def far_cell(place):
    return workbook({"S": ROUTING}, lambda book: book.worksheets()[0].write(place, "x"))


def zip_bomb():
    data = io.BytesIO(workbook({"S": ROUTING}))
    with zipfile.ZipFile(data, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/more.xml", bytes(9 * 2**20))
    return data.getvalue()


def one_long_text_in_many_cells():
    data = workbook({"S": [["LONG"] * 100] * 4})
    return with_part(data, STRINGS, lambda xml: xml.replace(b"LONG", b"x" * 2**20))


def entities():
    declaration = b'<!DOCTYPE sst [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;">]><sst'
    return with_part(workbook({"S": ROUTING}), STRINGS, lambda xml: xml.replace(b"<sst", declaration))


def repeated_ods_cells():
    row = (
        b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value-type="float" '
        b'office:value="1" table:number-columns-repeated="16000"/></table:table-row></table:table>'
    )
    data = (SAVED / "routing.ods").read_bytes()
    return with_part(data, "content.xml", lambda xml: xml.replace(b"</table:table>", row, 1))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: far_cell("XFD1048576"), "too large"),
        (lambda: far_cell("Z9000"), "reaches row 9,000, column 26"),
        (zip_bomb, "8 MiB when unpacked"),
        (one_long_text_in_many_cells, "too large"),
        (repeated_ods_cells, "too large"),
        (entities, "XML entities"),
    ],
)
def test_an_oversized_workbook_is_refused_within_the_memory_cap(make, words, monkeypatch):
    """With lower limits, which are quicker to reach."""
    limits = reader._LIMITS._replace(cells=200_000, unpacked_bytes=8 * 2**20, memory=150 * 2**20)
    monkeypatch.setattr(reader, "_LIMITS", limits)
    with pytest.raises(InputError, match=words):
        parse_file("big.xlsx", make())


def test_a_huge_declared_dimension_costs_nothing():
    data = with_part(workbook({"S": ROUTING}), SHEET, lambda xml: xml.replace(b"A1:D2", b"A1:XFD1048576"))
    assert len(state_of(data, suffix="xlsx").shop.jobs) == 1
