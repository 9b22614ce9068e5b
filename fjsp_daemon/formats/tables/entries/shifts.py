"""The table `shifts`, whose rows add up to calendars."""

import re

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.tables.entries.rows import Rows, section, split
from fjsp_daemon.formats.validation.tree import Items, Pairs, text_of
from fjsp_daemon.formats.values.shifts import parse_days, parse_shifts

_RANGE = re.compile(r"(.*\d.*?)(?:\s*(?:\.\.|–|—)\s*|\s+(?:to|-)\s+|(?<=\d{4}-\d\d-\d\d)[/-])(.*\d.*)", re.I)
_HALF_DAY = re.compile(r"(\d\d?)((?::\d\d){0,2})\s*([ap])\.?m\.?", re.IGNORECASE)
_PART_OF_DAY = re.compile(r"0\.(?!00)")
_MAX_LENGTH = 100
_WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_WORDS = {"weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun"}


def add_shifts(root: Pairs, rows: Rows) -> None:
    entries = section(root, "calendars", rows)
    calendars = {text_of(each, "id"): each for each in entries if isinstance(each, Pairs)}
    for row in rows.distinct():
        missing = [key for key in ("calendar", "days") if not rows.text(row, key)]
        for key in missing:
            rows.fault(row, rows.known[key], f"{quoted(key)} is missing or empty", "Give it in every row.")
        shift = _shift(rows, row)
        for name in () if missing else split(rows.text(row, "calendar")):
            if name not in calendars:
                calendars[name] = Pairs(rows.line(row))
                calendars[name].add("id", name, rows.line(row, rows.known["calendar"]))
                entries.add(calendars[name], rows.line(row))
            for days in split(rows.text(row, "days")):
                _add(calendars[name], days, shift, rows, row)


def _shift(rows: Rows, row: int) -> str | None:
    """None if it is closed."""
    ends = {key: _around_the_clock(rows.text(row, key)) for key in ("from", "to")}
    if not any(ends.values()) or (ends["from"].lower() in ("closed", "off") and not ends["to"]):
        return None
    for key, shift in (("from", f"{ends['from']}-24"), ("to", f"0-{ends['to']}")):
        try:
            parse_shifts(shift)
            if _PART_OF_DAY.match(ends[key]):
                raise BadValue("a spreadsheet's 0.25 is six o'clock, not 00:25")
        except BadValue:
            cause = f"{quoted(ends[key])} is not a time of day" if ends[key] else f"{quoted(key)} is empty"
            rows.fault(
                row, rows.known.get(key), cause, "Write it like 06:00. Leave both empty to close the day."
            )
            return None
    return "-".join(ends.values())


def _around_the_clock(time: str) -> str:
    if (match := _HALF_DAY.fullmatch(time)) and 1 <= int(match[1]) <= 12:
        return f"{int(match[1]) % 12 + 12 * (match[3].lower() == 'p'):02}{match[2]}"
    return time


def _add(calendar: Pairs, days: str, shift: str | None, rows: Rows, row: int) -> None:
    column = rows.known["days"]
    line = rows.line(row, column)
    if not any(map(str.isdigit, days)):
        try:
            weekdays = parse_days(_WORDS.get(days.lower(), days))
        except BadValue as error:
            rows.fault(row, column, error.cause, "Write it like mon-fri, mon|wed or 2026-04-03.")
            return
        # Day by day, since it is usual for rows to share days.
        for day in weekdays:
            _append(_part(calendar, "hours", line), _WEEK[day], shift, line)
    elif len(days) < _MAX_LENGTH and (ends := _RANGE.fullmatch(days)):
        if shift is not None:
            rows.fault(row, column, "a range of dates can only be closed", "Give each open date a row.")
        closed = Pairs(line)
        closed.add("from", ends[1], line)
        closed.add("to", ends[2], line)
        _append(calendar, "closed", closed, line)
    elif shift is None:
        _append(calendar, "closed", days, line)
    else:
        _append(_part(calendar, "dates", line), days, shift, line)


def _part(calendar: Pairs, key: str, line: int) -> Pairs:
    if not isinstance(part := calendar.get(key), Pairs):
        part = Pairs(line)
        calendar.add(key, part, line)
    return part


def _append(parent: Pairs, key: str, value: Pairs | str | None, line: int) -> None:
    if not isinstance(values := parent.get(key), Items):
        values = Items(line)
        parent.add(key, values, line)
    if value is not None:
        values.add(value, line)
