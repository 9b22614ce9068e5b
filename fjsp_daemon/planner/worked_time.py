"""The time in which work advances: within its segments, while its machine and their resources are open.

The solver times what lies ahead. This is how the planner counts what lies behind.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from fjsp_daemon.planner.previous_plan import Placed, PreviousPlan
from fjsp_daemon.planner.segments import segments_of, stretched
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.time.open_time import OpenTime
from fjsp_solver import MAX_TICKS, Downtime, OperationKey, Progress, Segment


@dataclass(frozen=True, slots=True)
class WorkedTime:
    """With `by`, ticks are those of the operator who has the work at the instant that they count from."""

    index: ShopIndex
    machine: str
    segments: Sequence[Segment]
    times: Sequence[OpenTime]
    """One for each segment."""
    key: OperationKey | None
    """None for a setup, which takes everyone the same time."""

    @classmethod
    def of(
        cls, index: ShopIndex, machine: str, segments: Sequence[Segment], key: OperationKey | None = None
    ) -> "WorkedTime":
        return cls(index, machine, segments, [index.open_time(machine, s.resources) for s in segments], key)

    @classmethod
    def of_fact(cls, index: ShopIndex, fact: Progress) -> "WorkedTime":
        key = None if fact.status == "setup" else (fact.job, fact.operation)
        return cls.of(index, fact.machine, segments_of(fact), key)

    @classmethod
    def of_row(cls, index: ShopIndex, row: Placed) -> "WorkedTime":
        """Whoever ends it stays on if it takes longer."""
        return cls.of(index, row.machine, stretched(row.work, row.start, MAX_TICKS), row.key)

    def as_known_to(self, last: PreviousPlan) -> "WorkedTime | None":
        """With the downtime that the plan allowed for, if that is known."""
        times = [last.open_time(self.index.holders(self.machine, each.resources)) for each in self.segments]
        return replace(self, times=list(filter(None, times))) if all(times) else None

    def without_downtime(self) -> "WorkedTime":
        return replace(self, times=[OpenTime(time.calendar, ()) for time in self.times])

    def downtime(self) -> list[Downtime]:
        """That which touches a segment with its machine or resource."""
        return [
            down
            for segment, time in zip(self.segments, self.times, strict=True)
            for down in time.downtime
            if down.start < segment.end and (down.end is None or down.end > segment.start)
        ]

    def between(self, start: int, end: int) -> int:
        parts = self._parts(start, end)
        return math.ceil(sum(time.between(first, last) * pace for first, last, time, pace in parts))

    def end_of(self, since: int, ticks: int, deadline: int = MAX_TICKS) -> int | None:
        """When that much more is done; None if not by the deadline."""
        if ticks == 0:
            return since if since <= deadline else None
        left = Fraction(ticks)
        for first, last, time, pace in self._parts(since, deadline):
            if (end := time.end_of(first, math.ceil(left / pace), last)) is not None:
                return end
            if last < deadline:
                left -= time.between(first, last) * pace
        return None

    def start_of(self, end: int, ticks: int) -> int:
        """When that much must have begun, to be done at `end`."""
        start = end
        for first, last, time, _ in reversed([*self._parts(-MAX_TICKS, end)]):
            if (start := time.start_of(last, ticks)) >= first:
                break
            ticks -= time.between(first, last)
        return start

    def duration(self, instant: int) -> int:
        """Of the whole work, for whoever has it at that instant or next."""
        return self._duration(next((each for each in self.segments if each.end > instant), self.segments[-1]))

    def _duration(self, segment: Segment) -> int:
        return 0 if self.key is None else self.index.duration(self.key, self.machine, segment.resources)

    def _parts(self, start: int, end: int) -> Iterator[tuple[int, int, OpenTime, Fraction]]:
        usual = self.duration(start) if len(self.segments) > 1 else 0
        for segment, time in zip(self.segments, self.times, strict=True):
            if (first := max(start, segment.start)) < (last := min(end, segment.end)):
                own = usual and self._duration(segment)
                yield first, last, time, Fraction(usual, own) if own else Fraction(1)


def expected_end(index: ShopIndex, fact: Progress, now: int, deadline: int, extra: int = 0) -> int | None:
    """When the time of running work runs out, with some `extra`; None if not by the deadline."""
    time = WorkedTime.of_fact(index, fact)
    if fact.remaining is None:
        return time.end_of(fact.start, time.duration(fact.start) + extra, deadline)
    since = max(fact.start, now if fact.reported_at is None else fact.reported_at)
    return time.end_of(since, fact.remaining + extra, deadline)
