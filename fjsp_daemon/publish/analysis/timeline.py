"""The time of one machine or resource: when it is stopped, what holds it, and when it is full."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from fjsp_daemon.plan import PlannedMachine, PlannedResource
from fjsp_daemon.time.spans import SpanSet
from fjsp_solver import MAX_TICKS, Operation, Span, Status


class PlacedOperation(NamedTuple):
    """An operation that has a place in the plan."""

    row: int
    """Its position in the plan's operations."""
    job: str
    step: Operation
    machine: str
    taken_from: int
    """The start of its setup, or without one its own."""
    setup_end: int
    """Before `start` if the machine then waits, set up, for the work to begin."""
    start: int
    end: int
    status: Status
    resources: tuple[str, ...]
    setup_resources: tuple[str, ...]
    own_setters: bool
    """Whether the setup has needs of its own, so that the work's resources are held only from `start`."""


class Booking(NamedTuple):
    """One place of a machine, or one unit of a resource, is held for an operation."""

    start: int
    end: int
    operation: PlacedOperation


def stops_of(owner: PlannedMachine | PlannedResource) -> tuple[Span, ...]:
    down = ((gap.start, MAX_TICKS if gap.end is None else gap.end) for gap in owner.downtime)
    return (*owner.closed, *down)


class Timeline:
    def __init__(self, owner: PlannedMachine | PlannedResource, bookings: Sequence[Booking]) -> None:
        self.owner = owner
        self.bookings = sorted(bookings, key=lambda booking: booking[:2])
        self.starts = [booking.start for booking in self.bookings]
        self.closed = SpanSet(owner.closed)
        self.stopped = SpanSet(stops_of(owner))
        """Closed or down."""
        self._full: dict[int, list[Span]] = {}
        self._unavailable: dict[int, SpanSet] = {}

    def open_ticks(self, start: int, end: int) -> int:
        return max(0, end - start) - self.stopped.within(start, end)

    def unavailable(self, units: int = 1) -> SpanSet:
        """When it is stopped, or has fewer than this many places or units free."""
        if units not in self._unavailable:
            self._unavailable[units] = SpanSet([*stops_of(self.owner), *self._full_spans(units)])
        return self._unavailable[units]

    def freed_by(self, operation: PlacedOperation, start: int, units: int = 1) -> Booking | None:
        """The booking whose end made room for the operation, which holds this from `start`."""
        if self.owner.capacity == 1:
            turn = bisect_left(self.starts, start)
            while turn < len(self.bookings) and self.bookings[turn].operation.row != operation.row:
                turn += 1
            return self.bookings[turn - 1] if turn else None
        # Not joined where they touch, as they do when one operation takes over from another.
        full = self._full_spans(units)
        over = bisect_right(full, start, key=lambda span: span[1])
        return self._ending.get(full[over - 1][1]) if over else None

    def most_at_once(self, since: int) -> int:
        return max((held for _, end, held in self._levels() if end > since), default=0)

    def reason_down(self, start: int, end: int) -> str | None:
        during = (
            gap for gap in self.owner.downtime if gap.start < end and (gap.end is None or start < gap.end)
        )
        return next((gap.reason for gap in during), None)

    @cached_property
    def _ending(self) -> dict[int, Booking]:
        return {booking.end: booking for booking in self.bookings if booking.start < booking.end}

    def _full_spans(self, units: int) -> list[Span]:
        if units not in self._full:
            capacity = self.owner.capacity
            if capacity is None:
                self._full[units] = []
            elif capacity == 1:
                self._full[units] = [booking[:2] for booking in self.bookings]
            else:
                self._full[units] = [(a, b) for a, b, held in self._levels() if held + units > capacity]
        return self._full[units]

    def _levels(self) -> Iterator[tuple[int, int, int]]:
        """From each start or end of a booking to the next, how many are held, if any."""
        steps = Counter(self.starts)
        steps.subtract(booking.end for booking in self.bookings)
        held, since = 0, 0
        for tick, step in sorted(steps.items()):
            if held:
                yield since, tick, held
            held, since = held + step, tick
