"""Shifts by the clock on the wall."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from fjsp_daemon.formats.hours import DAY, parse_days
from fjsp_daemon.formats.zones import wall_clock_tick
from fjsp_solver import Span

WEEK = 7 * DAY
_EPOCH_DAY = date(1970, 1, 1).toordinal()


@dataclass(frozen=True, slots=True)
class WeeklyCalendar:
    """A kernel calendar in seconds since 1970. A shift across a clock change is shorter or longer by it."""

    zone: str
    week: tuple[tuple[Span, ...], ...]
    """For each day from Monday, its shifts in order, in seconds from its midnight."""
    closed: frozenset[date] = frozenset()

    @classmethod
    def from_hours(
        cls, zone: str, hours: Mapping[str, Sequence[Sequence[Span]]] | None, closed: Iterable[date]
    ) -> "WeeklyCalendar":
        week: list[set[Span]] = [set() for _ in range(7)]
        for days, shifts in ({"daily": [[(0, DAY)]]} if hours is None else hours).items():
            for day in parse_days(days):
                week[day].update(*shifts)
        return cls(zone, tuple(tuple(_joined(sorted(day))) for day in week), frozenset(closed))

    @property
    def longest_opening(self) -> int | None:
        longest = max((end - start for start, end in self._usual_openings(weeks=3)), default=0)
        return None if longest > WEEK else longest

    @property
    def open_share(self) -> float:
        """Of a week without holidays."""
        second_week = (min(end, 2 * WEEK) - max(start, WEEK) for start, end in self._usual_openings(weeks=2))
        return sum(length for length in second_week if length > 0) / WEEK

    def openings(self, start: int, end: int) -> Iterator[Span]:
        # Two days to either side cover any zone's offset and a night shift.
        days = range(
            max(_EPOCH_DAY + start // DAY - 2, 3), min(_EPOCH_DAY + end // DAY + 3, date.max.toordinal() - 2)
        )
        for opens, closes in _joined(self._shifts(days)):
            if max(opens, start) < min(closes, end):
                yield max(opens, start), min(closes, end)

    def _shifts(self, days: range) -> Iterator[Span]:
        zone = ZoneInfo(self.zone)
        for day in map(date.fromordinal, days):
            if day not in self.closed:
                midnight = datetime.combine(day, time())
                for shift in self.week[day.weekday()]:
                    opens, closes = (wall_clock_tick(midnight + timedelta(seconds=at), zone) for at in shift)
                    yield opens, closes

    def _usual_openings(self, weeks: int) -> Iterator[Span]:
        return _joined(
            (day * DAY + start, day * DAY + end)
            for day in range(7 * weeks)
            for start, end in self.week[day % 7]
        )


def _joined(spans: Iterable[Span]) -> Iterator[Span]:
    """Spans in order of their starts, with those that touch or overlap made one."""
    current: Span | None = None
    for start, end in spans:
        if current is not None and start <= current[1]:
            current = current[0], max(current[1], end)
            continue
        if current is not None:
            yield current
        current = start, end
    if current is not None:
        yield current
