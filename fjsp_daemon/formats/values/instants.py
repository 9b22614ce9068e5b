"""Points in time: plain numbers, dates and timestamps."""

import math
import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone
from fractions import Fraction
from functools import lru_cache
from zoneinfo import ZoneInfo

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.values.dates import split_date
from fjsp_daemon.formats.values.numbers import number_in, spelling_of, unsigned
from fjsp_daemon.time.timescale import SECONDS_PER_UNIT, Timescale, Unit
from fjsp_daemon.time.zones import wall_clock_tick

_TIME = re.compile(
    r"(?:t|,? )(?P<hour>\d\d?):?(?P<minute>[0-5]\d)(?::?(?P<second>[0-5]\d)(?:[.,](?P<fraction>\d+))?)?"
    r" ?(?P<half>[ap]m)? ?(?P<utc>z|utc|gmt)?"
    r"(?:(?P<sign>[+-])(?P<offset_hours>[01]?\d)(?::?(?P<offset_minutes>[0-5]\d))?)?",
    re.ASCII,
)


@dataclass(frozen=True, slots=True)
class Instant:
    """As it was given: its tick may depend on a unit or a time zone that another file sets."""

    text: str
    value: Fraction | date | datetime

    @property
    def dated(self) -> bool:
        return isinstance(self.value, date)

    def tick(
        self,
        timescale: Timescale,
        *,
        end_of_day: bool = False,
        unit: Unit | None = None,
        zone: str | None = None,
    ) -> int:
        """Rounded up. A bare date means its start, or its end. `unit` and `zone` beat the timescale's."""
        if not isinstance(self.value, date):
            if timescale.dated:
                cause = f"{quoted(self.text)} is a plain number, but the shop is dated"
                raise BadValue(cause, "Give a timestamp such as 2026-03-02 06:00.")
            scale = Fraction(SECONDS_PER_UNIT[unit or timescale.unit], SECONDS_PER_UNIT[timescale.unit])
            return math.ceil(self.value * scale * timescale.ticks_per_unit)
        if timescale.timezone is None:
            cause = f"{quoted(self.text)} is a date, but the shop counts time in plain numbers"
            raise BadValue(cause, "Give a number.")
        local = ZoneInfo(zone or timescale.timezone)
        if not isinstance(self.value, datetime):
            return wall_clock_tick(datetime.combine(self.value, time()) + timedelta(days=end_of_day), local)
        moment = self.value if self.value.tzinfo else self._localised(self.value, local)
        return math.ceil(moment.timestamp())

    def _localised(self, naive: datetime, zone: ZoneInfo) -> datetime:
        first, second = naive.replace(tzinfo=zone), naive.replace(tzinfo=zone, fold=1)
        if first.timestamp() == second.timestamp():
            return first
        if first.timestamp() < second.timestamp():
            cause = f"{quoted(self.text)} is ambiguous: a clock change repeats that time in {zone.key}"
        else:
            cause = f"{quoted(self.text)} does not exist: a clock change skips that time in {zone.key}"
        raise BadValue(cause, f"Add the offset: {first.isoformat()} or {second.isoformat()}.")


@lru_cache(maxsize=4096)
def parse_instant(text: str) -> Instant:
    spelling = unsigned(text)
    if dated := split_date(spelling):
        day, rest = dated
        if not rest:
            return Instant(text, day)
        if (match := _TIME.fullmatch(rest)) and (moment := _moment(day, match)):
            return Instant(text, moment)
    elif (number := number_in(spelling)) is not None:
        return Instant(text, number)
    raise BadValue(
        f"{quoted(text)} is not a date or a time",
        "Write it like 2026-03-02 or 2026-03-02 06:00, or in a shop without dates as a number.",
    )


def parse_day(text: str) -> date:
    """A whole day. Databases and spreadsheets write one as its midnight."""
    value = parse_instant(text).value if split_date(spelling_of(text)) else None
    if isinstance(value, datetime):
        value = value.date() if value.time() == time() else None
    if not isinstance(value, date):
        raise BadValue(f"{quoted(text)} is not a whole day", "Write it like 2026-04-03.")
    return value


def _moment(day: date, match: re.Match[str]) -> datetime | None:
    hour = int(match["hour"])
    if match["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if match["half"] == "pm" else 0)
    seconds = float(f"{match['second'] or 0}.{match['fraction'] or 0}")
    since_midnight = timedelta(hours=hour, minutes=int(match["minute"]), seconds=seconds)
    if since_midnight > timedelta(days=1):
        return None
    return datetime.combine(day, time(), _offset(match)) + since_midnight


def _offset(match: re.Match[str]) -> timezone | None:
    if not match["sign"]:
        return UTC if match["utc"] else None
    offset = timedelta(hours=int(match["offset_hours"]), minutes=int(match["offset_minutes"] or 0))
    return timezone(-offset if match["sign"] == "-" else offset)
