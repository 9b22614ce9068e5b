"""A query's rows as a table of text, with the places in the exports that its cells come from."""

import json
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import cache, partial
from itertools import islice
from typing import Any, cast

from fjsp_daemon.adapters.messages import BAD_CELL, ResultTable, Rows
from fjsp_daemon.adapters.sources.source import ROW, Source
from fjsp_daemon.adapters.sql.pipeline import Pipeline, Row, Step
from fjsp_daemon.adapters.sql.results import cell_text, list_text
from fjsp_daemon.adapters.sql.row_tags import source_rows
from fjsp_daemon.adapters.sql.scopes import Origin
from fjsp_daemon.errors import BadValue
from fjsp_daemon.formats.limits import MAX_CELLS
from fjsp_daemon.formats.tables.columns import COLUMNS, read_headings
from fjsp_daemon.formats.tables.table import Kind

_FUNCTIONS = {"number": "number", "duration": "number", "instant": "instant"}
"""By what a column holds."""
_NOT_FINITE = frozenset(("inf", "-inf", "nan"))


def is_validated(step: Step, position: int) -> bool:
    """Whether the shop's validation would refuse a word in this column."""
    return step.query.role == "table" and _column(step, position)[1] in _FUNCTIONS


def result_table(
    pipeline: Pipeline, step: Step, rows: Sequence[Row], spoilt: Mapping[tuple[Step, int, int], int]
) -> ResultTable:
    *values, tags = zip(*rows, strict=True) if rows else [()] * (len(step.headings) + 1)
    kept = [at for at, name in enumerate(step.headings) if name != ROW]
    columns = [_texts(pipeline, step, at, values[at]) for at in kept]
    for (owner, row, at), fault in spoilt.items():
        if owner is step:
            columns[kept.index(at)][row] = f"{BAD_CELL}{fault}"
    positions = [dict(reversed(source_rows(each))) for each in tags]
    origins = {
        place: found
        for place, at in enumerate(kept)
        if (found := _column_origin(pipeline.sources, step.origins[at], values[at], positions))
    }
    # The source that has a row of its own for most rows of the result, such as the routings.
    counts = Counter(number for number, _ in {pair for each in positions for pair in each.items()})
    main = max(counts, key=lambda number: (counts[number], number), default=None)
    origin = None if main is None else _rows(pipeline.sources[main], [each.get(main) for each in positions])
    headings = [step.headings[at] for at in kept]
    firsts = [None if main in each else next(reversed(each), None) for each in positions]
    others = [
        _rows(
            pipeline.sources[number],
            [
                each[number] if first == number else None
                for each, first in zip(positions, firsts, strict=True)
            ],
        )
        for number in sorted(counts)
        if number in firsts
    ]
    return ResultTable(step.query.name, headings, list(zip(*columns, strict=True)), origin, origins, others)


def _column(step: Step, position: int) -> tuple[str, str]:
    """The shop's name for it, and what it holds. Both are empty for an extra one."""
    kind = cast(Kind, step.query.name)
    keys = (key for key, at in read_headings(kind, step.headings).known.items() if at == position)
    return next(((key, COLUMNS[kind][key]) for key in keys), ("", ""))


def _texts(pipeline: Pipeline, step: Step, position: int, values: Sequence[Any]) -> list[str]:
    origin, (key, holds) = step.origins[position], _column(step, position)
    spell: Callable[[Any], str] = partial(cell_text, divisor=key == "efficiency")
    if origin.calls:
        calls = [pipeline.functions.calls[number] for number in origin.calls]
        days = set[datetime]().union(*(call.days for call in calls)).difference(*(c.midnights for c in calls))
        spell = partial(_day_or_instant, {day.isoformat() for day in days})
    elif origin.verbatim and origin.columns and all(value is None or type(value) is str for value in values):
        function = "instant" if key == "days" else _FUNCTIONS.get(holds)
        if function or any(
            column.position in pipeline.sources[column.source].lists for column in origin.columns
        ):
            spell = cache(partial(_as_its_source_means, pipeline, origin, function))
    texts = list(map(spell, values))
    if holds in _FUNCTIONS and not origin.verbatim and not _NOT_FINITE.isdisjoint(texts):
        return ["a division by zero" if text in _NOT_FINITE else text for text in texts]
    return texts


def _day_or_instant(days: set[str], value: object) -> str:
    """A job that is due on a day has until its end, so a date must not become its midnight."""
    text = cell_text(value)
    return text[:10] if text[:19] in days else text


def _as_its_source_means(pipeline: Pipeline, origin: Origin, function: str | None, value: str | None) -> str:
    """A cell that a query passes on as it is. What cannot be read here is left to the shop's validation."""
    functions = pipeline.functions
    holders = [column for column in origin.columns if value in functions.cells(column)]
    if value is not None and holders:
        with suppress(BadValue, ValueError):
            if value.startswith("[") and holders[0].position in pipeline.sources[holders[0].source].lists:
                return list_text(json.loads(value, parse_float=str))
            if function and not value.endswith("%"):
                return cell_text(functions.read(function, value, origin))
    return cell_text(value)


def _column_origin(
    sources: Sequence[Source], origin: Origin, values: Sequence[object], positions: Sequence[dict[int, int]]
) -> Rows | None:
    if len({column.source for column in origin.columns}) != 1:
        return None
    number, position = min(origin.columns)
    source, rows = sources[number], [each.get(number) for each in positions]
    if len(origin.columns) > 1:
        # Only what might be at fault, since a wide table has many cells.
        doubtful = (
            (row, value)
            for row, value in zip(rows, values, strict=True)
            if origin.verbatim and row is not None and isinstance(value, str) and not value.isdecimal()
        )
        headings: dict[int, dict[str, str]] = {}
        for row, value in islice(doubtful, MAX_CELLS // len(origin.columns)):
            holders = [at for _, at in origin.columns if source.columns[at][row] == value]
            if holders:
                headings.setdefault(source.numbers[row], {})[value] = source.headings[min(holders)]
        return _rows(source, rows)._replace(headings=headings)
    if origin.verbatim:
        # A grouped row carries the tags of its first row, but its value may be that of another.
        cells = source.columns[position]
        rows = [
            row if row is not None and cells[row] == value else None
            for row, value in zip(rows, values, strict=True)
        ]
    return _rows(source, rows, source.headings[position])


def _rows(source: Source, positions: Sequence[int | None], heading: str = "") -> Rows:
    numbers = [0 if position is None else source.numbers[position] for position in positions]
    return Rows(source.export, source.sheet, source.noun, numbers, heading)
