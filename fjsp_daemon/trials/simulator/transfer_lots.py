"""When the lots of an operation reach the step that overlaps it, and what that means for that step."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from fjsp_daemon.planner.machine_times import exact
from fjsp_daemon.time.open_time import OpenTime
from fjsp_daemon.time.spans import gaps
from fjsp_solver import MAX_TICKS, Operation, Span


class Lots:
    def __init__(self, step: Operation, time: OpenTime, start: int, end: int, piece_ticks: int) -> None:
        """The pieces are made in the last `piece_ticks` of open time before `end`, which may be never."""
        assert step.transfer_quantity is not None
        self._share = exact(step.transfer_quantity) / exact(step.quantity)
        self._start, self._end, self._lag, self._piece_ticks = start, end, step.lag, piece_ticks
        self._openings = _openings(time, start, end) if end < MAX_TICKS else []
        self.last = min(end + step.lag, MAX_TICKS)
        self.first = math.ceil(self._arrival(0)) if end < MAX_TICKS else MAX_TICKS

    def start_for(self, time: OpenTime, work: int, fixed: int) -> int:
        """The first instant from which the follower would run through."""
        if self.last >= MAX_TICKS or work == 0:
            return self.last
        openings, fixed = _openings(time, self.first, self.last), min(fixed, work)
        idle = [_worked(openings, self.last - 1) + 1 - work]
        idle += [worked - fixed - (work - fixed) * there for worked, there in self._shortages(openings)]
        start = time.end_of(self.first, max(0, math.ceil(max(idle))), self.last)
        return self.last if start is None else start

    def work_for(self, time: OpenTime, start: int, work: int, fixed: int) -> int:
        """The least open time, from `work` up, in which a follower that has started stays behind its lots."""
        if start >= self.last:
            return work
        openings = _openings(time, start, self.last)
        needed = [Fraction(work), _worked(openings, self.last - 1) + 1]
        for worked, there in self._shortages(openings):
            needed.append(worked if worked <= fixed else fixed + (worked - fixed) / there)
        return math.ceil(max(needed))

    def _shortages(self, openings: Sequence[Span]) -> Iterator[tuple[Fraction, Fraction]]:
        """Just before a lot comes: the follower's open time so far, and the share of the pieces that it has.

        Between the edges of open time both grow evenly, so only the lots beside an edge can be the worst.
        """
        count = math.ceil(1 / self._share)
        lots = {1, count - 2, count - 1}
        edges = [self._start, *(end for _, end in self._openings)]
        edges += [edge - self._lag for span in openings for edge in span]
        for edge in edges if self._piece_ticks else ():
            left = _worked(self._openings, self._end) - _worked(self._openings, edge)
            done = math.floor((1 - left / self._piece_ticks) / self._share)
            lots.update((done - 1, done))
        for lot in lots:
            if 1 <= lot < count:
                yield _worked(openings, self._arrival(lot)), lot * self._share

    def _arrival(self, lot: int) -> Fraction:
        left = self._piece_ticks * max(Fraction(0), 1 - (lot + 1) * self._share)
        if left == 0:
            return Fraction(self._end + self._lag)
        for start, end in reversed(self._openings):
            if left < end - start:
                return end - left + self._lag
            left -= end - start
        return Fraction(self._start + self._lag)


def _openings(time: OpenTime, start: int, end: int) -> list[Span]:
    return gaps([*time.off_shift(start, end), *time.down(start, end)], start, end)


def _worked(openings: Sequence[Span], instant: Fraction | int) -> Fraction:
    return Fraction(sum(min(Fraction(end), instant) - start for start, end in openings if start < instant))
