"""A source from a sheet of a workbook, or from delimited text."""

from collections.abc import Sequence, Set
from itertools import zip_longest

from fjsp_daemon.adapters.messages import SourceOptions
from fjsp_daemon.adapters.sources.source import Cells, Source, distinct_headings, listed, loose
from fjsp_daemon.errors import quoted, refusal
from fjsp_daemon.formats.limits import MAX_CELLS
from fjsp_daemon.formats.tables.cells import Sheet
from fjsp_daemon.formats.tables.sheets import MAX_TITLE_ROWS, check_not_cut_off, heading_row


def tabular_source(
    options: SourceOptions, export: str, sheets: Sequence[Sheet], mentioned: Set[str]
) -> Source | None:
    """None if it is optional, and its sheet is absent or blank."""
    sheet = _chosen_sheet(options, export, sheets, mentioned)
    if sheet is None or (options.optional and not any(map(any, sheet.rows))):
        return None
    top = _heading_position(options, export, sheet, mentioned)
    check_not_cut_off(export, sheet, top)
    # A heading that is merged over two rows stands in both, and the lower one is no row of data.
    first = max([top, *(merge.bottom for merge in sheet.merges if merge.top <= top <= merge.bottom)]) + 1
    cells = sheet.unmerged().rows
    written = cells[top]
    if first > top + 1 and first <= len(cells):
        written = [low or high for high, low in zip_longest(written, cells[first - 1], fillvalue="")]
    # Reports repeat their headings on each page.
    kept = [at for at in range(first, len(cells)) if any(cells[at]) and cells[at] != written]
    rows = [cells[at] for at in kept]
    if max(map(len, [written, *rows])) * len(rows) > MAX_CELLS:
        raise refusal(export, None, f"it holds more than the limit of {MAX_CELLS:,} cells", "Split it.")
    names, columns = [], list[Cells]()
    for name, *column in zip_longest(written, *rows, fillvalue=""):
        names.append(name)
        columns.append([cell or None for cell in column])
    while columns and not names[-1] and not any(columns[-1]):
        del names[-1], columns[-1]
    numbers = [sheet.numbers[at] for at in kept]
    source = Source(options, export, distinct_headings(names), columns, numbers, sheet.words)
    source.typed_numbers, source.open_end = set(sheet.typed_numbers), sheet.open_end
    positions = {at: row for row, at in enumerate(kept)} if sheet.look_alikes else {}
    source.look_alikes = {(column, positions[at]) for at, column in sheet.look_alikes if at in positions}
    return source


def _chosen_sheet(
    options: SourceOptions, export: str, sheets: Sequence[Sheet], mentioned: Set[str]
) -> Sheet | None:
    """Without `sheet`: the one named like the source, else the first that has most of the queries' names."""
    named = {loose(sheet.name): sheet for sheet in sheets if sheet.name is not None}
    if not options.sheet or not named:
        filled = [sheet for sheet in sheets if any(map(any, sheet.rows))]
        if not filled:
            raise refusal(export, None, "it holds no table", "If it was cut off, send it again in full.")
        return named.get(loose(options.name)) or max(
            filled, key=lambda sheet: (not sheet.hidden, max(_mentions(sheet, mentioned)))
        )
    for name in options.sheet:
        if sheet := named.get(loose(name)):
            return sheet
        if name.isdecimal() and 0 < int(name) <= len(sheets):
            return sheets[int(name) - 1]
    if options.optional:
        return None
    mend = f"Its sheets are {listed([sheet.name or '' for sheet in sheets])}."
    raise refusal(export, None, f"it has no sheet {' or '.join(map(quoted, options.sheet))}", mend)


def _heading_position(options: SourceOptions, export: str, sheet: Sheet, mentioned: Set[str]) -> int:
    place = f"{sheet.words}: " if sheet.words else ""
    if options.header_row is not None:
        if options.header_row in sheet.numbers and any(sheet.rows[sheet.numbers.index(options.header_row)]):
            return sheet.numbers.index(options.header_row)
        cause = f"{place}row {options.header_row} holds no headings"
        raise refusal(export, None, cause, "Check the export, or the source's header_row.")
    found, counts = likeliest_heading(sheet), _mentions(sheet, mentioned)
    if found is None:
        raise refusal(export, None, f"{place}it holds no table", "If it was cut off, send it again in full.")
    best = counts.index(max(counts))
    return best if counts[best] > max(1, counts[found] if found < len(counts) else 0) else found


def likeliest_heading(sheet: Sheet) -> int | None:
    """Like `heading_row`, but a matrix has its headings in the row with the empty corner."""
    if not (found := heading_row(sheet)):
        return found
    row, above = sheet.rows[found], enumerate(sheet.rows[:found])
    cornered = [at for at, cells in above if len(cells) == len(row) > 2 and not cells[0] and all(cells[1:])]
    return cornered[-1] if cornered and any(cell[:1].isdecimal() for cell in row[1:]) else found


def _mentions(sheet: Sheet, mentioned: Set[str]) -> list[int]:
    """For each row that might hold the headings, how many of its cells the queries name."""
    return [len(mentioned & set(map(loose, row))) for row in sheet.rows[:MAX_TITLE_ROWS]] or [0]
