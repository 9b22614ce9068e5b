"""Tells a table's entries from the totals, notes and page headings among them."""

import re
from collections.abc import Mapping, Sequence

from fjsp_daemon.formats.tables.cells import Sheet
from fjsp_daemon.formats.tables.columns import REQUIRED, Headings, plain
from fjsp_daemon.formats.tables.sheets import is_total
from fjsp_daemon.formats.tables.table import Kind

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


def rows_of_entries(kind: Kind, sheet: Sheet, top: int, bottom: int, headings: Headings) -> list[int]:
    """Without empty rows, totals, notes, and the titles and headings of later pages."""
    rows = sheet.rows
    naming = [headings.known[key] for key in _NAMING[kind] if key in headings.known]
    if not naming:
        return []
    first, last = naming[0], max(naming)
    ids = [*naming, headings.known.get("operation", first)]
    above = {tuple(map(plain, filter(None, row))) for row in rows[: top + 1]}
    heading, kept = plain(rows[top][first]), []
    for at in range(bottom + 1, len(rows)):
        row = rows[at]
        named = len(row) > last and all(map(row.__getitem__, naming))
        if named and row[first][0] not in "-=_" and row[first][:2].lower() != heading[:2]:
            kept.append(at)
        elif cells := list(filter(None, row)):
            repeated = tuple(map(plain, cells)) in above
            total = not named and (is_total(row) or (kind == "operations" and _is_bare_sum(row, ids)))
            aside = not any(row[column] for column in headings.known.values() if column < len(row))
            if repeated and len(cells) > 1 and len(naming) > 1:
                while kept and _is_page_title(rows[kept[-1]]):
                    kept.pop()
            if not (repeated or total or aside or all(map(_RULE.fullmatch, cells))):
                kept.append(at)
    while kept and _is_footer(kind, rows[kept[-1]], ids, apart=_is_apart(rows, kept)):
        kept.pop()
    return kept


def _is_bare_sum(row: Sequence[str], ids: Sequence[int]) -> bool:
    return not any(row[at] for at in ids if at < len(row)) and all(map(_FIGURE.fullmatch, filter(None, row)))


def _is_page_title(row: Sequence[str]) -> bool:
    """Like `Page 2`, which differs from page to page."""
    cells = list(filter(None, row))
    return len(cells) == 1 and " " in cells[0]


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
        # Times without a name are a shift that lacks its calendar and days.
        unnamed = kind in ("setups", "downtime") or (kind == "shifts" and len(cells) > 1)
        return (sums and not unnamed) or (len(cells) == 1 and apart and not sums)
    if len(_NAMING[kind]) == 1:  # A name alone is an entry.
        note = len(cells) == 1 and apart and (len(cells[0].split()) > 2 or ": " in cells[0])
        return note or (is_total(row) and bool(_ONLY_TOTAL.fullmatch(cells[0])))
    return len(cells) == 1 and " " in cells[0] and (apart or len(cells[0].split()) > 2)
