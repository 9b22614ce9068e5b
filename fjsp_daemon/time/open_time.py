"""Counting in the time that one machine or resource is open."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fjsp_daemon.time.spans import gaps
from fjsp_solver import MAX_TICKS, Calendar, Downtime, Machine, Resource, Span

FIRST_WINDOW = 2**14
LONGEST_LOOK_BACK = 2**32
"""In ticks. Ends the walk back over a calendar that never opens."""


@dataclass(frozen=True, slots=True)
class OpenTime:
    calendar: Calendar | None
    downtime: Sequence[Downtime]

    @classmethod
    def of(cls, machine: Machine | Resource) -> "OpenTime":
        return cls(machine.calendar, machine.downtime)

    def between(self, start: int, end: int) -> int:
        """The open ticks in [start, end)."""
        return sum(last - first for first, last in self.openings(start, end))

    def off_shift(self, start: int, end: int) -> list[Span]:
        """Where in [start, end) the calendar is closed."""
        return gaps(self.calendar.openings(start, end), start, end) if self.calendar else []

    def down(self, start: int, end: int) -> list[Span]:
        """Where in [start, end) there is downtime."""
        cut = ((max(d.start, start), end if d.end is None else min(d.end, end)) for d in self.downtime)
        return [(first, last) for first, last in cut if first < last]

    def is_open(self, instant: int) -> bool:
        return self.between(instant, instant + 1) > 0

    def last_open(self, instant: int) -> int:
        """The latest open tick up to this one; `-MAX_TICKS` if there is none."""
        tick = self.start_of(instant + 1, 1)
        return tick if self.is_open(tick) else -MAX_TICKS

    def next_open(self, start: int) -> int | None:
        return next((first for first, _ in self.openings(start)), None)

    def end_of(self, start: int, work: int, deadline: int = MAX_TICKS) -> int | None:
        """When work that pauses over closed time is done; None if not by the deadline."""
        if work == 0:
            return start if start <= deadline else None
        for first, last in self.openings(start, deadline):
            if last - first >= work:
                return first + work
            work -= last - first
        return None

    def start_of(self, end: int, work: int) -> int:
        """When work must have begun to be done at `end`."""
        window = work
        while 0 < window <= LONGEST_LOOK_BACK:
            left = work
            for first, last in reversed(list(self.openings(end - window, end))):
                if left <= last - first:
                    return last - left
                left -= last - first
            window *= 4
        return end - work

    def next_fit(self, start: int, work: int) -> int | None:
        """The first start from which the work needs no pause."""
        longest = self.calendar.longest_opening if self.calendar else None
        if longest is not None and work > longest:
            return None
        opened = closed = start
        for first, last in self.openings(start):
            opened, closed = (opened if first == closed else first), last
            if closed - opened >= work:
                return opened
        return None

    def openings(self, start: int, end: int = MAX_TICKS) -> Iterator[Span]:
        for outage in sorted(self.downtime, key=lambda outage: outage.start):
            yield from self._shifts(start, min(outage.start, end))
            start = max(start, MAX_TICKS if outage.end is None else outage.end)
        yield from self._shifts(start, end)

    def _shifts(self, start: int, end: int) -> Iterator[Span]:
        if self.calendar is None:
            if start < end:
                yield start, end
            return
        # A calendar may work out all that it is asked for at once, so ask for little at first.
        window = FIRST_WINDOW
        while start < end and (window == FIRST_WINDOW or self.calendar.longest_opening != 0):
            yield from self.calendar.openings(start, min(start + window, end))
            start, window = start + window, 2 * window
