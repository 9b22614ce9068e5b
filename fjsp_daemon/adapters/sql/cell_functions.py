"""number(), instant() and duration(). Each call reads its text as the source that it comes from writes it."""

import json
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time
from functools import cache
from typing import Any, Literal, get_args

from fjsp_daemon.adapters.messages import DateOrder, Decimal
from fjsp_daemon.adapters.sources.source import Source
from fjsp_daemon.adapters.sql.database import Database
from fjsp_daemon.adapters.sql.scopes import Origin, SourceColumn
from fjsp_daemon.adapters.sql.spellings import ODATA, read_duration, read_instant, read_number
from fjsp_daemon.adapters.sql.syntax import Node, arguments, function_name
from fjsp_daemon.errors import BadValue, quoted

FUNCTIONS = ("number", "instant", "duration")
_FIGURES = re.compile(r"\d[\d.,/-]*\d|\d")
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_DAY_MILLISECONDS = 86_400_000

Value = float | date | datetime | None


@dataclass(slots=True)
class Call:
    function: str
    origin: Origin
    stated: Any
    """The decimal mark or the order of dates, if the call gives it."""
    lenient: bool
    """It stands within TRY."""
    zoned: bool = field(default=False, compare=False)
    """It has met an instant with an offset, and gives TIMESTAMPTZ from then on."""
    values: dict[str, str | None] = field(default_factory=dict, compare=False)
    bad: dict[str, BadValue] = field(default_factory=dict, compare=False)
    days: set[datetime] = field(default_factory=set, compare=False)
    midnights: set[datetime] = field(default_factory=set, compare=False)
    """These two tell dates from the timestamps that SQL turns them into."""


class CellFunctions:
    """A bad text is noted and gives NULL, since its row may yet be filtered out. See `bad_cells`."""

    def __init__(self, database: Database, sources: Sequence[Source]) -> None:
        self._database, self._sources = database, sources
        self.calls: list[Call] = []
        self.stand_ins: dict[tuple[int, str], str] = {}
        """What bad texts give for the time being, by call and text."""
        self.cells = cache(self._cells)
        self._figures = cache(self._figures_in)
        self._spelt_as = cache(self._cells_of_kind)
        self._whole_days = cache(self._holds_whole_days)
        self._newly_zoned: list[int] = []

    def bind(self, node: Node, origin: Origin, known: list[int], *, lenient: bool) -> Origin:
        """Makes the node a call of a function for its origin. Returns the origin of its result.

        `known` are the calls of this query. Like ones share a function, or GROUP BY could not match them.
        """
        function = function_name(node)
        call = Call(function, origin, _stated(function, arguments(node)), lenient)
        number = next((each for each in known if self.calls[each] == call), len(self.calls))
        if not self.calls:
            self._database.define("read_cell", self._read_cell, ["INTEGER", "VARCHAR", "VARCHAR"], "VARCHAR")
        if number == len(self.calls):
            known.append(number)
            self.calls.append(call)
            self._define(number)
        name = f"{function}_{number}"
        node.update(function_name=name, qualified_name={"path": [name]}, arguments=node["arguments"][:1])
        return Origin(
            origin.columns, verbatim=False, calls=frozenset([number] if function == "instant" else [])
        )

    def retype(self) -> bool:
        """Whether a call has changed its type, so that its query must run again."""
        numbers, self._newly_zoned = self._newly_zoned, []
        for number in numbers:
            self._define(number)
        return bool(numbers)

    def _define(self, number: int) -> None:
        call, text = self.calls[number], f"read_cell({number}, CAST(cell AS VARCHAR), typeof(cell))"
        body = {
            "number": f"CAST({text} AS DOUBLE)",
            "instant": f"CAST({text} AS {'TIMESTAMPTZ' if call.zoned else 'TIMESTAMP'})",
            "duration": f"to_seconds(CAST({text} AS DOUBLE))",
        }[call.function]
        self._database.run(f"CREATE OR REPLACE MACRO {call.function}_{number}(cell) AS {body}")

    def _read_cell(self, number: int, text: str | None, kind: str) -> str | None:
        if text is None:
            return None
        call = self.calls[number]
        if kind == "JSON" and text.startswith('"'):
            text, kind = str(json.loads(text)), "VARCHAR"
        if text not in call.values:
            call.values[text] = self._sql_text(number, text, typed=kind != "VARCHAR")
        return call.values[text] or self.stand_ins.get((number, text))

    def _sql_text(self, number: int, text: str, *, typed: bool) -> str | None:
        call = self.calls[number]
        if not text.strip() or (typed and text == "null"):
            return None
        try:
            stated = "point" if typed and call.function != "instant" else call.stated
            value = self.read(call.function, text.strip(), call.origin, stated)
        except BadValue as error:
            if not call.lenient:
                call.bad[text] = error
            return None
        if isinstance(value, datetime):
            if value.tzinfo and not call.zoned:
                call.zoned = True
                self._newly_zoned.append(number)
            if value.time() == time():
                call.midnights.add(value)
        elif isinstance(value, date):
            call.days.add(datetime.combine(value, time()))
        return None if value is None else str(value)

    def read(self, function: str, text: str, origin: Origin, stated: Any = None) -> Value:
        """Raises BadValue, also if the text may come from sources that would read it differently."""
        columns = sorted(origin.columns)
        readings = self._readings(function, text, columns, stated)
        if len(readings) > 1:
            holders = [column for column in columns if origin.verbatim and text in self.cells(column)]
            if not holders and (figure := _FIGURES.search(text)):
                holders = [column for column in columns if figure[0] in self._figures(column)]
            columns = holders or columns
            readings = self._readings(function, text, columns, stated)
        if len(readings) > 1:
            names = " or ".join(sorted({self._sources[column.source].options.name for column in columns}))
            example = "'dmy'" if function == "instant" else "'comma'"
            raise BadValue(
                f"{quoted(text)} may come from the source {names}, which would read it differently",
                f"Call {function}() before their cells meet, or say which: {function}(cell, {example}).",
            )
        (reading,) = readings.values()
        if isinstance(reading, BadValue):
            if columns and origin.verbatim and not any(text in self.cells(column) for column in columns):
                return self.read(function, text, Origin(), stated)  # A constant of the query.
            raise reading
        return reading

    def _readings(
        self, function: str, text: str, columns: Sequence[SourceColumn], stated: Any
    ) -> dict[object, Value | BadValue]:
        readings: dict[object, Value | BadValue] = {}
        for source in {column.source for column in columns} or [None]:
            try:
                value = self._read_as(function, text, source, columns, stated)
            except BadValue as error:
                readings[BadValue] = error
            else:
                readings[value] = value
        return readings

    def _read_as(
        self, function: str, text: str, number: int | None, columns: Sequence[SourceColumn], stated: Any
    ) -> Value:
        source = None if number is None else self._sources[number]
        own = tuple(column for column in columns if column.source == number)
        if function == "instant":
            whole_days = bool(own) and bool(ODATA.fullmatch(text)) and self._whole_days(own)
            return read_instant(
                text, stated or (source.options.dates if source else None), whole_days=whole_days
            )
        read = read_number if function == "number" else read_duration
        decimal = stated or (source.options.decimal if source else "point")
        if not source or decimal == "point" or text not in source.typed_numbers:
            return read(text, decimal)
        if _LIKE_THOUSANDS.fullmatch(text) and any(text in self._spelt_as(column, "text") for column in own):
            if not any(text in self._spelt_as(column, "number") for column in own):
                return read(text, decimal)
            cause = f"{quoted(text)} is ambiguous: its column has it as a number, and also as text"
            raise BadValue(cause, "Make them all numbers in the export.")
        return read(text, "point")

    def _cells_of_kind(self, column: SourceColumn, kind: Literal["text", "number"]) -> set[str | None]:
        """Of those that are spelt like one of the source's numbers."""
        source = self._sources[column.source]
        cells = enumerate(source.columns[column.position] if source.look_alikes else ())
        return {
            cell for row, cell in cells if ((column.position, row) in source.look_alikes) == (kind == "text")
        }

    def _cells(self, column: SourceColumn) -> set[str]:
        return set(filter(None, self._sources[column.source].columns[column.position]))

    def _figures_in(self, column: SourceColumn) -> set[str]:
        return {figure for cell in self.cells(column) for figure in _FIGURES.findall(cell)}

    def _holds_whole_days(self, columns: Iterable[SourceColumn]) -> bool:
        stamps = (
            found for column in columns for cell in self.cells(column) for found in ODATA.finditer(cell)
        )
        return all(int(found[1]) % _DAY_MILLISECONDS == 0 and not found[2] for found in stamps)


def _stated(function: str, given: Sequence[Node]) -> str | None:
    choices = get_args(DateOrder if function == "instant" else Decimal)
    if len(given) == 1:
        return None
    with suppress(KeyError):
        if len(given) == 2 and (word := given[1]["literal"]["text"]) in choices:
            return str(word)
    raise BadValue(
        f"{function}() takes a cell, and after it nothing or one of {', '.join(map(repr, choices))}"
    )
