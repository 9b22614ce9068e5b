"""What a tick means in one shop."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Literal
from zoneinfo import ZoneInfo

Unit = Literal["second", "minute", "hour"]

SECONDS_PER_UNIT: dict[Unit, int] = {"second": 1, "minute": 60, "hour": 3600}
DAY = 86_400
WEEK = 7 * DAY
YEAR = 366 * DAY
"""In seconds. The longest year, as it only serves for limits and margins."""
PLAIN_TICKS_PER_UNIT = 1000
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True, slots=True)
class Timescale:
    """In a dated shop a tick is a second since 1970 UTC; in a plain one, a thousandth of the unit from 0."""

    unit: Unit = "minute"
    timezone: str | None = None
    """An IANA name in a dated shop, None in a plain one."""

    @property
    def dated(self) -> bool:
        return self.timezone is not None

    @property
    def ticks_per_unit(self) -> int:
        return SECONDS_PER_UNIT[self.unit] if self.dated else PLAIN_TICKS_PER_UNIT

    def ticks(self, seconds: int) -> int:
        return seconds * self.ticks_per_unit // SECONDS_PER_UNIT[self.unit]

    def length(self, ticks: float) -> int | float:
        """A length of time in the shop's unit, whole where it can be."""
        units = round(ticks / self.ticks_per_unit, 6)
        return int(units) if units == int(units) else units

    def moment(self, tick: int) -> datetime:
        """An instant of a dated shop, in its time zone."""
        return (EPOCH + timedelta(seconds=tick)).astimezone(ZoneInfo(self.timezone or "UTC"))

    def text(self, tick: int) -> str:
        """An instant as the outputs spell it: a plain number, or ISO 8601 with its offset."""
        if self.dated:
            return self.moment(tick).isoformat()
        return format(Decimal(tick) / PLAIN_TICKS_PER_UNIT, "f")
