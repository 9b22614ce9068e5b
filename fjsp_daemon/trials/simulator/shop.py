"""The simulated shop, which follows the current plan as closely as the disturbances allow.

Each machine, operator and tool takes its work in the planned order, no earlier than planned, and later if it
must.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from fjsp_daemon.planner.routing import hands_on_lots
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.trials.scenarios.events import Scenario
from fjsp_daemon.trials.simulator.queues import Queues
from fjsp_daemon.trials.simulator.units import Setup, Task
from fjsp_daemon.trials.simulator.work import NEVER, Work, WorkTimer
from fjsp_solver import Job, OperationKey, Schedule, ScheduledOperation, Shop

_Step = tuple[int, Callable[[], None]]
"""When a task can begin, and what makes it begin."""


@dataclass(frozen=True, slots=True)
class DurationDeviation:
    """At `at` it becomes known that some work takes longer or shorter than given."""

    at: int
    work: Work


class SimulatedShop:
    def __init__(self, shop: Shop, scenario: Scenario, tolerance: int, now: int) -> None:
        self._to_announce, self._tolerance = set(scenario.announced), tolerance
        self.true_shop = scenario.true_shop(replace(shop, jobs=(), machines=shop.all_machines))
        self.index = ShopIndex(shop)
        """It keeps cancelled jobs, and knows of no breakdown."""
        self.timer = WorkTimer(self.index, ShopIndex(self.true_shop), scenario)
        self.jobs = {job.id: job for job in shop.jobs}
        self.work: dict[OperationKey, Work] = {}
        """All that has started and still counts, in order of start."""
        self.abandoned: list[Work] = []
        self._queues = Queues(self.index, self.timer, now)
        self._deviations: dict[OperationKey, DurationDeviation] = {}
        self._steps: dict[Task, tuple[int, _Step | None]] = {}
        """Once all that a task waits for has started, by when its units are free. None if it never can."""

    def add(self, job: Job) -> None:
        self.jobs[job.id] = job
        self.index.add(job)

    def take_over(self, schedule: Schedule, now: int) -> None:
        """Takes over what was done or running before the trial began."""
        started = (row for row in schedule if row.status in ("done", "running"))
        self.work |= {row.key: self.timer.taken_over(row, now) for row in started}
        for work in sorted(self.work.values(), key=lambda work: (work.end, work.start)):
            self._queues.take_over(work)

    def is_open(self, job: str, now: int) -> bool:
        return any(self._end((job, step.id)) > now for step in self.jobs[job].operations)

    def follow(self, schedule: Schedule, now: int) -> list[OperationKey]:
        """Switches to a new plan. Running work that it starts over is lost.

        So is work that was fed by it. That is returned, since the plan still has it running.
        """
        again = [row.key for row in schedule if row.machine and row.status not in ("done", "running")]
        starved = [key for lost in again if lost in self.work for key in self._abandon(lost, now)]
        self._queues.requeue(schedule, {key: work for key, work in self.work.items() if work.end > now}, now)
        self._steps.clear()
        return [key for key in starved if key not in again]

    def cancel(self, job: str, now: int) -> None:
        for key in [key for key in self.work if key[0] == job]:
            if key in self.work:
                self._abandon(key, now)
        del self.jobs[job]
        self._queues.drop(job, now)
        self._steps.clear()

    def shut(self, subject: str, now: int) -> bool:
        """A machine or resource closes for good. Returns whether any work is left for it."""
        running = [w.key for w in self.work.values() if subject in (w.machine, *w.resources) and w.end > now]
        for key in running:
            if key in self.work:
                self._abandon(key, now)
        self._steps.clear()
        waiting = (operation.row for operation in self._queues.waiting.values())
        return bool(running) or any(
            subject in (row.machine, *row.resources, *row.setup_resources) for row in waiting
        )

    def run_until(self, limit: int) -> list[DurationDeviation]:
        """Starts all that starts before the limit, or before the first deviations, which it returns."""
        while True:
            stop = min([limit, *(deviation.at for deviation in self._deviations.values())])
            step = min(self._next_steps(), key=lambda step: step[0], default=None)
            if step is None or step[0] >= stop:
                due = [key for key, deviation in self._deviations.items() if deviation.at == stop]
                return [self._deviations.pop(key) for key in due]
            step[1]()

    def setups_under_way(self) -> Iterator[tuple[ScheduledOperation, Setup]]:
        return ((each.row, each.setup) for each in self._queues.waiting.values() if each.setup)

    def unfinished(self) -> list[OperationKey]:
        keys = ((job.id, step.id) for job in self.jobs.values() for step in job.operations)
        return [key for key in keys if key not in self.work]

    def executed_schedule(self, extra: Iterable[Work] = ()) -> list[ScheduledOperation]:
        done = sorted([*extra, *self.work.values()], key=lambda work: (work.start, work.end, work.position))
        undone = (ScheduledOperation(*key, None, None, None, status="blocked") for key in self.unfinished())
        return [*(work.row for work in done), *undone]

    def _next_steps(self) -> Iterator[_Step]:
        for task in self._queues.next_tasks():
            free = self._queues.free_at(task)
            known = self._steps.get(task)
            if known is not None and known[0] == free:
                step = known[1]
            else:
                step = self._setup_step(task, free) if task.is_setup else self._work_step(task, free)
            if step:
                yield step

    def _setup_step(self, task: Task, free: int) -> _Step | None:
        timed = self._queues.timed_setup(task)
        step = None if timed is None else (timed[0].start, partial(self._queues.begin_setup, task, *timed))
        if timed and timed[1] == task.units:  # Setters who are called out of turn may be taken before then.
            self._steps[task] = free, step
        return step

    def _work_step(self, task: Task, free: int) -> _Step | None:
        row = task.operation.row
        assert row.start is not None
        ready, givers = self._material(row.key)
        if ready >= NEVER:
            return None
        work = self.timer.timed(row, max(row.start, free, ready), givers)
        step = None if work is None else (work.start, partial(self._start, task, work))
        self._steps[task] = free, step
        return step

    def _material(self, key: OperationKey) -> tuple[int, list[Work]]:
        """When all that it waits for to the end is there, and the work that hands it lots."""
        (job, name), steps = key, self.index.operations
        routing, givers = self.index.routing(job), []
        ready = [tick for tick in (self.jobs[job].release, steps[key].release) if tick is not None]
        awaited = [
            other for other in self.index.predecessors(key) if other[0] != job and other[0] in self.jobs
        ]
        ready += [self._end((other, step.id)) for other, _ in awaited for step in self.jobs[other].operations]
        # Pieces are not handed on through work from before the trial, which may have been out of order.
        ancestors = [(job, earlier) for earlier in routing.ancestors(name)]
        behind = {
            (job, earlier)
            for other in ancestors
            if other in self.work and self.work[other].started_before_trial
            for earlier in routing.ancestors(other[1])
        }
        for other in ancestors:
            if other not in self.work or other in behind or not hands_on_lots(steps[other]):
                awaited.append(other)
            elif other[1] in routing.before[name]:
                givers.append(self.work[other])
        ready += [self._end(other) + steps[other].lag for other in awaited]
        ready += [
            self.work[job, later].end for later in routing.descendants(name) if (job, later) in self.work
        ]
        return max(ready, default=-NEVER), givers

    def _end(self, key: OperationKey) -> int:
        return self.work[key].end if key in self.work else NEVER

    def _start(self, task: Task, work: Work) -> None:
        work = replace(work, position=len(self.work) + len(self.abandoned))
        if setup := task.operation.setup:
            work = replace(work, setup_start=setup.start, setup_resources=setup.resources)
        self._queues.begin_work(task, work)
        self.work[work.key] = work
        # Only once: work that is sent back for being too long could else start and stop for ever.
        announced = (
            work.key in self._to_announce and abs(work.ticks - work.waited - work.given) > self._tolerance
        )
        self._to_announce.discard(work.key)
        if announced:
            self._deviations[work.key] = DurationDeviation(
                work.start, replace(work, ticks=work.ticks - work.waited)
            )
        elif abs(work.ticks - work.given) > self._tolerance and work.end < NEVER:
            self._deviations[work.key] = DurationDeviation(work.end, work)

    def _abandon(self, key: OperationKey, now: int) -> list[OperationKey]:
        """Returns the running work that is lost with it, for lack of its pieces."""
        work = self.work.pop(key)
        self._deviations.pop(key, None)
        self._queues.release(key, now)
        self.abandoned.append(self.timer.interrupted(work, now) if work.end > now else work)
        starved = []
        for name in self.index.routing(key[0]).after[key[1]]:
            follower = self.work.get((key[0], name))
            if follower and follower.end > now and not follower.started_before_trial:
                starved += [follower.key, *self._abandon(follower.key, now)]
        return starved
