"""Books the time that a job spends waiting and being worked on, each tick to one cause."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from fjsp_daemon.publish.analysis.plan_index import PlanIndex
from fjsp_daemon.publish.analysis.timeline import PlacedOperation, Timeline
from fjsp_solver import Span

Use = Literal[
    "release",
    "material",
    "assembly",
    "lag",
    "lots",
    "queue",
    "resource",
    "shift",
    "absence",
    "setup",
    "work",
    "closed",
    "downtime",
    "held",
    "unstarted",
    "idle",
    "unnamed",
]
_Key = tuple[Use, str | None, str | None]

# Bounds that keep the account short, and its cost linear in a shop with queues of thousands.
NEAREST_AHEAD = 24
NAMED_JOBS = 6
MOST_SUBSTITUTES = 8
STRETCHES_IN_FULL, STRETCHES_IN_BRIEF = 24, 1


class Part(NamedTuple):
    use: Use
    owner: str | None
    """A machine or a resource."""
    subject: str | None
    """The job waited for, the operation that lacks its material, or the reason for an absence.

    A wait for a machine or resource without a job stands for all the other jobs on it.
    """
    ticks: int


class TimeAccount:
    """Books time from a cursor that only moves on, so overlapping reports are not counted twice."""

    def __init__(self, index: PlanIndex, since: int, end: int, *, brief: bool) -> None:
        """A brief account names no other jobs, and resources only for the end of each wait."""
        self._index = index
        self._cursor = since
        self._end = end
        self._brief = brief
        self._ticks: Counter[_Key] = Counter()

    def wait(self, until: int, use: Use, subject: str | None = None) -> None:
        start, end = self._advance(until)
        self._book((use, None, subject), end - start)

    def lead_up(self, operation: PlacedOperation) -> None:
        """The queue, the setup, and any wait between the setup and the work."""
        self._queue(operation, *self._advance(operation.taken_from))
        setup = self._worked(operation.machine, operation.setup_resources, operation.setup_end)
        self._book(("setup", None, None), setup)
        start, end = self._advance(operation.start)
        if start < end:
            self._open_part(operation.machine, start, end)
            spans = self._index.timelines[operation.machine].stopped.outside(start, end, end - start)
            if operation.own_setters:
                spans = self._without_resources(operation, operation.resources, spans)
            self._free(operation, self._while_there(operation.resources, spans))

    def work(self, operation: PlacedOperation, until: int) -> None:
        self._book(("work", None, None), self._worked(operation.machine, operation.resources, until))

    def further_lots(self, giver: PlacedOperation, until: int) -> None:
        self._book(("lots", giver.machine, None), self._worked(giver.machine, giver.resources, until))

    def parts(self) -> tuple[Part, ...]:
        longest_first = self._ticks.most_common()
        for use in ("queue", "resource"):
            behind = [key for key, _ in longest_first if key[0] == use and key[2] is not None]
            for key in behind[NAMED_JOBS:]:
                self._book((key[0], key[1], None), self._ticks.pop(key))
        return tuple(Part(*key, ticks) for key, ticks in self._ticks.most_common())

    def _advance(self, until: int) -> Span:
        start = self._cursor
        self._cursor = max(start, min(until, self._end))
        return start, self._cursor

    def _book(self, key: _Key, ticks: int) -> None:
        if ticks:
            self._ticks[key] += ticks

    def _worked(self, machine: str, resources: Sequence[str], until: int) -> int:
        """Books the pauses up to there, and returns what is left."""
        start, end = self._advance(until)
        ticks = self._open_part(machine, start, end)
        if ticks and resources and self._index.open_ticks(machine, resources, start, end) < ticks:
            spans = self._index.timelines[machine].stopped.outside(start, end, end - start)
            return _length(self._while_there(resources, spans))
        return ticks

    def _open_part(self, machine: str, start: int, end: int) -> int:
        """Books the machine's closed time and downtime in this stretch, and returns what is left."""
        timeline = self._index.timelines[machine]
        stopped = timeline.stopped.within(start, end)
        if stopped:
            closed = timeline.closed.within(start, end)
            self._book(("closed", None, None), closed)
            self._book(("downtime", machine, None), stopped - closed)
        return end - start - stopped

    def _queue(self, operation: PlacedOperation, start: int, end: int) -> None:
        if start == end:
            return
        timeline = self._index.timelines[operation.machine]
        taken = timeline.unavailable()
        free = end - start - taken.within(start, end)
        busy = self._open_part(operation.machine, start, end) - free
        self._behind("queue", timeline, [] if self._brief else [(start, end)], busy)
        if not free:
            return
        needed = operation.resources
        if operation.own_setters:
            needed = (*operation.setup_resources, *(n for n in needed if n not in operation.setup_resources))
        if needed:
            spans = taken.outside(start, end, STRETCHES_IN_BRIEF if self._brief else STRETCHES_IN_FULL)
            self._book(("unnamed", operation.machine, None), free - _length(spans))
            self._free(operation, self._without_resources(operation, needed, spans))
        else:
            past = max(start, min(end, self._index.now))
            self._book_free(operation, free, past - start - taken.within(start, past))

    def _free(self, operation: PlacedOperation, spans: list[Span]) -> None:
        past = sum(max(0, min(end, self._index.now) - start) for start, end in spans)
        self._book_free(operation, _length(spans), past)

    def _book_free(self, operation: PlacedOperation, ticks: int, past: int) -> None:
        self._book(("unstarted", None, None), past)
        held = operation.status in ("pinned", "frozen")
        self._book(("held" if held else "idle", operation.machine, None), ticks - past)

    def _without_resources(
        self, operation: PlacedOperation, needed: Sequence[str], spans: list[Span]
    ) -> list[Span]:
        """Books the time in which one of them was not to be had, and returns the rest."""
        timelines = self._index.timelines

        def came_earlier(name: str) -> bool:
            own = operation.own_setters and name not in operation.setup_resources
            since = operation.start if own else operation.taken_from
            return not timelines[name].unavailable(needed.count(name)).within(since - 1, since)

        # Where several were lacking, the time goes to the one that came last.
        for name in sorted(dict.fromkeys(needed), key=came_earlier):
            if any(timelines[name].stopped.within(*span) for span in spans):
                spans = spans if self._brief else self._while_substitutes_busy(operation, name, spans)
                spans = self._while_there([name], spans)
            spans = self._while_free(timelines[name], needed.count(name), spans)
        return spans

    def _while_substitutes_busy(self, operation: PlacedOperation, name: str, spans: list[Span]) -> list[Span]:
        """A job does not wait for the late shift as such while the early shift is there and busy."""
        stopped = self._index.timelines[name].stopped
        there = [part for start, end in spans for part in stopped.outside(start, end, end - start)]
        away = _without(spans, there)
        for other in self._index.substitutes(operation, name)[:MOST_SUBSTITUTES]:
            timeline = self._index.timelines[other]
            present = [part for a, b in away for part in timeline.stopped.outside(a, b, b - a)]
            if present:
                away = _without(away, _without(present, self._while_free(timeline, 1, present)))
        return sorted(there + away)

    def _while_there(self, resources: Sequence[str], spans: list[Span]) -> list[Span]:
        """Books the time outside their shifts and their absences, and returns the rest."""
        for name in dict.fromkeys(resources):
            timeline, left = self._index.timelines[name], []
            for start, end in spans:
                closed = timeline.closed.within(start, end)
                self._book(("shift", name, None), closed)
                if down := timeline.stopped.within(start, end) - closed:
                    self._book(("absence", name, timeline.reason_down(start, end)), down)
                left += timeline.stopped.outside(start, end, end - start)
            spans = left
        return spans

    def _while_free(self, timeline: Timeline, units: int, spans: list[Span]) -> list[Span]:
        """Books the time in which other work holds the resource, and returns the rest."""
        taken = timeline.unavailable(units)
        left = [part for start, end in spans for part in taken.outside(start, end, end - start)]
        self._behind("resource", timeline, [] if self._brief else spans, _length(spans) - _length(left))
        return left

    def _behind(self, use: Use, timeline: Timeline, spans: list[Span], busy: int) -> None:
        """With several places or units, no one job is in the way."""
        name, looks = timeline.owner.id, NEAREST_AHEAD if timeline.owner.capacity == 1 else 0
        for start, end in reversed(spans):
            turn = bisect_left(timeline.starts, end)
            while busy and looks and turn and timeline.bookings[turn - 1].end > start:
                turn, looks = turn - 1, looks - 1
                ahead = timeline.bookings[turn]
                ticks = min(busy, timeline.open_ticks(max(start, ahead.start), min(end, ahead.end)))
                self._book((use, name, ahead.operation.job), ticks)
                busy -= ticks
        self._book((use, name, None), busy)


def _length(spans: list[Span]) -> int:
    return sum(end - start for start, end in spans)


def _without(spans: list[Span], parts: list[Span]) -> list[Span]:
    """Each of the parts lies within one of the spans."""
    starts = sorted([*(start for start, _ in spans), *(end for _, end in parts)])
    ends = sorted([*(end for _, end in spans), *(start for start, _ in parts)])
    return [(start, end) for start, end in zip(starts, ends, strict=True) if start < end]
