"""Where a late job's time went. Every tick from its beginning to its end is counted exactly once."""

from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass
from typing import Literal, NamedTuple

from fjsp_daemon.plan import JobFacts
from fjsp_daemon.publish.analysis.floor import Floor, Visit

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
    job: JobFacts
    since: int
    """Now, or the job's first start if that is earlier."""
    end: int
    late_by: int
    parts: tuple[Part, ...]
    """Longest first. They add up to `end - since`."""
    finished: bool

    @property
    def avoidable(self) -> bool | None:
        """Whether it would be on time in an otherwise empty shop, if that is known."""
        if self.job.earliest_end is None or self.job.due is None:
            return None
        return self.job.earliest_end <= self.job.due


def late_jobs(floor: Floor) -> list[LateJob]:
    """The latest first; those that are already finished come last."""
    late = [_explain(floor, job) for job in floor.jobs.values() if floor.lateness(job) > 0]
    return sorted(late, key=lambda entry: (entry.finished, -entry.late_by))


def _explain(floor: Floor, job: JobFacts) -> LateJob:
    route = floor.routes[job.id]
    since = min(floor.now, *(visit.start for visit in route))
    account = _Account(floor, since, route[-1].end)
    if job.release is not None:
        account.wait(min(job.release, route[0].start), "release")
    ready = since
    for visit in route:
        account.wait(min(ready, visit.start), "lag")
        for component in sorted(floor.components(visit), key=lambda last: -last.end - last.facts.lag):
            account.wait(min(component.end + component.facts.lag, visit.start), "assembly", component.job)
        account.visit(visit)
        ready = visit.end + visit.facts.lag
    finished = route[-1].status == "done"
    return LateJob(job, since, route[-1].end, floor.lateness(job), account.parts(), finished)


class _Account:
    """Books time from a cursor that only moves on, so overlapping reports are not counted twice."""

    def __init__(self, floor: Floor, since: int, end: int) -> None:
        self._floor = floor
        self._cursor = since
        self._end = end
        self._ticks: Counter[_Key] = Counter()

    def wait(self, until: int, use: Use, job: str | None = None) -> None:
        start, end = self._advance(until)
        self._book((use, None, job), end - start)

    def visit(self, visit: Visit) -> None:
        self._queue(visit, *self._advance(visit.taken_from))
        self._book(("setup", None, None), self._open_part(visit, *self._advance(visit.start)))
        self._book(("work", None, None), self._open_part(visit, *self._advance(visit.end)))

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

    def _open_part(self, visit: Visit, start: int, end: int) -> int:
        """Books the machine's closed time and downtime in this stretch, and returns what is left."""
        timeline = self._floor.timelines[visit.machine]
        stopped = timeline.stopped.within(start, end)
        if stopped:
            closed = timeline.closed.within(start, end)
            self._book(("closed", None, None), closed)
            self._book(("downtime", visit.machine, None), stopped - closed)
        return end - start - stopped

    def _queue(self, visit: Visit, start: int, end: int) -> None:
        if start == end:
            return
        timeline = self._floor.timelines[visit.machine]
        busy = timeline.busy_ticks(start, end)
        self._behind(visit, start, end, busy)
        free = self._open_part(visit, start, end) - busy
        past = min(end, self._floor.now)
        unstarted = timeline.open_ticks(start, past) - timeline.busy_ticks(start, past)
        self._book(("unstarted", None, None), unstarted)
        held = visit.status in ("pinned", "frozen")
        self._book(("held" if held else "idle", visit.machine, None), free - unstarted)

    def _behind(self, visit: Visit, start: int, end: int, busy: int) -> None:
        timeline = self._floor.timelines[visit.machine]
        last = bisect_left(timeline.starts, end)
        for ahead in reversed(timeline.visits[max(0, last - NEAREST_AHEAD) : last]):
            if not busy:
                break
            ticks = min(busy, timeline.open_ticks(max(start, ahead.taken_from), min(end, ahead.end)))
            self._book(("queue", visit.machine, ahead.job), ticks)
            busy -= ticks
        self._book(("queue", visit.machine, None), busy)
