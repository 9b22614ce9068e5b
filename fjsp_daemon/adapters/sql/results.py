"""From the values of a query, of any type, to cells of text."""

import json
import math
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import ROUND_DOWN, ROUND_UP, Context, Decimal
from functools import lru_cache
from typing import Any

from fjsp_daemon.adapters.sql.database import TAGS, Database, identifier
from fjsp_daemon.errors import BadValue
from fjsp_daemon.formats.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_OPERATIONS

MAX_ROWS = 2 * MAX_OPERATIONS
_NOISE = 1e-12
"""The share of a number by which arithmetic in floats may miss it."""
_HAIR = 2e-15
_DOWN, _UP = Context(14, ROUND_DOWN), Context(14, ROUND_UP)


def fetch(database: Database, table: str) -> list[tuple[Any, ...]]:
    """A stored table's rows, each with its tags last. Raises BadValue if it is too large."""
    columns = database.describe(f"SELECT * EXCLUDE ({TAGS}) FROM {table}")
    texts = [
        identifier(name) for name, kind in columns if kind in ("VARCHAR", "JSON", "BLOB") or kind[-1] in "])"
    ]
    lengths = ", ".join(f"sum(strlen(CAST({name} AS VARCHAR)))" for name in texts)
    count, *sizes = database.run(f"SELECT count(*), {lengths} FROM {table}")[0]
    if count > MAX_ROWS or count * len(columns) > MAX_CELLS or sum(filter(None, sizes)) > MAX_FILE_BYTES:
        limits = f"{MAX_ROWS:,} rows, {MAX_CELLS:,} cells or {MAX_FILE_BYTES // 2**20} MiB"
        raise BadValue(f"its result of {count:,} rows passes the limit of {limits}", "Check its joins.")
    selected = ", ".join(_fetchable(identifier(name), kind) for name, kind in columns)
    return database.run(f"SELECT {selected}, {TAGS} FROM {table}")


def _fetchable(name: str, kind: str) -> str:
    if kind == "TIMESTAMP WITH TIME ZONE":
        return f"regexp_replace(replace(CAST({name} AS VARCHAR), ' ', 'T'), '([+-]\\d\\d)$', '\\1:00')"
    if "WITH TIME ZONE" in kind:  # DuckDB would need pytz for these.
        return f"CAST({name} AS VARCHAR{'[]' if kind.endswith('ZONE[]') else ''})"
    if kind == "JSON":
        return f"CASE json_type({name}) WHEN 'ARRAY' THEN {name} ->> '$[*]' ELSE [{name} ->> '$'] END"
    return f"CAST(CAST({name} AS VARCHAR) AS DOUBLE)" if kind == "FLOAT" else name


def cell_text(value: object, *, divisor: bool = False) -> str:
    """`divisor`: a time will be divided by it."""
    if isinstance(value, str):
        return value.strip()
    if value is None:
        return ""
    if isinstance(value, float):
        return float_text(value, divisor)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Decimal):
        return _plain(value)
    if isinstance(value, timedelta):
        return f"{'-' if value < timedelta() else ''}PT{float_text(abs(value).total_seconds())}S"
    if isinstance(value, time):
        return value.isoformat("auto" if value.second or value.microsecond else "minutes")
    if isinstance(value, date | datetime):
        return value.isoformat()
    if isinstance(value, list | tuple):
        return list_text(value)
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False, default=cell_text, skipkeys=True)
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def list_text(values: Sequence[object]) -> str:
    return "|".join(filter(None, map(cell_text, values)))


@lru_cache(maxsize=4096)
def float_text(number: float, divisor: bool = False) -> str:
    """Times are rounded up to a tick later on, so a float's error must never add to one.

    120.00000000000001 is 120. And 60 / 7 is cut a hair short, so that seven pieces still take an hour.
    """
    if not math.isfinite(number):
        return str(number)
    if number.is_integer():
        return str(int(number))
    error = float(short := f"{number:.9g}") / number - 1
    if abs(error) <= (_NOISE if (error > 0) == divisor else _HAIR):
        return _plain(Decimal(short))
    if len(Decimal(repr(number)).as_tuple().digits) < _DOWN.prec:
        return _plain(Decimal(repr(number)))
    context, factor = (_UP, 1 + _HAIR) if divisor else (_DOWN, 1 - _HAIR)
    return _plain(context.create_decimal(number * factor))


def _plain(number: Decimal) -> str:
    text = f"{number:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
