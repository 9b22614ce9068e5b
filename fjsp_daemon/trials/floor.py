"""The shop floor: it follows the plan in force as closely as the true world lets it.

Each machine takes its work in the planned order, no earlier than planned, and later if it must.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from fjsp_daemon.trials.events import Scenario
from fjsp_daemon.trials.station import NEVER, Station, Turn, Work
from fjsp_solver import Job, Operation, OperationKey, Schedule, Shop


@dataclass(frozen=True, slots=True)
class Surprise:
    """It comes to light that some work takes another time than was given."""

    at: int
    work: Work


class Floor:
    def __init__(self, shop: Shop, scenario: Scenario, tolerance: int, now: int) -> None:
        self._to_announce, self._tolerance = set(scenario.announced), tolerance
        self.stations = {machine.id: Station(machine, scenario, now) for machine in shop.all_machines}
        self.jobs: dict[str, Job] = {}
        self.work: dict[OperationKey, Work] = {}
        """All that has started and still counts, in order of start."""
        self.abandoned: list[Work] = []
        self._steps: dict[OperationKey, Operation] = {}
        self._surprises: dict[OperationKey, Surprise] = {}
        self._next: dict[str, Work | None] = {}
        """By machine, once all that it waits for has started. None if it can never start."""
        for job in shop.jobs:
            self.add(job)

    def add(self, job: Job) -> None:
        self.jobs[job.id] = job
        self._steps |= {(job.id, step.id): step for step in job.operations}

    def inherit(self, schedule: Schedule, now: int) -> None:
        """Takes over what was done or running before the trial began."""
        for row in schedule:
            if row.status in ("done", "running") and row.machine is not None:
                station = self.stations.setdefault(row.machine, Station.retired(row.machine, now))
                self.work[row.key] = station.inherit(row, self._steps[row.key].family, now)

    def is_open(self, job: str, now: int) -> bool:
        return any(self._end((job, step.id)) > now for step in self.jobs[job].operations)

    def follow(self, schedule: Schedule, now: int) -> None:
        """Puts a plan in force. Running work that it starts over is lost."""
        queues: dict[str, list[Turn]] = {name: [] for name in self.stations}
        for row in schedule:
            if row.machine is not None and row.status not in ("done", "running"):
                if row.key in self.work:
                    self._abandon(row.key, now)
                queues[row.machine].append(Turn(row, self._steps[row.key]))
        for name, station in self.stations.items():
            station.requeue(queues[name], now)
        self._next.clear()

    def cancel(self, job: str, now: int) -> None:
        for key in [key for key in self.work if key[0] == job]:
            self._abandon(key, now)
        del self.jobs[job]
        for station in self.stations.values():
            station.requeue([turn for turn in station.queue if turn.row.job != job], now)
        self._next.clear()

    def shut(self, machine: str, now: int) -> bool:
        """The machine closes for good. Whether that strands any work."""
        stranded = [key for key, work in self.work.items() if work.machine == machine and work.end > now]
        for key in stranded:
            self._abandon(key, now)
        self._next.clear()
        return bool(stranded or self.stations[machine].queue)

    def run_until(self, limit: int) -> list[Surprise]:
        """Starts all that starts before the limit, or before the first surprises, which it returns."""
        while True:
            stop = min([limit, *(surprise.at for surprise in self._surprises.values())])
            work = min(self._ready(), key=lambda work: work.start, default=None)
            if work is None or work.start >= stop:
                due = [key for key, surprise in self._surprises.items() if surprise.at == stop]
                return [self._surprises.pop(key) for key in due]
            self._start(work)

    def _ready(self) -> Iterable[Work]:
        for name, station in self.stations.items():
            if name not in self._next and station.queue:
                ready = self._material_ready(station.queue[0].row.key)
                if ready < NEVER:
                    self._next[name] = station.next_work(ready)
            if work := self._next.get(name):
                yield work

    def _material_ready(self, key: OperationKey) -> int:
        job, step = self.jobs[key[0]], self._steps[key]
        awaited = [(job.id, earlier.id) for earlier in job.operations[: job.operations.index(step)]]
        awaited += [(name, self.jobs[name].operations[-1].id) for name in step.after if name in self.jobs]
        ends = [self._end(other) + self._steps[other].lag for other in awaited]
        return max([-NEVER if job.release is None else job.release, *ends])

    def _end(self, key: OperationKey) -> int:
        return self.work[key].end if key in self.work else NEVER

    def _start(self, work: Work) -> None:
        self.stations[work.machine].begin(work)
        self.work[work.key] = work
        del self._next[work.machine]
        # Only once: work that is sent back for being too long could else start and stop for ever.
        known_at = work.start if work.key in self._to_announce else work.end
        self._to_announce.discard(work.key)
        if abs(work.ticks - work.given) > self._tolerance and known_at < NEVER:
            self._surprises[work.key] = Surprise(known_at, work)

    def _abandon(self, key: OperationKey, now: int) -> None:
        work = self.work.pop(key)
        self._surprises.pop(key, None)
        self.abandoned.append(self.stations[work.machine].interrupt(work, now) if work.end > now else work)
