"""From a file's tables to a shop file, by way of the tree that YAML would give."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from fjsp_daemon.errors import Fault, InputError, quoted
from fjsp_daemon.formats.new_keys import NEW_KEYS, NewKey, with_keys_that_fit
from fjsp_daemon.formats.reading import collector_paused
from fjsp_daemon.formats.shop_checks import checked_shop
from fjsp_daemon.formats.shop_file import ShopFile
from fjsp_daemon.formats.tables.cells import ERROR_VALUES
from fjsp_daemon.formats.tables.columns import COLUMNS, probably_meant
from fjsp_daemon.formats.tables.entries.jobs import add_jobs, add_operations
from fjsp_daemon.formats.tables.entries.lists import add_entries, add_setups
from fjsp_daemon.formats.tables.entries.rows import HEADING, Rows
from fjsp_daemon.formats.tables.entries.settings import add_settings, unknown_settings
from fjsp_daemon.formats.tables.entries.shifts import add_shifts
from fjsp_daemon.formats.tables.spellings import decimal_mark, may_be_thousands
from fjsp_daemon.formats.tables.table import Kind, Table
from fjsp_daemon.formats.validation.date_order import DateOrder
from fjsp_daemon.formats.validation.locations import Problem, in_order
from fjsp_daemon.formats.validation.normalising import UnknownKey
from fjsp_daemon.formats.validation.places import FIRST_LINE, add_places, where
from fjsp_daemon.formats.validation.tree import Pairs

_MAX_WARNINGS = 20
_DAY_NUMBER = re.compile(r"(4[4-9]|5[0-4])\d{3}([.,]\d+)?")
"""From 2020 to 2050, as a spreadsheet counts."""
_BUILDERS: Mapping[Kind, Callable[[Pairs, Rows], None]] = {
    "settings": add_settings,
    "shifts": add_shifts,
    "setups": add_setups,
    "operations": add_operations,
    "jobs": add_jobs,
}


def shop_from_tables(
    name: str, tables: Sequence[Table], *, date_order: DateOrder | None = None, open_end: bool = False
) -> ShopFile:
    """Like `salvage_file`: what can be read in part is returned with its faults, else InputError is raised.

    `date_order` is the shop's. Several tables may be of one kind.
    """
    return with_keys_that_fit(partial(_read, name, tables, date_order, open_end))


def _read(
    name: str,
    tables: Sequence[Table],
    date_order: DateOrder | None,
    open_end: bool,
    unread: Collection[NewKey],
) -> ShopFile:
    root, parts = Pairs(1), list[Rows]()
    for table in tables:
        parts.append(Rows(table, parts[-1].end_line if parts else FIRST_LINE, unread))
    add_places(root, [rows.places() for rows in parts])
    if open_end:
        root.add("open_end", "true", root.line)
    for rows in parts:
        _check_headings(rows)
    if faults := [fault for rows in parts for fault in rows.faults(name, root)]:
        raise InputError(in_order(faults))
    with collector_paused():
        warnings = [text for rows in parts for text in _respell(name, root, rows)]
        for rows in sorted(parts, key=lambda rows: rows.kind == "jobs"):
            _BUILDERS.get(rows.kind, add_entries)(root, rows)
        file = checked_shop(name, root, [f for rows in parts for f in rows.faults(name, root)], date_order)
    unknown = []
    for rows in parts:
        for key, outcome, under_strict in _unknown_keys(rows):
            place = where(root, key.line)
            warnings.append(str(Fault(name, None, outcome, key.mend, where=place)))
            unknown += [key._replace(where=place)] if under_strict else []
    return replace(
        file,
        warnings=(*warnings[:_MAX_WARNINGS], *file.warnings),
        faults=file.faults + _snapshot_faults(file, {table.kind for table in tables}),
        unknown_keys=tuple(unknown),
        lost_names=file.lost_names | (ERROR_VALUES if file.faults else frozenset()),
    )


def _check_headings(rows: Rows) -> None:
    kind, headings = rows.kind, rows.headings
    for keys in headings.lacks(kind):
        near = (at for at, text in headings.others.items() if probably_meant(kind, text, headings) in keys)
        at, wanted = next(near, None), " or ".join(map(quoted, keys))
        mend = f"Its columns are: {', '.join(COLUMNS[kind])}." if at is None else "Is this the one?"
        rows.fault(HEADING, at, f"the table of {kind} has no column {wanted}", mend)
    for at, first in headings.repeats.items():
        if any(row[at] != row[first] for row in rows.cells):
            rows.fault(HEADING, at, "two columns have this heading", "Rename or remove one of them.")


def _respell(name: str, root: Pairs, rows: Rows) -> Iterator[str]:
    """Gives a warning where a number may have been meant another way."""
    # A workbook's numbers are written by us, and so say nothing about those that stand in it as text.
    numbers = rows.values("number", "duration") if rows.table.delimiter else set()
    mark = decimal_mark(numbers)
    if not mark and rows.table.delimiter == ";" and (doubts := set(filter(may_be_thousands, numbers))):
        columns = [at for key, at in rows.known.items() if COLUMNS[rows.kind][key] in ("number", "duration")]
        row, at = next(
            (row, at) for row, texts in enumerate(rows.cells) for at in columns if texts[at] in doubts
        )
        text = rows.cells[row][at]
        cause = f"{quoted(text)} was read as a number with decimals"
        mend = f"If its point marks thousands, write {text.replace('.', '')}."
        yield str(Fault(name, None, cause, mend, where=where(root, rows.line(row, at))))
    rows.respell(mark)
    for key, at in rows.known.items():
        if COLUMNS[rows.kind][key] == "instant":
            texts = {row[at] for row in rows.cells} - {""}
            if texts and all(map(_DAY_NUMBER.fullmatch, texts)):
                cause = "these numbers look like a spreadsheet's dates, but were read as plain times"
                mend = "If they are dates, format the column as such."
                yield str(Fault(name, None, cause, mend, where=where(root, rows.line(HEADING, at))))


def _unknown_keys(rows: Rows) -> Iterator[tuple[UnknownKey, str, bool]]:
    """Each with what became of it, and whether `strict` refuses it."""
    kind, passed_on = rows.kind, rows.kind in ("operations", "jobs")
    if kind == "settings":
        yield from (
            (key, f"unknown setting {quoted(key.key)} was ignored", True) for key in unknown_settings(rows)
        )
    for at, heading in islice(rows.headings.others.items(), 500):
        line = rows.line(HEADING, at)
        if (meant := probably_meant(kind, heading, rows.headings)) and (kind, meant) not in rows.unread:
            outcome = f"this unknown column was {'kept as extra' if passed_on else 'ignored'}"
            yield (
                UnknownKey(heading, line, None, f"Did you mean {quoted(meant)}?"),
                outcome,
                (kind, meant) not in NEW_KEYS,
            )


def _snapshot_faults(file: ShopFile, kinds: set[Kind]) -> tuple[Fault, ...]:
    """In a file of settings alone, `snapshot` would withdraw all that the files beside it list."""
    needed = {"jobs": "operations", "downtime": "downtime", "pins": "pins"}
    lacking = [
        table for kind, table in needed.items() if file.content.lists_in_full(kind) and table not in kinds
    ]
    if not lacking:
        return ()
    cause = f"it speaks only of its own file, which has no table of {lacking[0]}"
    return tuple(
        file.locate([Problem(("snapshot",), cause, "Remove it, or put the tables in one workbook.")])
    )
