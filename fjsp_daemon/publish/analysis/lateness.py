"""Where a late job's time went. Every tick from its beginning to its end is counted exactly once."""

from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass
from typing import Literal, NamedTuple

from fjsp_daemon.plan import PlannedJob
from fjsp_daemon.publish.analysis.plan_index import PlacedOperation, PlanIndex

Use = Literal[
    "release", "assembly", "lag", "queue", "setup", "work", "closed", "downtime", "held", "unstarted", "idle"
]
_Key = tuple[Use, str | None, str | None]

# Bounds that keep the account short, and its cost linear in a shop with queues of thousands.
NEAREST_AHEAD = 24
NAMED_JOBS = 6


class Part(NamedTuple):
    use: Use
    machine: str | None
    job: str | None
    """The job waited for. A queue without one stands for all the other jobs on that machine."""
    ticks: int


@dataclass(frozen=True, slots=True)
class LateJob:
    job: PlannedJob
    since: int
    """Now, or the job's first start if that is earlier."""
    end: int
    late_by: int
    parts: tuple[Part, ...]
    """Longest first. They add up to `end - since`."""
    finished: bool
    has_fixed_work: bool
    """Whether it or one of its parts has frozen or pinned work, which its earliest end leaves in place."""

    @property
    def avoidable(self) -> bool | None:
        """Whether it would be on time in an otherwise empty shop, if that is known."""
        if self.job.earliest_end is None or self.job.due is None:
            return None
        return self.job.earliest_end <= self.job.due


def late_jobs(index: PlanIndex) -> list[LateJob]:
    """The latest first; those that are already finished come last."""
    late = [_explain(index, job) for job in index.jobs.values() if index.lateness(job) > 0]
    return sorted(late, key=lambda entry: (entry.finished, -entry.late_by))


def _explain(index: PlanIndex, job: PlannedJob) -> LateJob:
    route = index.routes[job.id]
    since = min(index.now, *(operation.start for operation in route))
    account = _Account(index, since, route[-1].end)
    if job.release is not None:
        account.wait(min(job.release, route[0].start), "release")
    ready = since
    for operation in route:
        account.wait(min(ready, operation.start), "lag")
        if operation.step.release is not None:
            account.wait(min(operation.step.release, operation.start), "release")
        for component in sorted(index.components(operation), key=lambda last: -last.end - last.step.lag):
            account.wait(min(component.end + component.step.lag, operation.start), "assembly", component.job)
        account.operation(operation)
        ready = operation.end + operation.step.lag
    end = index.ends[job.id]
    return LateJob(
        job, since, end.end, end.late_by, account.parts(), end.finished, _has_fixed_work(index, job)
    )


def _has_fixed_work(index: PlanIndex, job: PlannedJob) -> bool:
    waiting, seen = [job.id], {job.id}
    while waiting:
        for operation in index.routes.get(waiting.pop(), ()):
            if operation.status in ("frozen", "pinned"):
                return True
            waiting += set(operation.step.after) - seen
            seen.update(operation.step.after)
    return False


class _Account:
    """Books time from a cursor that only moves on, so overlapping reports are not counted twice."""

    def __init__(self, index: PlanIndex, since: int, end: int) -> None:
        self._index = index
        self._cursor = since
        self._end = end
        self._ticks: Counter[_Key] = Counter()

    def wait(self, until: int, use: Use, job: str | None = None) -> None:
        start, end = self._advance(until)
        self._book((use, None, job), end - start)

    def operation(self, operation: PlacedOperation) -> None:
        self._queue(operation, *self._advance(operation.taken_from))
        self._book(("setup", None, None), self._open_part(operation, *self._advance(operation.start)))
        self._book(("work", None, None), self._open_part(operation, *self._advance(operation.end)))

    def parts(self) -> tuple[Part, ...]:
        behind = [key for key, _ in self._ticks.most_common() if key[0] == "queue" and key[2] is not None]
        for key in behind[NAMED_JOBS:]:
            self._book(("queue", key[1], None), self._ticks.pop(key))
        return tuple(Part(*key, ticks) for key, ticks in self._ticks.most_common())

    def _advance(self, until: int) -> tuple[int, int]:
        start = self._cursor
        self._cursor = max(start, min(until, self._end))
        return start, self._cursor

    def _book(self, key: _Key, ticks: int) -> None:
        if ticks:
            self._ticks[key] += ticks

    def _open_part(self, operation: PlacedOperation, start: int, end: int) -> int:
        """Books the machine's closed time and downtime in this stretch, and returns what is left."""
        timeline = self._index.timelines[operation.machine]
        stopped = timeline.stopped.within(start, end)
        if stopped:
            closed = timeline.closed.within(start, end)
            self._book(("closed", None, None), closed)
            self._book(("downtime", operation.machine, None), stopped - closed)
        return end - start - stopped

    def _queue(self, operation: PlacedOperation, start: int, end: int) -> None:
        if start == end:
            return
        timeline = self._index.timelines[operation.machine]
        busy = timeline.busy_ticks(start, end)
        self._behind(operation, start, end, busy)
        free = self._open_part(operation, start, end) - busy
        past = min(end, self._index.now)
        unstarted = timeline.open_ticks(start, past) - timeline.busy_ticks(start, past)
        self._book(("unstarted", None, None), unstarted)
        held = operation.status in ("pinned", "frozen")
        self._book(("held" if held else "idle", operation.machine, None), free - unstarted)

    def _behind(self, operation: PlacedOperation, start: int, end: int, busy: int) -> None:
        timeline = self._index.timelines[operation.machine]
        last = bisect_left(timeline.starts, end)
        for ahead in reversed(timeline.placed[max(0, last - NEAREST_AHEAD) : last]):
            if not busy:
                break
            ticks = min(busy, timeline.open_ticks(max(start, ahead.taken_from), min(end, ahead.end)))
            self._book(("queue", operation.machine, ahead.job), ticks)
            busy -= ticks
        self._book(("queue", operation.machine, None), busy)
