"""Entries of a shop file as YAML that reads back the same, here and in any other YAML reader."""

import re
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

import yaml
from pydantic import BaseModel

from fjsp_daemon.formats.values.durations import Duration
from fjsp_daemon.formats.values.instants import Instant
from fjsp_daemon.time.timescale import DAY

Respelling = Callable[[str, Duration | Instant], str]
"""The text for a time, given its key."""

_WORD = re.compile(r"[^\W\d_][\w .-]*(?<! )")
_OTHER_MEANINGS = frozenset(("y", "n", "yes", "no", "on", "off", "true", "false", "null"))
_FOR_NONE = {"capacity": "unlimited", "stability": "off", "withdrawal_limit": "off"}
_IN_PERCENT = ("efficiency", "spread", "stability", "withdrawal_limit")
_TEXT = "tag:yaml.org,2002:str"
_DIGITS = Context(40)


class Spelled(str):
    """A number, a time or a keyword, which needs no quotes to stay what it is."""

    __slots__ = ()


def written(key: str, value: object, respell: Respelling) -> Any:
    """A model's value as text, lists and mappings, with only the keys that were given."""
    if isinstance(value, str):
        return value
    if isinstance(value, Duration | Instant):
        return Spelled(respell(key, value))
    if isinstance(value, BaseModel):
        given = value.model_fields_set
        names = [
            (name, info.alias or name) for name, info in type(value).model_fields.items() if name in given
        ]
        names.sort(key=lambda pair: pair[0] == "operations")
        return {alias: written(alias, getattr(value, name), respell) for name, alias in names}
    if isinstance(value, Mapping):
        if key in ("hours", "dates"):
            return {
                days: [_shift(*span) for spans in lists or () for span in spans]
                for days, lists in value.items()
            }
        return {name: written("", each, respell) for name, each in value.items()}
    if isinstance(value, tuple):
        return [written(key, each, respell) for each in value]
    if value is None:
        return _FOR_NONE.get(key) and Spelled(_FOR_NONE[key])
    if isinstance(value, bool | date):
        return Spelled(str(value).lower())
    assert isinstance(value, int | float | Fraction)
    number = Fraction(str(value))
    return Spelled(f"{decimal_text(number * 100)}%" if key in _IN_PERCENT else decimal_text(number))


def decimal_text(number: Fraction) -> str:
    return f"{_DIGITS.divide(Decimal(number.numerator), Decimal(number.denominator)):f}"


def _shift(start: int, end: int) -> str:
    def time(seconds: int) -> str:
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00")

    return f"{time(start)}-{time(end - DAY if end > DAY else end)}"


def yaml_text(document: Mapping[str, Any]) -> str:
    """An entry to a line, but for jobs, whose operations have a line each."""
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    text: str = yaml.serialize(_node(document, 0), Dumper=dumper, allow_unicode=True, width=10**6)
    return text


def _node(value: Any, depth: int) -> yaml.Node:
    if isinstance(value, Mapping):
        in_lines = depth == 0 or (
            depth == 2 and not value.keys().isdisjoint(("operations", "setups", "hours"))
        )
        pairs = [(_node(key, depth), _node(each, depth + 1)) for key, each in value.items()]
        return yaml.MappingNode("tag:yaml.org,2002:map", pairs, flow_style=not in_lines)
    if isinstance(value, list):
        in_lines = any(isinstance(each, Mapping) for each in value)
        items = [_node(each, depth + 1) for each in value]
        return yaml.SequenceNode("tag:yaml.org,2002:seq", items, flow_style=not in_lines)
    if value is None:
        return yaml.ScalarNode("tag:yaml.org,2002:null", "~")
    if isinstance(value, Spelled) and ":" not in value:
        tag = _RESOLVER.resolve(yaml.ScalarNode, value, (True, False))  # type: ignore[no-untyped-call]
        return yaml.ScalarNode(tag, str(value))
    plain = _WORD.fullmatch(value) and value.lower() not in _OTHER_MEANINGS
    return yaml.ScalarNode(_TEXT, str(value), style=None if plain else '"')


_RESOLVER = yaml.resolver.Resolver()
