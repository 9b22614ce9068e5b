"""Days of the calendar, in the spellings that leave no doubt."""

import re
from datetime import date

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.limits import FIRST_YEAR, LAST_YEAR

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_YEAR, _MONTH, _DAY = r"(?P<year>\d{4})", r"(?P<month>\d\d?)", r"(?P<day>\d\d?)"
_MONTH_NAME = r"(?P<month>[a-z]{3,9})\.?"
_EITHER_ORDER = re.compile(rf"{_DAY}[/-]{_MONTH}[/-]{_YEAR}", re.ASCII)
_FORMS = (
    re.compile(rf"{_YEAR}[-/.]{_MONTH}[-/.]{_DAY}", re.ASCII),
    re.compile(rf"{_DAY}\. ?{_MONTH}\. ?{_YEAR}", re.ASCII),
    re.compile(rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)(?=t)", re.ASCII),
    re.compile(rf"{_DAY}\.?[ -]{_MONTH_NAME}[ -]{_YEAR}", re.ASCII),
    re.compile(rf"{_MONTH_NAME} {_DAY},? {_YEAR}", re.ASCII),
    re.compile(rf"{_YEAR}年{_MONTH}月{_DAY}日", re.ASCII),
    _EITHER_ORDER,
)


def split_date(spelling: str) -> tuple[date, str] | None:
    """The date that a spelling begins with, if it does, and what follows it."""
    for form in _FORMS:
        if match := form.match(spelling):
            year, month, day = int(match["year"]), _month_number(match["month"]), int(match["day"])
            if form is _EITHER_ORDER:
                day, month = _day_and_month(match[0], day, month, year)
            return _existing_date(match[0], year, month, day), spelling[match.end() :]
    return None


def _month_number(text: str) -> int:
    if text.isdigit():
        return int(text)
    return next((number for number, name in enumerate(_MONTHS, 1) if name.startswith(text)), 0)


def _day_and_month(text: str, first: int, second: int, year: int) -> tuple[int, int]:
    if first != second and 1 <= first <= 12 and 1 <= second <= 12:
        raise BadValue(
            f"{quoted(text)} is ambiguous: the day or the month may come first",
            f"Write {year}-{second:02}-{first:02} or {year}-{first:02}-{second:02}.",
        )
    return max(first, second), min(first, second)


def _existing_date(text: str, year: int, month: int, day: int) -> date:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise BadValue(
            f"{quoted(text)} lies outside the years {FIRST_YEAR} to {LAST_YEAR}",
            "Correct the year; if it stands for no date, leave the value out.",
        )
    try:
        return date(year, month, day)
    except ValueError as error:
        raise BadValue(
            f"{quoted(text)} is not a day of the calendar", "Check the day and the month."
        ) from error
