"""Drawing what happens to the order book: arrivals, cancellations and true durations."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.planner.machine_times import work_time
from fjsp_daemon.planner.routing import Routing
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.trials.scenarios.events import Arrival, Cancellation
from fjsp_daemon.trials.scenarios.random_streams import RandomStreams, exponential, log_normal
from fjsp_daemon.trials.spec.disturbances import Arrivals, Cancellations, Durations
from fjsp_daemon.trials.spec.timeline import Timeline
from fjsp_daemon.trials.spec.validation import check_count, check_known
from fjsp_solver import Job, OperationKey, Shop

RUSH_DUE_FACTOR = 1.5
RUSH_WEIGHT = 5


def shortest_length(job: Job, index: ShopIndex) -> int:
    """The longest path through its routing, on the fastest machines and without overlap."""
    routing, ends, cleared = Routing(job.operations), [0], dict[str, int]()
    for step in routing.steps:
        work = min(work_time(ticks, index.machine(name)) for name, ticks in step.durations.items())
        ends.append(max((cleared[name] for name in routing.before[step.id]), default=0) + work)
        cleared[step.id] = ends[-1] + step.lag
    return max(ends)


class OrderDraw:
    """Arrivals come first: the jobs that they bring may be cancelled or overrun like any other."""

    def __init__(self, shop: Shop, timeline: Timeline, arriving: Mapping[str, Sequence[Job]]) -> None:
        self._timeline, self._arriving, self._index = timeline, arriving, ShopIndex(shop)
        self._own = {job.id: job for job in shop.jobs}
        self._jobs = dict(self._own)
        self._arrived: dict[str, int] = {}
        self._numbers = {False: count(1), True: count(1)}

    def arrivals(self, entry: Arrivals, streams: RandomStreams, *, rush: bool) -> Iterator[Arrival]:
        for name in entry.like:
            check_known("job", name, self._own)
        if entry.file is None and not self._own:
            raise BadValue("the shop has no job to copy", "Give 'at' and a 'file' with the new jobs.")
        stream, originals = streams.of("like").stream(), entry.like or list(self._own)
        for at in self._arrival_times(entry, streams):
            if entry.file is None:
                original = self._own[originals[int(stream.random() * len(originals))]]
                jobs: Sequence[Job] = [self._copy(original, entry.id or self._fresh_id(rush), at)]
            else:
                jobs = self._arriving[entry.file]
            for job in jobs:
                if job.id in self._jobs:
                    raise BadValue(f"there already is a job {quoted(job.id)}", "Give the new one another id.")
                self._jobs[job.id], self._arrived[job.id] = self._with_order_terms(job, entry, at, rush), at
                yield Arrival(at, self._jobs[job.id], rush)

    def cancellations(self, entry: Cancellations, streams: RandomStreams) -> Iterator[Cancellation]:
        timeline = self._timeline
        if entry.at and entry.job:
            check_known("job", entry.job, self._jobs)
            if (at := timeline.instant(entry.at)) < self._arrived.get(entry.job, at):
                raise BadValue(f"job {quoted(entry.job)} has not arrived by then", "Give a later time.")
            yield Cancellation(at, entry.job)
            return
        # A part is not called off while its assembly is still wanted.
        parts = {name for job in self._jobs.values() for step in job.operations for name in step.after}
        for name in self._jobs:
            stream, since = streams.of(name).stream(), self._arrived.get(name, timeline.start)
            if name not in parts and since < timeline.end and stream.random() < (entry.probability or 0):
                yield Cancellation(since + 1 + int(stream.random() * (timeline.end - since)), name)

    def factors(self, entry: Durations, streams: RandomStreams) -> Iterator[tuple[OperationKey, float]]:
        if entry.job is not None:
            check_known("job", entry.job, self._jobs)
        for job in self._jobs.values() if entry.job is None else [self._jobs[entry.job]]:
            stream, steps = streams.of(job.id).stream(), [step.id for step in job.operations]
            if entry.operation is not None:
                check_known("operation", entry.operation, steps)
            for step in steps if entry.operation is None else [entry.operation]:
                yield (job.id, step), entry.factor * log_normal(stream, entry.spread)

    def _arrival_times(self, entry: Arrivals, streams: RandomStreams) -> Iterator[int]:
        timeline = self._timeline
        if entry.at:
            yield timeline.instant(entry.at)
        elif entry.every:
            stream, at, gap = streams.stream(), timeline.start, timeline.length(entry.every)
            check_count(timeline.horizon / gap)
            while (at := at + exponential(stream, gap)) < timeline.end:
                yield at

    def _fresh_id(self, rush: bool) -> str:
        names = (f"{'rush' if rush else 'new'}-{number}" for number in self._numbers[rush])
        return next(name for name in names if name not in self._jobs)

    def _copy(self, original: Job, name: str, at: int) -> Job:
        """It has the lead times of its original, also for material, and waits for no other job."""
        ordered = self._timeline.start if original.release is None else original.release
        steps = tuple(
            replace(
                step, after=(), release=None if step.release is None else at + max(step.release - ordered, 0)
            )
            for step in original.operations
        )
        if original.due is None:
            return Job(name, steps, weight=original.weight)
        lead_time = max(original.due - ordered, shortest_length(original, self._index))
        return Job(name, steps, due=at + lead_time, weight=original.weight)

    def _with_order_terms(self, job: Job, entry: Arrivals, at: int, rush: bool) -> Job:
        """The entry's due date and weight override a file's, which override a rush order's defaults."""
        release = at if job.release is None else max(at, job.release)
        due, weight = job.due, job.weight
        if rush and (entry.file is None or due is None):
            due = release + round(RUSH_DUE_FACTOR * shortest_length(job, self._index))
        if rush and (entry.file is None or weight == 1):
            weight = RUSH_WEIGHT
        if entry.due_factor is not None:
            due = release + round(entry.due_factor * shortest_length(job, self._index))
        if entry.due_in is not None:
            due = at + self._timeline.length(entry.due_in)
        return replace(job, release=release, due=due, weight=weight if entry.weight is None else entry.weight)
