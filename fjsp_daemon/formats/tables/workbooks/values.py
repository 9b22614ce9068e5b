"""A spreadsheet's values as text."""

import re
from datetime import date, datetime, time, timedelta

from .marks import Format

_DAY = timedelta(days=1)
_EXACT_WHOLE_NUMBERS = 1e15
_ODS_LENGTH = re.compile(r"PT(\d+)H(\d\d)M(\d\d(?:\.\d+)?)S")


def text_of(value: object) -> str:
    if isinstance(value, str):
        # calamine hands on an ods file's times of 24 hours or more as they are stored.
        length = _ODS_LENGTH.fullmatch(value) if value.startswith("PT") else None
        return ":".join(length.groups()) if length else value.strip()
    if isinstance(value, float):
        if value.is_integer() and abs(value) < _EXACT_WHOLE_NUMBERS:
            return str(int(value))
        # A spreadsheet keeps 15 digits. What lies beyond is the noise of its arithmetic.
        return f"{value:.15g}"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, time):
        return _length(datetime.combine(date.min, value) - datetime.min)
    if isinstance(value, timedelta):
        return _length(value)
    return _date(value) if isinstance(value, date) else str(value)


def shown_text(value: object, format: Format) -> str:
    """Nothing, unless the format adds zeros to a whole number or midnight to a date."""
    text = "" if isinstance(value, str) else text_of(value)
    if text.isdigit() and len(text) < format.digits:
        return text.zfill(format.digits)
    return f"{text}T00:00:00" if format.shows_time and type(value) is date and ":" not in text else ""


def _date(value: date) -> str:
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    # A time of 24 hours or more in a cell formatted as hh:mm is a date just after the epoch.
    for epoch in (datetime(1899, 12, 31), datetime(1904, 1, 1)):
        if epoch <= moment < epoch + 59 * _DAY:
            return _length(moment - epoch)
    if not isinstance(value, datetime):
        return value.isoformat()
    if moment.microsecond >= 500_000 and moment.date() < date.max:
        moment += timedelta(seconds=1)
    return moment.isoformat(timespec="seconds")


def _length(length: timedelta) -> str:
    milliseconds = round(abs(length.total_seconds()) * 1000)
    seconds, rest = divmod(milliseconds, 1000)
    text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return ("-" if length < timedelta(0) else "") + text + (f".{rest:03}" if rest else "")
