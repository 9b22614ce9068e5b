"""Writes sheets with XlsxWriter. Each cell is written by its type, so no text becomes a formula or a link."""

import textwrap
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack
from datetime import UTC, date, datetime
from functools import cache
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO
from unicodedata import east_asian_width

from xlsxwriter import Workbook

from fjsp_daemon.plan import Plan
from fjsp_daemon.publish.report.time_text import UNIT_SIGNS, instant_text
from fjsp_daemon.publish.tables import Cell
from fjsp_daemon.publish.workbook.layout import Line, Sheet
from fjsp_daemon.wording import one_line

MAX_ROWS = 1_048_576
MAX_TEXT = 32_767
"""Excel's limits. It counts text in UTF-16 units."""
OPERATIONS_IN_MEMORY = 1000
"""The rows of a larger plan go to temporary files one by one, which bounds memory and the time of a step."""
MEASURED_LINES = 500
WIDEST_COLUMN, WIDEST_ON_PAPER = 40, 18
"""In characters, like all widths."""
PAGE_WIDTH = 130
"""What fits across A4 or Letter, in landscape at full size."""
LINE_HEIGHT = 13
"""In points."""
MAX_WRAPPED_LINES = 6

_FONT = {"font_name": "Arial", "font_size": 10}
"""Widths count its digits. Every system has it or one of the same measure, which Calibri lacks."""
_STYLES: dict[str, dict[str, object]] = {
    "plain": {},
    "alert": {"font_color": "#B3261E"},
    "heading": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#33415C"},
    "title": {"bold": True, "font_size": 14, "bottom": 2, "text_wrap": False, "valign": "bottom"},
    "note": {"italic": True, "font_color": "#B3261E", "text_wrap": False},
}
_ON_PAPER = {"bottom": 1, "bottom_color": "#A0A0A0", "text_wrap": True, "valign": "vcenter"}
# With these two, an id or a text like `=A1` stays text even after its cell has been edited.
_TEXT = {"num_format": "@", "quote_prefix": True}
_ISO: dict[type, str] = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd"}
_READABLE: dict[type, str] = {datetime: "ddd d mmm hh:mm", date: "ddd d mmm"}


def write_sheets(plan: Plan, sheets: Iterable[Sheet], target: BinaryIO) -> Generator[None, None, None]:
    """Yields after each row. The same plan gives the same bytes."""
    with ExitStack() as cleanup:
        options: dict[str, object] = {"in_memory": True}
        if len(plan.operations) > OPERATIONS_IN_MEMORY:
            folder = cleanup.enter_context(TemporaryDirectory(prefix="fjsp-workbook-"))
            options = {"constant_memory": True, "tmpdir": folder}
        options |= {"default_format_properties": _FONT, "remove_timezone": True, "use_zip64": True}
        book = Workbook(target, options)
        created = datetime.fromtimestamp(plan.planned_at, UTC)
        book.set_properties({"title": _origin(plan), "created": created})
        for sheet in sheets:
            for part in _within_row_limit(sheet):
                yield from _write_sheet(book, part, plan)
        book.close()


def _within_row_limit(sheet: Sheet) -> Iterator[Sheet]:
    room = MAX_ROWS - 1
    for number, first in enumerate(range(0, len(sheet.lines) or 1, room), 1):
        name = sheet.name if number == 1 else f"{sheet.name} {number}"
        yield sheet._replace(name=name, lines=sheet.lines[first : first + room])


def _write_sheet(book: Any, sheet: Sheet, plan: Plan) -> Iterator[None]:
    page, format_of = book.add_worksheet(sheet.name), _formats(book, sheet.for_paper)
    widths = _widths(sheet)
    _lay_out(page, sheet, widths, plan)
    for row, (cells, style) in enumerate((([*sheet.headings], "heading"), *sheet.lines)):
        if sheet.for_paper and style in ("title", "plain"):
            # LibreOffice does not fit a row to its text by itself.
            lines = 2 if style == "title" else max(map(_wrapped_lines, cells, widths))
            page.set_row(row, LINE_HEIGHT * lines + 4)
        for column, cell in enumerate(cells):
            cell_format = format_of(style, type(cell))
            if cell is None or cell == "":
                if sheet.for_paper:
                    page.write_blank(row, column, None, cell_format)
            elif isinstance(cell, str):
                page.write_string(row, column, _storable(cell), cell_format)
            elif isinstance(cell, date):
                page.write_datetime(row, column, cell, cell_format)
            else:
                page.write_number(row, column, cell, cell_format)
        if style == "title":
            for column in range(1, len(sheet.headings)):
                page.write_blank(row, column, None, format_of(style, str))
        yield


def _formats(book: Any, for_paper: bool) -> Callable[[str, type], Any]:
    @cache
    def format_of(style: str, kind: type) -> Any:
        dates = _READABLE if for_paper else _ISO
        spelling = _TEXT if kind is str else {"num_format": dates.get(kind, "General")}
        side = {"align": "right", "indent": 1} if kind in (int, float) else {"align": "left"}
        return book.add_format({**(_ON_PAPER if for_paper else {}), **side, **spelling, **_STYLES[style]})

    return format_of


def _lay_out(page: Any, sheet: Sheet, widths: Sequence[int], plan: Plan) -> None:
    for column, width in enumerate(widths):
        page.set_column(column, column, width)
    page.freeze_panes(1, 0)
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    page.set_landscape()
    page.set_margins(left=0.4, right=0.4)
    page.repeat_rows(0)
    times = plan.timescale.timezone or UNIT_SIGNS[plan.timescale.unit]
    page.set_header(f"&L{_origin(plan).replace('&', '&&')}&R&A")
    page.set_footer(f"&LTimes in {times}&RPage &P of &N")
    if sheet.for_paper:
        page.hide_gridlines(2)
        # Not "fit to page", which overrides page breaks.
        page.set_print_scale(min(100, 100 * PAGE_WIDTH // (sum(widths) + len(widths))))
        page.set_h_pagebreaks([row for row, line in enumerate(sheet.lines, 1) if line.style == "title"][1:])
    else:
        page.fit_to_pages(1, 0)
        page.autofilter(0, 0, len(sheet.lines), len(widths) - 1)


def _origin(plan: Plan) -> str:
    """Short enough for a page header, which holds 255 characters."""
    kind = "" if plan.final else " (interim)"
    now = instant_text(plan.timescale, plan.now)
    return f"{_storable(one_line(plan.shop))[:80]} · revision {plan.revision}{kind} · as of {now}"


def _widths(sheet: Sheet) -> list[int]:
    sample: Sequence[Line] = sheet.lines[:: len(sheet.lines) // MEASURED_LINES + 1]
    rows = [line.cells for line in sample if line.style in ("plain", "alert")]
    widest, button, gap = (WIDEST_ON_PAPER, 0, 1) if sheet.for_paper else (WIDEST_COLUMN, 2, 2)
    return [
        min(widest, gap + max([_width(heading) + button, *map(_width, {row[column] for row in rows})]))
        for column, heading in enumerate(sheet.headings)
    ]


def _width(cell: Cell | date) -> int:
    if isinstance(cell, date):
        return 15 if isinstance(cell, datetime) else 10
    if not isinstance(cell, str):
        return 0 if cell is None else len(str(cell)) + 1
    text = cell[:WIDEST_COLUMN]
    return round(sum(2 if east_asian_width(c) in "WF" else 1.25 if c.isupper() else 1 for c in text))


def _wrapped_lines(cell: Cell | date, width: int) -> int:
    if not isinstance(cell, str) or (width < WIDEST_ON_PAPER and "\n" not in cell):
        return 1
    room = width if cell.isascii() else width * len(cell[:WIDEST_COLUMN]) // _width(cell)
    lines = [textwrap.wrap(part, room) or [""] for part in cell[: room * MAX_WRAPPED_LINES].split("\n")]
    return min(MAX_WRAPPED_LINES, sum(map(len, lines)))


def _storable(text: str) -> str:
    """XlsxWriter escapes control characters, but fails on half a surrogate pair and cuts without a sign."""
    if text.isascii() and len(text) <= MAX_TEXT:
        return text
    units = text.encode("utf-16-le", errors="replace")
    if len(units) <= 2 * MAX_TEXT:
        return units.decode("utf-16-le")
    return units[: 2 * (MAX_TEXT - 1)].decode("utf-16-le", errors="ignore") + "…"
