"""From a fault in an adapter's result to its place in an export."""

import re
from dataclasses import replace
from functools import cache

from fjsp_daemon.adapters.messages import BAD_CELL, Converted, ResultTable, Rows
from fjsp_daemon.errors import Fault, quoted

_BAD_CELL = re.compile(rf"{BAD_CELL}(\d+)")
_ENTRY = re.compile(r"""job ('.*?'|".*?")(?:, operation ('.*?'|".*?"))?[,:]""")


def place_words(table: ResultTable, rows: Rows | None) -> str:
    """What the shop's validation is given to begin a place with."""
    return ", ".join(filter(None, (f"table {table.name!r}", *((rows.export, rows.sheet) if rows else ()))))


class Tracer:
    def __init__(self, converted: Converted) -> None:
        self._converted = converted
        self._entries = cache(self._entries_of)

    def traced(self, fault: Fault) -> Fault:
        bad_cells = self._converted.bad_cells
        if (marked := _BAD_CELL.search(fault.cause)) and int(marked[1]) < len(bad_cells):
            return bad_cells[int(marked[1])]
        for at, table in enumerate(self._converted.tables):
            if fault.where.startswith(place_words(table, None)):
                return _by_its_row(fault, table) or self._by_its_job(fault, at)
        return fault

    def _by_its_job(self, fault: Fault, at: int) -> Fault:
        """For a row that the source of its column has no part in, as in a UNION or a LEFT JOIN."""
        table, entry = self._converted.tables[at], _ENTRY.match(fault.cause)
        positions = self._entries(at).get(entry.groups(), []) if entry else []
        origins = list(filter(None, (table.origin, *table.other_origins)))
        places = {
            (rank, rows.numbers[row])
            for rank, rows in enumerate(origins)
            for row in positions
            if rows.numbers[row]
        }
        if len(places) == 1:
            ((rank, number),) = places
            return _in_export(fault, origins[rank], number)
        return replace(fault, where=place_words(table, None)) if table.other_origins else fault

    def _entries_of(self, at: int) -> dict[tuple[str | None, ...], list[int]]:
        """A table's rows, by their job with and without their operation, as faults spell those."""
        table, entries = self._converted.tables[at], dict[tuple[str | None, ...], list[int]]()
        names = [heading.lower() for heading in table.headings]
        for position, row in enumerate(table.rows if "job" in names else ()):
            job = quoted(row[names.index("job")])
            entries.setdefault((job, None), []).append(position)
            if "operation" in names:
                entries.setdefault((job, quoted(row[names.index("operation")])), []).append(position)
        return entries


def _by_its_row(fault: Fault, table: ResultTable) -> Fault | None:
    for position, name in enumerate([*table.headings, ""]):
        if rows := table.column_origins.get(position, table.origin):
            heading = rows.heading or name
            column = re.escape(f", column {quoted(heading)}") if heading else "(?:, column .*)?"
            if found := re.fullmatch(
                rf"{re.escape(place_words(table, rows))}, row (\d+){column}", fault.where
            ):
                return _in_export(fault, rows, int(found[1]))
    return None


def _in_export(fault: Fault, rows: Rows, number: int) -> Fault:
    cells = (rows.headings or {}).get(number, {})
    held = (heading for text, heading in cells.items() if quoted(text) in fault.cause)
    heading = rows.heading or next(held, None)
    where = rows.sheet, f"{rows.noun} {number}", heading and f"column {quoted(heading)}"
    return replace(fault, file=rows.export, where=", ".join(filter(None, where)))
