"""When one machine can work: its calendar less its downtime."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence

from fjsp_solver.calendars import Span
from fjsp_solver.model import Downtime, Machine, Operation


class OpenTime:
    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self._outages = _merged(machine.downtime)
        self._outage_ends = [end for _, end in self._outages]
        self._longest = machine.calendar.longest_opening if machine.calendar else None
        self._always_open = machine.calendar is None and not machine.downtime
        self.closes = min((down.start for down in machine.downtime if down.end is None), default=math.inf)
        """When it goes down until further notice."""

    def can_always_take(self, step: Operation) -> bool:
        """Whether the operation could run here however late it came."""
        work = step.durations.get(self.machine.id)
        if work is None or self.closes < math.inf or self._longest == 0:
            return False
        return step.interruptible or self._longest is None or work <= self._longest

    def stretches(self, start: int, end: int) -> Iterator[Span]:
        """The open time within [start, end)."""
        end = int(min(end, self.closes))
        index = bisect_right(self._outage_ends, start)
        while start < end:
            down, up = self._outages[index] if index < len(self._outages) else (end, end)
            if start < down:
                span = start, min(down, end)
                yield from self.machine.calendar.openings(*span) if self.machine.calendar else (span,)
            start, index = up, index + 1

    def earliest_run(self, earliest: int, work: int) -> Span | None:
        """The start and end of work that pauses while the machine is closed; None if it never ends."""
        if self._always_open or work <= 0:
            return earliest, earliest + work
        first, window = None, work
        while earliest < self.closes and self._longest != 0:
            for opens, shuts in self.stretches(earliest, earliest + window):
                first = opens if first is None else first
                if opens + work <= shuts:
                    return first, opens + work
                work -= shuts - opens
            earliest, window = earliest + window, 2 * window
        return None


def _merged(downtime: Sequence[Downtime]) -> list[Span]:
    outages: list[Span] = []
    for start, end in sorted((down.start, down.end) for down in downtime if down.end is not None):
        if outages and start <= outages[-1][1]:
            outages[-1] = outages[-1][0], max(end, outages[-1][1])
        elif start < end:
            outages.append((start, end))
    return outages
