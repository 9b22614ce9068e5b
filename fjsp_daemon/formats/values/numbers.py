"""Numbers as people and their systems spell them, read exactly."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.limits import MAX_NUMBER, MAX_SPELLING_LENGTH

_PLAIN = re.compile(r"(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?", re.ASCII)
_COMMA_OF_EITHER_KIND = re.compile(r"[1-9]\d{0,2},\d{3}", re.ASCII)
_GROUPED = re.compile(r"([1-9]\d{0,2}([ '’_.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", re.ASCII)
_NUMBERS = re.compile(r"\d+(?:[.,]\d+)*", re.ASCII)
_DECIMAL_COMMA = re.compile(r"\d+,\d+|\d{1,3}(\.\d{3})+,\d+", re.ASCII)
_OTHER_HABIT = re.compile(r"\d+\.\d+|\d+(,\d{3})+[.,]\d+", re.ASCII)


def spelling_of(text: str) -> str:
    """A value without what cannot matter: letter case, padding, and typographic forms of its characters."""
    if len(text) > MAX_SPELLING_LENGTH:
        raise BadValue(f"{quoted(text)} is too long", f"Use at most {MAX_SPELLING_LENGTH} characters.")
    return " ".join(unicodedata.normalize("NFKC", text).lower().replace("−", "-").split())


def unsigned(text: str) -> str:
    """The spelling of a value that may not be negative."""
    spelling = spelling_of(text)
    if spelling.startswith("-") and re.search("[1-9]", spelling):
        raise BadValue(f"{quoted(text)} is negative", "Give zero or more.")
    return spelling[1:] if spelling.startswith(("+", "-")) and len(spelling) > 1 else spelling


def number_in(spelling: str) -> Fraction | None:
    """The number that an unsigned spelling is, if it is one."""
    if _COMMA_OF_EITHER_KIND.fullmatch(spelling):
        raise BadValue(
            f"{quoted(spelling)} is ambiguous: its comma may mark decimals or thousands",
            f"Write {spelling.replace(',', '.')} or {spelling.replace(',', '')}.",
        )
    if _PLAIN.fullmatch(spelling):
        number = Fraction(spelling.replace(",", "."))
    elif grouped := _GROUPED.fullmatch(spelling):
        number = Fraction(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    else:
        return None
    if number > MAX_NUMBER:
        raise BadValue(f"{quoted(spelling)} is too large", f"The limit is {MAX_NUMBER:,}.")
    return number


def commas_prove_decimal(values: Iterable[str]) -> bool:
    """Whether some of a file's values are like `1,500`, and the others show that its comma is decimal."""
    numbers = {number for value in values if ":" not in value for number in _NUMBERS.findall(value)}
    clear = [number for number in numbers if not _COMMA_OF_EITHER_KIND.fullmatch(number)]
    return (
        len(clear) < len(numbers)
        and any(map(_DECIMAL_COMMA.fullmatch, clear))
        and not any(map(_OTHER_HABIT.fullmatch, clear))
    )


def with_decimal_points(value: str) -> str:
    """Settles each number like `1,500` as a decimal."""
    return _NUMBERS.sub(
        lambda found: found[0].replace(",", ".") if _COMMA_OF_EITHER_KIND.fullmatch(found[0]) else found[0],
        value,
    )


@lru_cache(maxsize=4096)
def parse_number(text: str) -> Fraction:
    """Zero or more, with a decimal point or a decimal comma."""
    number = number_in(unsigned(text))
    if number is None:
        raise BadValue(f"{quoted(text)} is not a number", "Write it like 40 or 1.5.")
    return number


def parse_share(text: str) -> float:
    """A percentage such as `2%`, or a fraction below 1."""
    spelling = unsigned(text)
    number = number_in(spelling.removesuffix("%").strip())
    if number is None:
        raise BadValue(f"{quoted(text)} is not a share", "Write it like 2% or 0.02.")
    if spelling.endswith("%"):
        return float(number / 100)
    if number >= 1:
        raise BadValue(
            f"{quoted(text)} is ambiguous as a share", f"If it is a percentage, write {spelling}%."
        )
    return float(number)
