"""A file of plain tables, which need no adapter."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

from fjsp_daemon.errors import Fault, InputError, Unrecognised, quoted
from fjsp_daemon.formats.shop_file import ShopFile
from fjsp_daemon.formats.tables.cells import Sheet, column_letters
from fjsp_daemon.formats.tables.columns import REQUIRED, Headings, plain, read_headings
from fjsp_daemon.formats.tables.delimited import read_delimited
from fjsp_daemon.formats.tables.recognition import Found, is_our_output, named_kind, recognise
from fjsp_daemon.formats.tables.sheets import WORKBOOK_MARKS, check_not_cut_off, is_total, read_sheets
from fjsp_daemon.formats.tables.shop import shop_from_tables
from fjsp_daemon.formats.tables.table import Kind, Source, Table
from fjsp_daemon.formats.validation.date_order import DateOrder

_GLANCE = 20_000
_FOR_PEOPLE = re.compile(r"guide|read ?me|notes?|help|instructions?|info|about|cover|^_", re.IGNORECASE)
_NAMING: Mapping[Kind, Sequence[str]] = {
    **{kind: [keys[0] for keys in required] for kind, required in REQUIRED.items()},
    **{
        "downtime": ["from"],
        "pins": ["job", "operation"],
        "progress": ["job", "operation"],
        "settings": ["key"],
    },
}
"""A row that fills these is an entry, even if its job is called `Total`."""
_ONLY_TOTAL = re.compile(r"(grand |sub-?)?\w+ ?:?", re.IGNORECASE)
_FIGURE = re.compile(r"[\d.,: ]+")
_RULE = re.compile(r"[-=_+ ]{3,}")


def read_table_shop(name: str, data: bytes, legacy_encoding: str, date_order: DateOrder | None) -> ShopFile:
    try:
        sheets, warnings = read_sheets(name, data, legacy_encoding=legacy_encoding)
    except InputError as error:
        raise error if _may_be_ours(name, data) else Unrecognised(error.faults) from None
    filled = [sheet for sheet in sheets if any(map(any, sheet.rows))]
    if any(map(is_our_output, filled)):
        cause = "this is a plan as fjsp writes it, not a shop"
        raise Unrecognised(
            [Fault(name, None, cause, "To use a schedule, give it to --schedule or --warm-start.")]
        )
    if not filled and sheets[0].name is None:
        return replace(shop_from_tables(name, []), empty=True)
    tables = []
    for sheet in filled:
        label = sheet.name or ""
        if sheet.hidden and not named_kind(label):
            continue
        if len(filled) == 1 and not named_kind(label):
            label = PurePath(name).stem
        found, for_people = recognise(sheet, label), _FOR_PEOPLE.search(sheet.name or "")
        if found and not (for_people and len(read_headings(found.kind, sheet.rows[found.heading]).known) < 3):
            tables.append(_table(name, sheet, found))
        elif not for_people:
            warnings += (f"{name}, {sheet.words}: no table was recognised in it, so it was passed over.",)
    if not tables or (sheets[0].name and not any(read_headings(t.kind, t.headings).known for t in tables)):
        mend = "A routing needs the headings job, operation, machine and duration; other exports an adapter."
        raise Unrecognised(
            [Fault(name, None, "neither its name nor its headings are those of a shop's table", mend)]
        )
    file = shop_from_tables(name, tables, date_order=date_order, open_end=sheets[0].open_end)
    return replace(file, warnings=warnings + file.warnings)


def _may_be_ours(name: str, data: bytes) -> bool:
    """Of a file that cannot be read, by its name or the letters that it begins with."""
    if data.startswith(WORKBOOK_MARKS):
        return True
    start = data[:_GLANCE].translate(None, b'"\0').decode("ascii", "ignore").replace("\r", "\n")
    return recognise(read_delimited(name, start), PurePath(name).stem) is not None


def _table(name: str, sheet: Sheet, found: Found) -> Table:
    kind, at = found
    check_not_cut_off(name, sheet, at)
    tall = max((merge.bottom for merge in sheet.merges if merge.top == at), default=at)
    sheet = sheet.unmerged()
    cells = _headings(sheet, at, tall)
    headings, width = read_headings(kind, cells), len(cells)
    kept = _rows_of_entries(kind, sheet, at, tall, headings)
    rows = [sheet.rows[row] for row in kept]
    if set(map(len, rows)) != {width}:
        if sheet.delimiter and not headings.lacks(kind):
            _check_widths(name, sheet, kept, width)
        rows = [(row + [""] * width)[:width] if len(row) != width else row for row in rows]
    source = Source(sheet.words, [sheet.numbers[row] for row in kept])
    return Table(kind, cells, rows, source, heading_number=sheet.numbers[at], delimiter=sheet.delimiter)


def _headings(sheet: Sheet, top: int, bottom: int) -> list[str]:
    """Where headings are merged over several rows, those beside them have their words in the lowest."""
    rows = sheet.rows[top : bottom + 1]
    return [
        next((row[at] for row in reversed(rows) if row[at:] and row[at]), "") for at in range(len(rows[0]))
    ]


def _rows_of_entries(kind: Kind, sheet: Sheet, top: int, bottom: int, headings: Headings) -> list[int]:
    """Without empty rows, totals, notes below the table, and the titles and headings of later pages."""
    rows = sheet.rows
    naming = [headings.known[key] for key in _NAMING[kind] if key in headings.known]
    if not naming:
        return []
    first, last = naming[0], max(naming)
    above = {tuple(map(plain, filter(None, row))) for row in rows[: top + 1]}
    heading, kept = plain(rows[top][first]), []
    for at in range(bottom + 1, len(rows)):
        row = rows[at]
        named = len(row) > last and all(map(row.__getitem__, naming))
        if named and row[first][0] not in "-=_" and row[first][:2].lower() != heading[:2]:
            kept.append(at)
        elif cells := list(filter(None, row)):
            repeated = tuple(map(plain, cells)) in above
            total = not named and is_total(row)
            if not (repeated or total or all(map(_RULE.fullmatch, cells))):
                kept.append(at)
    ids = [*naming, headings.known.get("operation", first)]
    while kept and _is_footer(kind, rows[kept[-1]], ids, apart=_is_apart(rows, kept)):
        kept.pop()
    return kept


def _is_apart(rows: Sequence[Sequence[str]], kept: Sequence[int]) -> bool:
    """Whether an empty row or a total lies between the last row and the last one with several cells."""
    for before in range(len(kept) - 1, max(len(kept) - 20, 0), -1):
        if kept[before] - kept[before - 1] > 1:
            return True
        if sum(map(bool, rows[kept[before - 1]])) > 1:
            break
    return False


def _is_footer(kind: Kind, row: Sequence[str], naming: Sequence[int], *, apart: bool) -> bool:
    cells, names = list(filter(None, row)), [row[at] for at in naming if at < len(row) and row[at]]
    if not names:
        sums = all(map(_FIGURE.fullmatch, cells))
        return (sums and kind not in ("setups", "downtime")) or (len(cells) == 1 and apart and not sums)
    if len(_NAMING[kind]) == 1:  # A name alone is an entry.
        note = len(cells) == 1 and apart and (len(cells[0].split()) > 2 or ": " in cells[0])
        return note or (is_total(row) and bool(_ONLY_TOTAL.fullmatch(cells[0])))
    return len(cells) == 1 and " " in cells[0] and (apart or len(cells[0].split()) > 2)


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
