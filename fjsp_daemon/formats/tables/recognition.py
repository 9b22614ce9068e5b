"""Which table a sheet holds, by its name or its headings, and where its heading row stands."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from fjsp_daemon.formats.new_keys import NEW_KEYS
from fjsp_daemon.formats.tables.cells import Sheet
from fjsp_daemon.formats.tables.columns import (
    ANY_HEADING,
    COLUMNS,
    REQUIRED,
    Headings,
    plain,
    probably_meant,
    read_headings,
)
from fjsp_daemon.formats.tables.entries.settings import setting_keys
from fjsp_daemon.formats.tables.table import KINDS, Kind

_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}")
_MAX_HEADINGS = 2000
_MAX_ROWS_TRIED = 200
_BY_HEADINGS: Sequence[Kind] = (
    *("operations", "progress", "pins", "shifts", "setups", "downtime"),
    *("jobs", "machines", "resources", "settings"),
)
_NAMES: dict[str, Kind] = {
    word: kind for kind in KINDS for word in (kind, kind.removesuffix("s"), f"{kind}s")
}
_OUR_OUTPUTS = (
    {"job", "operation", "setupstart", "start", "end", "status"},
    {"job", "start", "end", "due", "lateness", "status"},
)


class Found(NamedTuple):
    kind: Kind
    heading: int
    """A position in the sheet's rows."""


def named_kind(name: str) -> Kind | None:
    """As in `Machines`, `2-machines` or `machines_2026-03-02 (1)`. A singular is only a hint."""
    return next((kind for kind in KINDS if kind == "".join(_words(name))), None)


def hinted_kinds(name: str) -> list[Kind]:
    return [_NAMES[word] for word in _words(name) if word in _NAMES]


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", name.lower())


def is_our_output(sheet: Sheet) -> bool:
    rows = ({plain(cell) for cell in row[:_MAX_HEADINGS]} for row in sheet.rows[:10])
    return any(columns <= cells for cells in rows for columns in _OUR_OUTPUTS)


def recognise(sheet: Sheet, name: str) -> Found | None:
    """A sheet that has a table's name but not its headings is that table too, so that its faults show."""
    named = named_kind(name)
    hinted = [named] if named else hinted_kinds(name)
    candidates = _candidates(sheet)
    # A title may hold a word like `Machine`, so the row with the most known headings is tried first.
    for at in candidates:
        cells = sheet.rows[at][:_MAX_HEADINGS]
        read = {kind: read_headings(kind, cells) for kind in KINDS}
        fitting = [kind for kind in _BY_HEADINGS if _fits(kind, read[kind], sheet.rows[at + 1 :])]
        most = max((len(read[kind].known) for kind in fitting), default=0)
        for kind in hinted:
            own = read[kind]
            # One column makes a table of jobs or machines, so a routing in a jobs.csv would pass for one.
            plainly = kind == named and len(REQUIRED[kind]) > 1 and not own.lacks(kind)
            likely = kind == named or (
                not own.lacks(kind) and (kind in fitting or len(own.known) > len(own.others))
            )
            if plainly or (likely and len(own.known) >= most):
                return Found(kind, at)
        if fitting:
            return Found(fitting[0], at)
        if _nearly_operations(read["operations"]):
            return Found("operations", at)
        if not named and (new := _with_new_keys(cells)):
            return Found(new, at)
    filled = [at for at, row in enumerate(sheet.rows[:_MAX_ROWS_TRIED]) if any(row)]
    return (
        Found(named, max(filled, key=lambda at: sum(map(bool, sheet.rows[at])))) if named and filled else None
    )


def _candidates(sheet: Sheet) -> list[int]:
    counts: dict[int, int] = {}
    for at, row in enumerate(sheet.rows):
        if count := len(ANY_HEADING.intersection(plain(cell) for cell in row if 0 < len(cell) < 40)):
            counts[at] = count
        found_long_ago = (
            count < 2 and at > _MAX_ROWS_TRIED and at % 50 == 0 and max(counts.values(), default=0) > 1
        )
        if found_long_ago or len(counts) == _MAX_ROWS_TRIED or at > 50 * _MAX_ROWS_TRIED:
            break
    # Of rows with as many, the last is taken for one word, which a title may be, and else the first.
    return sorted(
        counts, key=lambda at: (-counts[at], at if counts[at] > 1 else -sum(map(bool, sheet.rows[at])))
    )


def _fits(kind: Kind, headings: Headings, below: Sequence[Sequence[str]]) -> bool:
    """Whether the headings alone leave little doubt."""
    known, others = headings.known.keys(), {plain(text) for text in headings.others.values()}
    if headings.lacks(kind):
        return False
    if kind == "operations":
        return not known.isdisjoint(("duration", "unit_duration", "by"))
    if kind == "progress":
        return True
    if kind == "pins":
        return "end" not in others and len(known) > 2 and ("start" in known or not others)
    if kind == "settings":
        at = headings.known["key"]
        return any(plain(row[at]) in setting_keys() for row in below[:_MAX_ROWS_TRIED] if at < len(row))
    if kind == "setups":
        at = headings.known["from"]
        dated = any(_DATE.match(row[at]) for row in below[:1] if at < len(row))
        return not dated and "reason" not in others and ("machine" in known or not others)
    if not others.isdisjoint(("job", "operation", "machine")):
        return False
    if kind in ("downtime", "shifts"):
        return "to" in known or not others
    return not others or len(known - {"name"}) > 1


def _with_new_keys(cells: Sequence[str]) -> Kind | None:
    """A new key is a hint only among a table's very own headings: `id, kind` may list anything."""
    given = {plain(cell) for cell in cells if cell}
    for kind, name in NEW_KEYS:
        own = set(map(plain, COLUMNS[kind]))
        if plain(name) in given and given <= own and not read_headings(kind, cells).lacks(kind):
            return kind
    return None


def _nearly_operations(headings: Headings) -> bool:
    """With a mistyped heading, or without times. Another tool's schedule is none."""
    meant = {probably_meant("operations", text, headings) for text in list(headings.others.values())[:100]}
    columns = headings.known.keys() | meant
    if {"start", "end"} <= {plain(text) for text in headings.others.values()}:
        return False
    timed = not columns.isdisjoint(("duration", "unit_duration"))
    return timed + len(columns & {"job", "operation", "machine"}) >= 3
