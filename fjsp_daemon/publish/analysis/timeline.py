"""The time of one machine or resource: when it is stopped, and what holds it."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from fjsp_daemon.plan import Outage, PlannedMachine, PlannedResource
from fjsp_daemon.publish.analysis.placed import PlacedOperation
from fjsp_daemon.time.spans import SpanSet
from fjsp_solver import MAX_TICKS, Span


class Booking(NamedTuple):
    """One place of a machine, or one unit of a resource, is held for an operation."""

    start: int
    end: int
    operation: PlacedOperation


def span_of(outage: Outage) -> Span:
    return outage.start, MAX_TICKS if outage.end is None else outage.end


def stops_of(owner: PlannedMachine | PlannedResource) -> tuple[Span, ...]:
    return (*owner.closed, *map(span_of, owner.downtime))


class Timeline:
    def __init__(self, owner: PlannedMachine | PlannedResource, bookings: Sequence[Booking]) -> None:
        self.owner = owner
        self.bookings = sorted(bookings, key=lambda booking: booking[:2])
        self._starts = [booking.start for booking in self.bookings]
        self.closed = SpanSet(owner.closed)
        self.down = SpanSet(map(span_of, owner.downtime))
        self.stopped = SpanSet(stops_of(owner))

    def begun_before(self, tick: int) -> Iterator[Booking]:
        """The latest first."""
        return (self.bookings[turn] for turn in reversed(range(bisect_left(self._starts, tick))))

    def last_ended(self, tick: int) -> Booking | None:
        ended = bisect_right(self._by_end, tick, key=lambda booking: booking.end)
        return self._by_end[ended - 1] if ended else None

    def first_to_end(self, tick: int) -> Booking | None:
        """After this tick."""
        ended = bisect_right(self._by_end, tick, key=lambda booking: booking.end)
        return self._by_end[ended] if ended < len(self._by_end) else None

    def outages(self, start: int, end: int) -> Iterator[tuple[Outage, int, int]]:
        """Each with its part of this stretch. Where two overlap, the earlier counts."""
        if self.down.within(start, end):
            for outage in sorted(self.owner.downtime, key=span_of):
                first, last = max(start, outage.start), min(end, span_of(outage)[1])
                if first < last:
                    yield outage, first, last
                    start = last

    def most_at_once(self, since: int) -> int:
        steps = Counter(self._starts)
        steps.subtract(booking.end for booking in self.bookings)
        ticks = sorted(steps)
        levels = zip(pairwise(ticks), accumulate(steps[tick] for tick in ticks), strict=False)
        return max((held for (_, end), held in levels if end > since), default=0)

    @cached_property
    def _by_end(self) -> list[Booking]:
        return sorted(self.bookings, key=lambda booking: booking.end)
