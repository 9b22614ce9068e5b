"""The simulated shop, which follows the current plan as closely as the disturbances allow.

Each machine takes its work in the planned order, no earlier than planned, and later if it must.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from fjsp_daemon.trials.scenarios.events import Scenario
from fjsp_daemon.trials.simulator.machine import NEVER, QueuedOperation, SimulatedMachine, Work
from fjsp_solver import Job, Machine, Operation, OperationKey, Schedule, ScheduledOperation, Shop


@dataclass(frozen=True, slots=True)
class DurationDeviation:
    """At `at` it becomes known that some work takes longer or shorter than given."""

    at: int
    work: Work


class SimulatedShop:
    def __init__(self, shop: Shop, scenario: Scenario, tolerance: int, now: int) -> None:
        self._to_announce, self._tolerance = set(scenario.announced), tolerance
        self.machines = {
            machine.id: SimulatedMachine(machine, scenario, now) for machine in shop.all_machines
        }
        self.jobs: dict[str, Job] = {}
        self.work: dict[OperationKey, Work] = {}
        """All that has started and still counts, in order of start."""
        self.abandoned: list[Work] = []
        self._steps: dict[OperationKey, Operation] = {}
        self._deviations: dict[OperationKey, DurationDeviation] = {}
        self._next: dict[str, Work | None] = {}
        """By machine, once all that it waits for has started. None if it can never start."""
        for job in shop.jobs:
            self.add(job)

    def add(self, job: Job) -> None:
        self.jobs[job.id] = job
        self._steps |= {(job.id, step.id): step for step in job.operations}

    def take_over(self, schedule: Schedule, now: int) -> None:
        """Takes over what was done or running before the trial began."""
        for row in schedule:
            if row.status in ("done", "running") and row.machine is not None:
                if row.machine not in self.machines:  # It has left the shop, and only old progress names it.
                    self.machines[row.machine] = SimulatedMachine(Machine(row.machine), Scenario(), now)
                machine = self.machines[row.machine]
                self.work[row.key] = machine.take_over(row, self._steps[row.key].family, now)

    def is_open(self, job: str, now: int) -> bool:
        return any(self._end((job, step.id)) > now for step in self.jobs[job].operations)

    def follow(self, schedule: Schedule, now: int) -> None:
        """Switches to a new plan. Running work that it starts over is lost."""
        queues: dict[str, list[QueuedOperation]] = {name: [] for name in self.machines}
        for row in schedule:
            if row.machine is not None and row.status not in ("done", "running"):
                if row.key in self.work:
                    self._abandon(row.key, now)
                queues[row.machine].append(QueuedOperation(row, self._steps[row.key]))
        for name, machine in self.machines.items():
            machine.requeue(queues[name], now)
        self._next.clear()

    def cancel(self, job: str, now: int) -> None:
        for key in [key for key in self.work if key[0] == job]:
            self._abandon(key, now)
        del self.jobs[job]
        for machine in self.machines.values():
            machine.requeue([entry for entry in machine.queue if entry.row.job != job], now)
        self._next.clear()

    def shut(self, machine: str, now: int) -> bool:
        """The machine closes for good. Returns whether any work is left on it."""
        running = [key for key, work in self.work.items() if work.machine == machine and work.end > now]
        for key in running:
            self._abandon(key, now)
        self._next.clear()
        return bool(running or self.machines[machine].queue)

    def run_until(self, limit: int) -> list[DurationDeviation]:
        """Starts all that starts before the limit, or before the first deviations, which it returns."""
        while True:
            stop = min([limit, *(deviation.at for deviation in self._deviations.values())])
            work = min(self._ready(), key=lambda work: work.start, default=None)
            if work is None or work.start >= stop:
                due = [key for key, deviation in self._deviations.items() if deviation.at == stop]
                return [self._deviations.pop(key) for key in due]
            self._start(work)

    def unfinished(self) -> list[OperationKey]:
        keys = ((job.id, step.id) for job in self.jobs.values() for step in job.operations)
        return [key for key in keys if key not in self.work]

    def executed_schedule(self, extra: Iterable[Work] = ()) -> list[ScheduledOperation]:
        """The rows have the status `planned`, to which every rule applies."""
        done = sorted([*extra, *self.work.values()], key=lambda work: (work.start, work.end, work.position))
        rows = [ScheduledOperation(*w.key, w.machine, w.start, w.end, w.setup_start) for w in done]
        return rows + [
            ScheduledOperation(*key, None, None, None, status="blocked") for key in self.unfinished()
        ]

    def _ready(self) -> Iterable[Work]:
        for name, machine in self.machines.items():
            if name not in self._next and machine.queue:
                ready = self._material_ready(machine.queue[0].row.key)
                if ready < NEVER:
                    self._next[name] = machine.next_work(ready)
            if work := self._next.get(name):
                yield work

    def _material_ready(self, key: OperationKey) -> int:
        job, step = self.jobs[key[0]], self._steps[key]
        awaited = [(job.id, earlier.id) for earlier in job.operations[: job.operations.index(step)]]
        awaited += [(name, self.jobs[name].operations[-1].id) for name in step.after if name in self.jobs]
        ends = [self._end(other) + self._steps[other].lag for other in awaited]
        ends += [self.work[job.id, each.id].end for each in job.operations if (job.id, each.id) in self.work]
        return max([-NEVER, *(tick for tick in (job.release, step.release) if tick is not None), *ends])

    def _end(self, key: OperationKey) -> int:
        return self.work[key].end if key in self.work else NEVER

    def _start(self, work: Work) -> None:
        self.machines[work.machine].begin(work)
        self.work[work.key] = work
        del self._next[work.machine]
        # Only once: work that is sent back for being too long could else start and stop for ever.
        known_at = work.start if work.key in self._to_announce else work.end
        self._to_announce.discard(work.key)
        if abs(work.ticks - work.given) > self._tolerance and known_at < NEVER:
            self._deviations[work.key] = DurationDeviation(known_at, work)

    def _abandon(self, key: OperationKey, now: int) -> None:
        work = self.work.pop(key)
        self._deviations.pop(key, None)
        self.abandoned.append(self.machines[work.machine].interrupt(work, now) if work.end > now else work)
