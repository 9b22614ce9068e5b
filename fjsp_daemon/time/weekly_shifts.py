"""Shifts by the clock on the wall."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from datetime import date, datetime, time, timedelta
from functools import cached_property, lru_cache
from itertools import chain
from zoneinfo import ZoneInfo

from fjsp_daemon.time.spans import joined
from fjsp_daemon.time.timescale import DAY, WEEK
from fjsp_daemon.time.zones import wall_clock_tick
from fjsp_solver import MAX_TICKS, Span

_EPOCH_DAY = date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class WeeklyCalendar:
    """A kernel calendar in seconds since 1970. A shift across a clock change is shorter or longer by it."""

    zone: str
    week: tuple[tuple[Span, ...], ...]
    """For each day from Monday, its shifts in order, in seconds from its midnight."""
    closed: frozenset[date] = frozenset()
    dates: tuple[tuple[date, tuple[Span, ...]], ...] = ()
    """Days with shifts of their own, in order. They beat the week and the closed days."""

    @classmethod
    def from_shifts(
        cls,
        zone: str,
        shifts: Iterable[tuple[int, Span]],
        closed: Iterable[date],
        dates: Mapping[date, Iterable[Span]] | None = None,
    ) -> "WeeklyCalendar":
        """Each shift comes with its day of the week."""
        week: list[list[Span]] = [[] for _ in range(7)]
        for day, shift in sorted(shifts):
            week[day].append(shift)
        own = tuple((day, tuple(joined(sorted(spans)))) for day, spans in sorted((dates or {}).items()))
        return cls(zone, tuple(tuple(joined(day)) for day in week), frozenset(closed), own)

    @cached_property
    def _own_shifts(self) -> dict[date, tuple[Span, ...]]:
        return dict(self.dates)

    @cached_property
    def last_close(self) -> int | None:
        """Of a roster, which has shifts on single days only.

        The kernel plans on a calendar only if it keeps opening. So this one is open from here on, and
        whatever uses it must be down from here on.
        """
        days = [day.toordinal() for day, shifts in self.dates if shifts]
        if any(self.week) or not days:
            return None
        return max(end for _, end in self._shifts(range(days[-1] - 1, days[-1] + 1)))

    @cached_property
    def longest_opening(self) -> int | None:
        if self.last_close is not None:
            return None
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
        for opens, closes in self._few_days(days) if len(days) <= 2 * 7 else self._openings_on(days):
            if max(opens, start) < min(closes, end):
                yield max(opens, start), min(closes, end)

    @cached_property
    def _few_days(self) -> Callable[[range], tuple[Span, ...]]:
        """Tracking and verifying ask for the same few days thousands of times."""
        return lru_cache(maxsize=256)(lambda days: tuple(self._openings_on(days)))

    def __getstate__(self) -> dict[str, object]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def _openings_on(self, days: range) -> Iterator[Span]:
        afterwards = [] if self.last_close is None else [(self.last_close, MAX_TICKS)]
        return joined(chain(self._shifts(days), afterwards))

    def _shifts(self, days: range) -> Iterator[Span]:
        for day in map(date.fromordinal, days):
            usual = () if day in self.closed else self.week[day.weekday()]
            yield from _in_ticks(self.zone, day, self._own_shifts.get(day, usual))

    def _usual_openings(self, weeks: int) -> Iterator[Span]:
        return joined(
            (day * DAY + start, day * DAY + end)
            for day in range(7 * weeks)
            for start, end in self.week[day % 7]
        )


@lru_cache(maxsize=2**15)
def _in_ticks(zone: str, day: date, shifts: tuple[Span, ...]) -> tuple[Span, ...]:
    """Cached, because each solve asks for the same days several times over."""
    midnight, clocks = datetime.combine(day, time()), ZoneInfo(zone)
    ticks = [wall_clock_tick(midnight + timedelta(seconds=at), clocks) for shift in shifts for at in shift]
    return tuple(zip(ticks[::2], ticks[1::2], strict=True))
