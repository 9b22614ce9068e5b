"""Numbers and instants as an export spells them, given its decimal mark and its order of day and month."""

import math
import re
import unicodedata
from datetime import UTC, date, datetime, timedelta

from fjsp_daemon.adapters.messages import DateOrder, Decimal
from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.limits import FIRST_YEAR, LAST_YEAR
from fjsp_daemon.formats.values.durations import parse_duration
from fjsp_daemon.formats.values.instants import parse_instant
from fjsp_daemon.formats.values.numbers import spelling_of

_PLAIN = re.compile(r"(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([, '’])(\d\d\1)*\d{3}(\1\d{3})*(\.\d*)?", re.ASCII)
_SWAP_MARKS = str.maketrans(",.", ".,")

ODATA = re.compile(r"\\?/date\((-?\d{1,16})([+-]\d{4})?\)\\?/", re.ASCII | re.IGNORECASE)
_NO_DATE = re.compile(
    r"(0{8}|0000-00-00|00[./]00[./]0000|(0001|1753|1900)-01-01|9999-?12-?31|31[./]12[./]9999|12/31/9999)"
    r"([t ].*)?"
)
_NUMERIC_DATE = re.compile(r"(\d\d?)([./-]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)", re.ASCII)
_REWRITINGS = tuple(
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일号] ?", r"\1-\2-\3 "),
        (r"^(\d{4})(\d\d)(\d\d)(?:[t ]|$|(?=\d{4}$|\d{6}$))", r"\1-\2-\3 "),
        (r"^(\d\d?[ -][a-z]{3,9}[ -])(\d\d)(?!\d)", r"\g<1>20\2"),
        (r"(\d\d?)[时時点](\d\d)分(?:(\d\d)秒)?$", lambda found: ":".join(filter(None, found.groups()))),
        (r"(?:上午|午前) ?(.*)", r"\1 am"),
        (r"(?:下午|午後) ?(.*)", r"\1 pm"),
        (r"([ap])\. ?m\.$", r"\1m"),
        (r" (\d\d?) ?([ap]m)$", r" \1:00 \2"),
        (r" uhr$", ""),
    )
)


def read_number(text: str, decimal: Decimal) -> float:
    if (number := _number(text, decimal)) is not None:
        return number
    other: Decimal = "comma" if decimal == "point" else "point"
    if _number(text, other) is None:
        length = re.fullmatch(r"\d+:\d\d(:\d\d)?|PT?\d.*", text)
        mend = "For a length of time, use duration()." if length else "Correct it in the export."
        raise BadValue(f"{quoted(text)} is not a number", mend)
    cause = f"{quoted(text)} is not a number with a decimal {decimal}"
    raise BadValue(cause, f"If all numbers there are like it, give the source 'decimal: {other}'.")


def _number(text: str, decimal: Decimal) -> float | None:
    if text.isascii() and text.isdecimal() and len(text) < 16:
        return float(text)
    spelling = unicodedata.normalize("NFKC", text).replace("−", "-").strip().lower()
    if decimal == "comma":
        spelling = spelling.translate(_SWAP_MARKS)
    divisor = 1
    if spelling.endswith("%"):
        spelling, divisor = spelling[:-1].rstrip(), 100
    if spelling.startswith(("-", "+")):
        spelling, divisor = spelling[1:], -divisor if spelling[0] == "-" else divisor
    elif spelling.endswith("-"):  # As SAP writes it.
        spelling, divisor = spelling[:-1], -divisor
    elif spelling.startswith("(") and spelling.endswith(")"):
        spelling, divisor = spelling[1:-1], -divisor
    if grouped := _GROUPED.fullmatch(spelling):
        spelling = spelling.replace(grouped[1], "")
    if not _PLAIN.fullmatch(spelling) or not math.isfinite(number := float(spelling)):
        return None
    return number / divisor


def read_instant(text: str, order: DateOrder | None, *, whole_days: bool = False) -> date | datetime | None:
    """None for what databases write in place of no date.

    `whole_days`: OData's instants here are all midnight in UTC, which is how it writes days.
    """
    spelling = spelling_of(text)
    if odata := ODATA.fullmatch(spelling):
        return _odata_instant(text, int(odata[1]), whole_days)
    if _NO_DATE.fullmatch(spelling):
        return None
    for pattern, replacement in _REWRITINGS:
        spelling = pattern.sub(replacement, spelling)
    if numeric := _NUMERIC_DATE.match(spelling):
        spelling = _iso_date(text, numeric, order) + spelling[numeric.end() :]
    try:
        value = parse_instant(spelling.strip()).value
    except BadValue as error:
        if "years" in error.cause:
            raise _outside_the_years(text) from None
        value = None
    if not isinstance(value, date):
        how = f" in the order {order}" if numeric and order else ""
        raise BadValue(f"{quoted(text)} is not a date or a time{how}", "Correct it in the export.")
    return value


def _iso_date(text: str, found: re.Match[str], order: DateOrder | None) -> str:
    first, mark, second, last = found.groups()
    if order == "ymd" and len(last) == 2:
        return f"20{first:0>2}-{second}-{last}"
    if order is None or order == "ymd":
        settled = mark == "." or (
            len(last) == 4 and (int(first) == int(second) or max(int(first), int(second)) > 12)
        )
        if not settled:
            cause = f"{quoted(text)} is ambiguous: the day or the month may come first"
            raise BadValue(cause, "Give the source 'dates: dmy' or 'dates: mdy'.")
        order = "mdy" if mark != "." and int(second) > 12 else "dmy"
    day, month = (first, second) if order == "dmy" else (second, first)
    return f"{last if len(last) == 4 else '20' + last}-{month}-{day}"


def _odata_instant(text: str, milliseconds: int, whole_days: bool) -> date | datetime | None:
    try:
        moment = datetime.fromtimestamp(0, UTC) + timedelta(milliseconds=milliseconds)
    except OverflowError:
        raise _outside_the_years(text) from None
    if _NO_DATE.fullmatch(moment.isoformat().lower()):
        return None
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise _outside_the_years(text)
    return moment.date() if whole_days else moment


def _outside_the_years(text: str) -> BadValue:
    cause = f"{quoted(text)} lies outside the years {FIRST_YEAR} to {LAST_YEAR}"
    return BadValue(cause, "If it stands for no date, have the query take it out with nullif.")


def read_duration(text: str, decimal: Decimal) -> float:
    """In seconds."""
    duration = parse_duration(
        text.replace(".", "").replace(",", ".") if decimal == "comma" and "," in text else text
    )
    if duration.bare:
        raise BadValue(f"{quoted(text)} is a duration without a unit", "Read it with number().")
    return duration.numerator / duration.denominator
