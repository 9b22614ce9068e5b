"""Field types for the models of our files: each reads its spellings, and describes them in JSON Schema."""

from collections.abc import Callable
from datetime import date
from fractions import Fraction
from typing import Annotated, Any, Literal, TypeVar

from pydantic import GetPydanticSchema, StringConstraints, WithJsonSchema
from pydantic_core import core_schema

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.limits import MAX_NAME_LENGTH, MAX_SPREAD, MAX_TEXT_LENGTH
from fjsp_daemon.formats.values.durations import OFF_WORDS, Duration, parse_duration, parse_duration_or_off
from fjsp_daemon.formats.values.instants import Instant, parse_day, parse_instant
from fjsp_daemon.formats.values.numbers import parse_number, parse_share, spelling_of
from fjsp_daemon.formats.values.zones import parse_zone

Value = TypeVar("Value")

_FLAGS = {
    **dict.fromkeys(("true", "yes", "on", "y", "1"), True),
    **dict.fromkeys(("false", "no", "off", "n", "0"), False),
}


def spelled(
    parse: Callable[[str], Value], *json_types: str, write: Callable[[Value], Any] = lambda value: value
) -> GetPydanticSchema:
    """Marks a field as read from text by `parse`, and written back by `write`."""

    def read(value: object) -> Value:
        if isinstance(value, str):
            return parse(value)
        if isinstance(value, Duration | Instant):
            return parse(value.text)
        if isinstance(value, list | dict):
            raise BadValue("a single value is needed here, not several", "Give one value.")
        return parse(str(value))

    return GetPydanticSchema(
        lambda _type, _handler: core_schema.no_info_plain_validator_function(
            read, serialization=core_schema.plain_serializer_function_ser_schema(write)
        ),
        lambda _schema, _handler: {"type": list(json_types)},
    )


def flag_in(text: str) -> bool | None:
    return _FLAGS.get(spelling_of(text))


def _parse_flag(text: str) -> bool:
    flag = flag_in(text)
    if flag is None:
        raise BadValue(f"{quoted(text)} is neither true nor false", "Write true or false.")
    return flag


def _parse_share_or_off(text: str) -> float | None:
    return None if spelling_of(text) in OFF_WORDS else parse_share(text)


def _parse_spread(text: str) -> float:
    if (share := parse_share(text)) > MAX_SPREAD:
        raise BadValue(f"{quoted(text)} passes the limit of {MAX_SPREAD:.0%}", "Write it like 20% or 0.2.")
    return share


def _write_share(share: float | None) -> str:
    return "off" if share is None else f"{share * 100:.12g}%"


# A schema validator sees an unquoted 0010 or NO as a number or a boolean; we read both as text.
_ANY_SCALAR = WithJsonSchema({"type": ["string", "number", "boolean"]})
Name = Annotated[str, StringConstraints(min_length=1, max_length=MAX_NAME_LENGTH), _ANY_SCALAR]
Text = Annotated[str, StringConstraints(max_length=MAX_TEXT_LENGTH), _ANY_SCALAR]
Number = Annotated[float, spelled(lambda text: float(parse_number(text)), "number", "string")]
ExactNumber = Annotated[Fraction, spelled(parse_number, "number", "string", write=float)]
Flag = Annotated[bool, spelled(_parse_flag, "boolean", "string")]
DurationField = Annotated[
    Duration, spelled(parse_duration, "number", "string", write=lambda value: value.text)
]
DurationOrOff = Annotated[
    Duration | Literal["off"],
    spelled(
        parse_duration_or_off,
        "number",
        "string",
        "boolean",
        write=lambda value: getattr(value, "text", value),
    ),
]
InstantField = Annotated[Instant, spelled(parse_instant, "number", "string", write=lambda value: value.text)]
DayField = Annotated[date, spelled(parse_day, "string", write=date.isoformat)]
ZoneField = Annotated[str, spelled(parse_zone, "string")]
ShareField = Annotated[float, spelled(parse_share, "number", "string", write=_write_share)]
Spread = Annotated[float, spelled(_parse_spread, "number", "string", write=_write_share)]
ShareOrOff = Annotated[
    float | None, spelled(_parse_share_or_off, "number", "string", "boolean", write=_write_share)
]
