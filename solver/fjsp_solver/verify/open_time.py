"""When a machine can work with given resources: what their calendars share, less the downtime of any."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import islice

from fjsp_solver.calendars import Calendar, Span
from fjsp_solver.model import Downtime, Machine, Resource

PATIENCE = 2000
"""Calendars that share no time while one of them opens this often are taken never to."""


class OpenTime:
    def __init__(self, machine: Machine, resources: Sequence[Resource] = ()) -> None:
        self.machine = machine
        holders: list[Machine | Resource] = [machine, *resources]
        downtime = [down for holder in holders for down in holder.downtime]
        self._outages = _merged(downtime)
        self._outage_ends = [end for _, end in self._outages]
        self._calendars: list[Calendar] = []
        for holder in holders:
            if holder.calendar and holder.calendar not in self._calendars:
                self._calendars.append(holder.calendar)
        self._never_opens = any(calendar.longest_opening == 0 for calendar in self._calendars)
        self._always_open = not self._calendars and not downtime
        self._given_up: Span = (0, 0)
        self.closes = min((down.start for down in downtime if down.end is None), default=math.inf)
        """When one of them goes down until further notice."""

    def stretches(self, start: int, end: int) -> Iterator[Span]:
        """The open time within [start, end)."""
        for span in self._between_outages(start, end):
            yield from shared_openings(self._calendars, *span)

    def ticks(self, start: int, end: int) -> int:
        return sum(shuts - opens for opens, shuts in self.stretches(start, end))

    def is_closed_for(self, length: int, first: int, last: int) -> bool:
        """Whether a tick from `first` to `last` lies in a closed stretch of at least that length."""
        before = self.latest_run(first - length, first, 1)
        since = before[1] if before else first - length
        for opens, shuts in self.stretches(first, last + 1):
            if opens > first and opens - since >= length:
                return True
            since = shuts
        if since > last:
            return False
        after = self.earliest_run(last + 1, 1)
        return after is None or after[0] - since >= length

    def earliest_run(self, earliest: int, work: int) -> Span | None:
        """The start and end of work that pauses in closed time; None if it never ends."""
        if self._always_open or work <= 0:
            return earliest, earliest + work
        if self._never_opens or self._given_up[0] <= earliest < self._given_up[1]:
            return None
        first, window, closed_since = None, work, earliest
        while earliest < self.closes:
            for opens, shuts in self.stretches(earliest, earliest + window):
                first = opens if first is None else first
                if opens + work <= shuts:
                    return first, opens + work
                work, closed_since = work - (shuts - opens), shuts
            earliest, window = earliest + window, 2 * window
            if self._is_hopeless(closed_since, earliest):
                self._given_up = closed_since, (closed_since + earliest) // 2
                break
        return None

    def latest_run(self, earliest: int, end: int, work: int) -> Span | None:
        """The start and end of work that is done as late as it can be within [earliest, end)."""
        if self._always_open or work <= 0:
            return (end - work, end) if end - work >= earliest else None
        last, window, closed_until = None, work, end
        while end > earliest and not self._is_hopeless(end, closed_until):
            for opens, shuts in reversed(list(self.stretches(max(earliest, end - window), end))):
                last = shuts if last is None else last
                if shuts - work >= opens:
                    return shuts - work, last
                work, closed_until = work - (shuts - opens), opens
            end, window = end - window, 2 * window
        return None

    def _between_outages(self, start: int, end: int) -> Iterator[Span]:
        end = int(min(end, self.closes))
        index = bisect_right(self._outage_ends, start)
        while start < end:
            down, up = self._outages[index] if index < len(self._outages) else (end, end)
            if start < down:
                yield start, min(down, end)
            start, index = up, index + 1

    def _is_hopeless(self, start: int, end: int) -> bool:
        """Of a time in which the calendars were never open together."""
        if len(self._calendars) < 2 or end - start <= PATIENCE:
            return False
        for calendar in self._calendars:
            own = (each for span in self._between_outages(start, end) for each in calendar.openings(*span))
            if next(islice(own, PATIENCE, None), None):
                return True
        return False


def shared_openings(calendars: Sequence[Calendar], start: int, end: int) -> Iterator[Span]:
    if not calendars:
        yield start, end
    elif len(calendars) == 1:
        yield from calendars[0].openings(start, end)
    else:
        for span in calendars[0].openings(start, end):
            yield from shared_openings(calendars[1:], *span)


def _merged(downtime: Sequence[Downtime]) -> list[Span]:
    outages: list[Span] = []
    for start, end in sorted((down.start, down.end) for down in downtime if down.end is not None):
        if outages and start <= outages[-1][1]:
            outages[-1] = outages[-1][0], max(end, outages[-1][1])
        elif start < end:
            outages.append((start, end))
    return outages
