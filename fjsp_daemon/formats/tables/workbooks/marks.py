"""What calamine does not tell of a sheet."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

DATE_AND_TIME = 22
"""The id of the one built-in format that shows both."""
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_ZEROS = re.compile(r"0{2,30}")

ErrorCell = tuple[int, int, str]
"""Row and column from 0, and the error. A formula without a stored result has no text."""


class Format(NamedTuple):
    """What a number format adds to a value."""

    digits: int = 0
    """It fills a whole number up to so many with zeros."""
    shows_time: bool = False


@dataclass
class Marks:
    merges: list[tuple[int, int, int, int]] = field(default_factory=list)
    errors: list[ErrorCell] = field(default_factory=list)
    formats: list[tuple[int, int, Format]] = field(default_factory=list)


def format_of(code: str) -> Format | None:
    """From a code like `0000` or `dd.mm.yyyy hh:mm`. None if it adds nothing."""
    positive = code.partition(";")[0]
    if _ZEROS.fullmatch(positive):
        return Format(digits=len(positive))
    letters = _LITERALS.sub("", positive).lower()
    return Format(shows_time=True) if "h" in letters and "d" in letters else None
