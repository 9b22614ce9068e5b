"""A query's rows as a table of text, with the places in the exports that its cells come from."""

import json
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import cache, partial
from typing import Any

from fjsp_daemon.adapters.messages import BAD_CELL, ResultTable, Rows
from fjsp_daemon.adapters.sources.source import ROW, Source, loose
from fjsp_daemon.adapters.sql.pipeline import Pipeline, Row, Step
from fjsp_daemon.adapters.sql.results import cell_text, list_text
from fjsp_daemon.adapters.sql.row_tags import source_rows
from fjsp_daemon.adapters.sql.scopes import Origin
from fjsp_daemon.errors import BadValue

_NUMBERS = (
    *("sequence", "duration", "unitduration", "setup", "defaultsetup", "lag", "remaining"),
    *("quantity", "quantitydone", "transferquantity", "weight", "capacity", "efficiency"),
)
_INSTANTS = ("release", "jobrelease", "due", "start", "end")
_INSTANTS_OF = {"downtime": ("from", "to"), "shifts": ("days",)}


def is_validated(step: Step, position: int) -> bool:
    """Whether the shop's validation would refuse a word in this column."""
    return step.query.role == "table" and _function_for(step, position) is not None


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
    return ResultTable(step.query.name, headings, list(zip(*columns, strict=True)), origin, origins)


def _key(heading: str) -> str:
    return loose(heading).replace("_", "")


def _function_for(step: Step, position: int) -> str | None:
    key = _key(step.headings[position])
    if key in _INSTANTS + _INSTANTS_OF.get(step.query.name, ()):
        return "instant"
    return "number" if key in _NUMBERS else None


def _texts(pipeline: Pipeline, step: Step, position: int, values: Sequence[Any]) -> list[str]:
    origin, key = step.origins[position], _key(step.headings[position])
    spell: Callable[[Any], str] = partial(cell_text, divisor=key == "efficiency")
    if origin.calls:
        calls = [pipeline.functions.calls[number] for number in origin.calls]
        days = set[datetime]().union(*(call.days for call in calls)).difference(*(c.midnights for c in calls))
        spell = partial(_day_or_instant, {day.isoformat() for day in days})
    elif origin.verbatim and origin.columns and all(value is None or type(value) is str for value in values):
        function = _function_for(step, position)
        if function or any(
            column.position in pipeline.sources[column.source].lists for column in origin.columns
        ):
            spell = cache(partial(_as_its_source_means, pipeline, origin, function))
    return list(map(spell, values))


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
        return _rows(source, rows)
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
