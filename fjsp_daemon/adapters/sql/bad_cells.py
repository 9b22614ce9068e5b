"""Finds the bad cells that matter: those on which a result depends.

DuckDB may read a cell before it filters out its row. So the queries run again with stand-ins for the bad
texts, and a text is a fault only if that changes a result.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from fjsp_daemon.adapters.sql.cell_functions import Call
from fjsp_daemon.adapters.sql.pipeline import Pipeline, Row, Step
from fjsp_daemon.adapters.sql.row_tags import source_rows
from fjsp_daemon.adapters.sql.scopes import SourceColumn
from fjsp_daemon.adapters.sql.syntax import descendants
from fjsp_daemon.errors import BadValue, Fault, InputError

_MAX_CONSTANTS = 6
_MAX_TEXTS_SOUGHT = 200

Text = tuple[int, str]
"""The number of a call, and a text that it could not read."""


class _Cell(NamedTuple):
    column: SourceColumn
    row: int


class _StandIn(NamedTuple):
    number: str
    instant: str


class BadCells:
    def __init__(self, pipeline: Pipeline, results: Mapping[Step, list[Row]]) -> None:
        self._pipeline, self._functions = pipeline, pipeline.functions
        self._steps = [step for step in results if any(each.lineage.calls for each in step.and_before())]
        self._rows = [results[step] for step in self._steps]
        self._texts = [(at, text) for at, call in enumerate(self._functions.calls) for text in call.bad]

    def faults(self) -> list[Fault]:
        for stand_in in self._stand_ins() if self._texts else ():
            if (changed := self._changed_rows(self._texts, stand_in, self._rows)) is not None:
                return self._faults_in(changed) or self._first_fault(stand_in)
        return []

    def spoilt_values(self, faults: Sequence[Fault]) -> dict[tuple[Step, int, int], int] | None:
        """By step, row and column, the position among `faults` of a cell that the value depends on.

        None if the bad cells do more than that, such as decide which rows there are.
        """
        sources, spoilt = self._pipeline.sources, {}
        positions = {(fault.file, fault.where): at for at, fault in enumerate(faults)}
        for stand_in in self._stand_ins():
            if (after := self._rows_with(self._texts, stand_in)) is None:
                return None
            for step, old, new in zip(self._steps, self._rows, after, strict=True):
                if [row[-1] for row in old] != [row[-1] for row in new]:
                    return None
                for at, (before, now) in enumerate(zip(old, new, strict=True)):
                    for column in range(len(before) - 1) if before != now else ():
                        places = (
                            (sources[number].export, sources[number].where(row, read.position))
                            for number, row in source_rows(before[-1])
                            for read in step.origins[column].columns
                            if read.source == number
                        )
                        if repr(before[column]) != repr(now[column]):
                            if (place := next(filter(positions.__contains__, places), None)) is None:
                                return None
                            spoilt[step, at, column] = positions[place]
        return spoilt

    def _stand_ins(self) -> Iterator[_StandIn]:
        """Above and below all that the queries compare with, and equal to each."""
        constants = list(dict.fromkeys(self._compared_constants()))
        yield _StandIn(str(2 * max([5003.0, *constants]) + 1), "2199-01-01")
        yield _StandIn("-1", "1971-01-01")
        good = (
            value for call in self._functions.calls if call.bad for value in call.values.values() if value
        )
        typical = {value[4:5] == "-": value for value in good}
        yield _StandIn(typical.get(False, "1"), typical.get(True, "2001-01-01"))
        for constant in constants[:_MAX_CONSTANTS]:
            yield _StandIn(str(constant), "2001-01-01")

    def _compared_constants(self) -> Iterator[float]:
        for step in self._pipeline.steps:
            for node in descendants(self._pipeline.syntax.parse(step.query)):
                if str(node.get("type")).startswith("COMPARE_"):
                    for part in descendants(node):
                        with suppress(KeyError, ValueError):
                            if part["literal"]["kind"] != "STRING":
                                yield float(part["literal"]["text"])

    def _rows_with(self, texts: Sequence[Text], stand_in: _StandIn) -> list[list[Row]] | None:
        """None if a query fails on the stand-in."""
        calls = self._functions.calls
        self._functions.stand_ins = {
            text: stand_in.instant if calls[text[0]].function == "instant" else stand_in.number
            for text in texts
        }
        try:
            return self._pipeline.rerun(self._steps)
        except InputError:
            return None
        finally:
            self._functions.stand_ins = {}

    def _changed_rows(
        self, texts: Sequence[Text], stand_in: _StandIn, before: Sequence[list[Row]]
    ) -> list[Row] | None:
        """None if the results are the same with a stand-in for these texts."""
        if (after := self._rows_with(texts, stand_in)) is None:
            return []
        changed: list[Row] = []
        for old, new in zip(before, after, strict=True):
            if old != new:
                # As text, since NaN differs from itself. And by source rows, since other tags may shift.
                keys = [[repr((row[:-1], source_rows(row[-1]))) for row in rows] for rows in (old, new)]
                counts = Counter(keys[0])
                counts.subtract(keys[1])
                changed += [row for key, row in zip(keys[0] + keys[1], old + new, strict=True) if counts[key]]
                if not changed and keys[0] != keys[1]:  # Only their order differs.
                    return []
        return changed or None

    def _faults_in(self, changed: Sequence[Row]) -> list[Fault]:
        rows: dict[int, set[int]] = {}
        for source, position in (pair for row in changed for pair in source_rows(row[-1])):
            rows.setdefault(source, set()).add(position)
        found: dict[_Cell, BadValue] = {}
        for call in self._functions.calls:
            found |= {cell: call.bad[text] for cell, text in self._cells(call, list(call.bad), rows)}
        return [
            self._fault(cell, error) for cell, error in sorted(found.items(), key=lambda pair: pair[0].row)
        ]

    def _cells(
        self, call: Call, texts: Sequence[str], rows: Mapping[int, set[int]] | None = None
    ) -> Iterator[tuple[_Cell, str]]:
        """Those that hold one of the texts. Where a query has changed a text, those that resemble it."""
        wanted, columns = set(texts), sorted(call.origin.columns)
        held = {text for column in columns for text in wanted & self._functions.cells(column)}
        changed = [text for text in texts if text not in held][:_MAX_TEXTS_SOUGHT]
        for column in columns if texts else ():
            cells = self._pipeline.sources[column.source].columns[column.position]
            for row in range(len(cells)) if rows is None else sorted(rows.get(column.source, ())):
                if (cell := cells[row]) in wanted:
                    yield _Cell(column, row), str(cell)
                elif cell and (text := next((text for text in changed if _alike(text, cell)), None)):
                    yield _Cell(column, row), text

    def _first_fault(self, stand_in: _StandIn) -> list[Fault]:
        """Where tags do not lead to the cell, as in a sum: halves the texts, and then their cells."""
        texts = self._texts
        while len(texts) > 1:
            half = texts[: len(texts) // 2]
            texts = texts[len(half) :] if self._changed_rows(half, stand_in, self._rows) is None else half
        ((number, text),) = texts
        call = self._functions.calls[number]
        cells = candidates = [cell for cell, _ in self._cells(call, [text])]
        while len(cells) > 1:
            some = cells[: len(cells) // 2]
            cells = some if self._matter(texts, stand_in, set(candidates) - set(some)) else cells[len(some) :]
        error = call.bad[text]
        if cells:
            return [self._fault(cells[0], error)]
        exports = [self._pipeline.sources[column.source].export for column in sorted(call.origin.columns)]
        query = next(step.query for step in self._pipeline.steps if number in step.lineage.calls)
        cause = f"{query.name!r} in {query.file}: {error.cause}"
        return [
            Fault(exports[0], None, cause, error.mend) if exports else query.fault(error.cause, error.mend)
        ]

    def _matter(self, texts: Sequence[Text], stand_in: _StandIn, emptied: set[_Cell]) -> bool:
        """Whether they still do without these cells."""
        pipeline = self._pipeline
        for number in {cell.column.source for cell in emptied}:
            columns = [list(cells) for cells in pipeline.sources[number].columns]
            for column, row in emptied:
                if column.source == number:
                    columns[column.position][row] = None
            pipeline.load(number, columns)
        try:
            return self._changed_rows(texts, stand_in, pipeline.rerun(self._steps)) is not None
        finally:
            for number in {cell.column.source for cell in emptied}:
                pipeline.load(number, pipeline.sources[number].columns)

    def _fault(self, cell: _Cell, error: BadValue) -> Fault:
        source = self._pipeline.sources[cell.column.source]
        return source.fault(cell.row, cell.column.position, error.cause, error.mend)


def _alike(text: str, cell: str) -> bool:
    text, cell = text.strip().lower(), cell.lower()
    return text in cell or cell in text
