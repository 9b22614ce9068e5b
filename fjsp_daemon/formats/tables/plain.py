"""A file of plain tables, which need no adapter."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

from fjsp_daemon.errors import Fault, InputError, Unrecognised, quoted
from fjsp_daemon.formats.shop_file import ShopFile
from fjsp_daemon.formats.tables.cells import Sheet, column_letters
from fjsp_daemon.formats.tables.columns import plain, read_headings
from fjsp_daemon.formats.tables.delimited import read_delimited
from fjsp_daemon.formats.tables.entries.settings import setting_keys
from fjsp_daemon.formats.tables.entry_rows import rows_of_entries
from fjsp_daemon.formats.tables.recognition import Found, hinted_kinds, is_our_output, named_kind, recognise
from fjsp_daemon.formats.tables.sheets import MAX_TITLE_ROWS, WORKBOOK_MARKS, check_not_cut_off, read_sheets
from fjsp_daemon.formats.tables.shop import shop_from_tables
from fjsp_daemon.formats.tables.shown import as_shown
from fjsp_daemon.formats.tables.table import Source, Table
from fjsp_daemon.formats.validation.date_order import DateOrder

_GLANCE = 20_000
_FOR_PEOPLE = re.compile(
    r"(?<![a-z])(guide|read ?me|note|help|instruction|info|about|cover)|^_", re.IGNORECASE
)


def read_table_shop(name: str, data: bytes, legacy_encoding: str, date_order: DateOrder | None) -> ShopFile:
    try:
        sheets, warnings = read_sheets(name, data, legacy_encoding=legacy_encoding)
    except InputError as error:
        raise error if _may_be_ours(name, data) else Unrecognised(error.faults) from None
    filled = [sheet for sheet in sheets if any(map(any, sheet.rows))]
    if not filled and sheets[0].name is None:
        return replace(shop_from_tables(name, []), empty=True)
    tables, holds_plan = [], False
    for sheet in filled:
        label = sheet.name or ""
        if len(filled) == 1 and not sheet.hidden and not named_kind(label):
            label = PurePath(name).stem
        # A planner may paste a plan beside the tables, or fill one in as a report of progress.
        if is_our_output(sheet) and named_kind(label) not in ("progress", "pins"):
            holds_plan = True
            continue
        found, reason = _table_in(sheet, label)
        if found:
            tables.append(_table(name, sheet, found))
        elif reason:
            warnings += (f"{name}, {sheet.words}: {reason}, so it was passed over.",)
    if holds_plan and not tables:
        cause = "this is a plan as fjsp writes it, not a shop"
        raise Unrecognised(
            [Fault(name, None, cause, "To use a schedule, give it to --schedule or --warm-start.")]
        )
    if not tables or (sheets[0].name and not any(read_headings(t.kind, t.headings).known for t in tables)):
        mend = "A routing needs the headings job, operation, machine and duration; other exports an adapter."
        raise Unrecognised(
            [Fault(name, None, "neither its name nor its headings are those of a shop's table", mend)]
        )
    file = shop_from_tables(name, tables, date_order=date_order, open_end=sheets[0].open_end)
    return replace(file, warnings=warnings + file.warnings)


def _table_in(sheet: Sheet, label: str) -> tuple[Found | None, str]:
    """Without one, the reason, if it is worth a warning."""
    found = recognise(sheet, label)
    if sheet.hidden and not named_kind(label):
        return None, f"it looks like a table of {found.kind}, but is hidden" if found else ""
    if _FOR_PEOPLE.search(sheet.name or ""):
        # Unless its name says otherwise, as `Machine info` does, a word or two of a guide are no headings.
        least = 2 if found and found.kind in hinted_kinds(label) else 3
        enough = found and len(read_headings(found.kind, sheet.rows[found.heading]).known) >= least
        return found if enough else None, ""
    return found, "no table was recognised in it"


def _may_be_ours(name: str, data: bytes) -> bool:
    """Of a file that cannot be read, by its name or the letters that it begins with."""
    if data.startswith(WORKBOOK_MARKS):
        return True
    start = data[:_GLANCE].translate(None, b'"\0').decode("ascii", "ignore").replace("\r", "\n")
    return recognise(read_delimited(name, start), PurePath(name).stem) is not None


def _table(name: str, sheet: Sheet, found: Found) -> Table:
    kind, at = found
    if kind == "settings" and read_headings(kind, sheet.rows[at]).lacks(kind):
        sheet, at = _with_headings_of_settings(sheet, at)
    check_not_cut_off(name, sheet, at)
    tall = max((merge.bottom for merge in sheet.merges if merge.top == at), default=at)
    cells = _headings(sheet, at, tall)
    headings, width = read_headings(kind, cells), len(cells)
    sheet = (as_shown(sheet, kind, headings) if sheet.shown else sheet).unmerged()
    kept = rows_of_entries(kind, sheet, at, tall, headings)
    rows = [sheet.rows[row] for row in kept]
    if set(map(len, rows)) != {width}:
        if sheet.delimiter and not headings.lacks(kind):
            _check_widths(name, sheet, kept, width)
        rows = [(row + [""] * width)[:width] if len(row) != width else row for row in rows]
    source = Source(sheet.words, [sheet.numbers[row] for row in kept])
    return Table(kind, cells, rows, source, heading_number=sheet.numbers[at], delimiter=sheet.delimiter)


def _with_headings_of_settings(sheet: Sheet, heading: int) -> tuple[Sheet, int]:
    """The keys of settings are known, so they can do without headings."""
    for at, row in enumerate(sheet.rows[:MAX_TITLE_ROWS]):
        column = next((column for column, cell in enumerate(row) if cell), None)
        if column is not None and plain(row[column]) in setting_keys():
            rows = [[*[""] * column, "key", "value"], *sheet.rows[at:]]
            return replace(sheet, rows=rows, numbers=[0, *sheet.numbers[at:]], merges=(), shown=()), 0
    return sheet, heading


def _headings(sheet: Sheet, top: int, bottom: int) -> list[str]:
    """Where headings are merged over several rows, those beside them have their words in the lowest."""
    rows = sheet.rows[top : bottom + 1]
    return [
        next((row[at] for row in reversed(rows) if row[at:] and row[at]), "") for at in range(len(rows[0]))
    ]


def _check_widths(name: str, sheet: Sheet, kept: Sequence[int], width: int) -> None:
    """A stray delimiter moves the cells after it under the wrong headings."""
    faults = []
    for row in kept:
        if surplus := [at for at, cell in enumerate(sheet.rows[row]) if cell and at >= width]:
            number, at = sheet.numbers[row], surplus[0]
            cause = f"{quoted(sheet.rows[row][at])} stands beyond the last heading"
            mend = f"Put quotes around a cell that holds {quoted(sheet.delimiter or '')}, or add a heading."
            faults.append(
                Fault(name, number, cause, mend, where=f"row {number}, column {column_letters(at)}")
            )
    if faults:
        raise InputError(faults)
