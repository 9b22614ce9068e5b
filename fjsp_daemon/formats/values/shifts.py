"""A calendar's days and shifts: `mon-fri` and `06:00-14:00`."""

import re

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.values.numbers import spelling_of
from fjsp_daemon.time.timescale import DAY
from fjsp_solver import Span

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TO = r" ?(?:[-–—]|\bto\b) ?"
_TIME = r"(\d\d?)(?:[:.]([0-5]\d)(?::([0-5]\d))?)?"
_SHIFT = re.compile(_TIME + _TO + _TIME, re.ASCII)


def parse_days(text: str) -> list[int]:
    """Days of the week from 0 for Monday: one, a range, or several of those with commas."""
    days: list[int] = []
    for part in spelling_of(text).replace("daily", "mon-sun").split(","):
        ends = [_day(word.strip(), text) for word in re.split(_TO, part, maxsplit=1)]
        days += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return days


def parse_shifts(text: str) -> tuple[Span, ...]:
    """In seconds from the midnight before each starts. One that does not end later ends on the next day."""
    spelling = spelling_of(text)
    if spelling in ("closed", "off", "none"):
        return ()
    return tuple(_shift(part.strip(), text) for part in spelling.split(","))


def _day(word: str, text: str) -> int:
    for number, name in enumerate(_DAYS):
        if len(word) >= 2 and name.startswith(word):
            return number
    raise BadValue(
        f"{quoted(text)} does not name days of the week", "Write it like mon-fri, sat or 'mon,wed'."
    )


def _shift(part: str, text: str) -> Span:
    if match := _SHIFT.fullmatch(part):
        numbers = [int(number or 0) for number in match.groups()]
        start, end = (numbers[at] * 3600 + numbers[at + 1] * 60 + numbers[at + 2] for at in (0, 3))
        if start < DAY and end <= DAY:
            return start, end if end > start else end + DAY
    raise BadValue(f"{quoted(text)} is not a shift", "Write it like 06:00-14:00, or 22:00-06:00 for a night.")
