"""Lengths of time: `90`, `1.5`, `1h30m`, `01:30`, `PT1H30M`."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.values.numbers import number_in, parse_number, spelling_of, unsigned
from fjsp_daemon.time.timescale import SECONDS_PER_UNIT, Timescale, Unit

OFF_WORDS = ("off", "false", "no", "none")
_AMOUNT = r"(\d+(?:[.,]\d+)?|\.\d+)"
_SECONDS = (7 * 86400, 86400, 3600, 60, 1)
_WORDS = ("w|weeks?", "d|days?", "h|hrs?|hours?", "m|mins?|minutes?", "s|secs?|seconds?")
# Each has a group for weeks, days, hours, minutes and seconds.
_FORMS = (
    re.compile("".join(rf"(?:{_AMOUNT} ?(?:{words}) ?)?" for words in _WORDS), re.ASCII),
    re.compile(
        rf"p(?:{_AMOUNT}w)?(?:{_AMOUNT}d)?(?:t(?:{_AMOUNT}h)?(?:{_AMOUNT}m)?(?:{_AMOUNT}s)?)?", re.ASCII
    ),
    re.compile(r"()(?:(\d+) days?,? )?(\d+)[:h]([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?", re.ASCII),
)


class Duration(NamedTuple):
    """An exact length of time. It is kept as a ratio of integers, which is much faster than a Fraction."""

    text: str
    numerator: int
    denominator: int
    bare: bool
    """Whether it counts in a unit that is given elsewhere, and not in seconds."""

    def tick_ratio(self, timescale: Timescale, unit: Unit | None = None) -> tuple[int, int]:
        """Its exact ticks, as numerator and denominator. `unit` stands in for the timescale's."""
        seconds = self.numerator * (SECONDS_PER_UNIT[unit or timescale.unit] if self.bare else 1)
        return seconds * timescale.ticks_per_unit, self.denominator * SECONDS_PER_UNIT[timescale.unit]

    def ticks(self, timescale: Timescale, unit: Unit | None = None) -> int:
        """Rounded up, so that no work is planned shorter than it was given."""
        numerator, denominator = self.tick_ratio(timescale, unit)
        return -(-numerator // denominator)


@lru_cache(maxsize=4096)
def parse_duration(text: str) -> Duration:
    spelling = unsigned(text)
    if (number := number_in(spelling)) is not None:
        return Duration(text, number.numerator, number.denominator, bare=True)
    for form in _FORMS:
        if (match := form.fullmatch(spelling)) and any(match.groups()):
            parts = zip(match.groups(), _SECONDS, strict=True)
            seconds = sum((parse_number(amount) * each for amount, each in parts if amount), Fraction(0))
            return Duration(text, seconds.numerator, seconds.denominator, bare=False)
    raise BadValue(f"{quoted(text)} is not a duration", "Write it like 90, 1.5, 1h30m, 01:30 or PT1H30M.")


def parse_duration_or_off(text: str) -> Duration | Literal["off"]:
    if spelling_of(text) in (*OFF_WORDS, "never"):
        return "off"
    try:
        duration = parse_duration(text)
    except BadValue as error:
        raise BadValue(error.cause, f"{error.mend.removesuffix('.')}, or write off.") from None
    if duration.bare and duration.numerator >= 10**6 * duration.denominator:
        raise BadValue(
            f"{quoted(text)} looks like a date or an id", "Write a length of time like 1h, or off."
        )
    return duration


NO_TIME = parse_duration("0")
