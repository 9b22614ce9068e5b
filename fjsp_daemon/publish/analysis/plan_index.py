"""A plan arranged for questions: each machine's queue and time, and each job's route."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from fjsp_daemon.plan import Plan, PlannedJob, PlannedMachine
from fjsp_daemon.publish.analysis.outcome import job_ends
from fjsp_daemon.time.spans import SpanSet
from fjsp_solver import MAX_TICKS, Operation, Status


class PlacedOperation(NamedTuple):
    """An operation that has a place in the plan."""

    row: int
    """Its position in the plan's operations."""
    job: str
    step: Operation
    machine: str
    taken_from: int
    """The start of its setup, or without one its own."""
    start: int
    end: int
    status: Status


class Timeline:
    """One machine's time. Each of `closed`, `stopped` and `taken` holds the one before."""

    def __init__(self, machine: PlannedMachine, placed: Sequence[PlacedOperation]) -> None:
        down = [(gap.start, MAX_TICKS if gap.end is None else gap.end) for gap in machine.downtime]
        self.placed = sorted(placed, key=lambda operation: (operation.start, operation.end))
        self.starts = [operation.start for operation in self.placed]
        self.turns = {operation.row: turn for turn, operation in enumerate(self.placed)}
        self.closed = SpanSet(machine.closed)
        self.stopped = SpanSet([*machine.closed, *down])
        self.taken = SpanSet(
            [*machine.closed, *down, *((operation.taken_from, operation.end) for operation in placed)]
        )

    def open_ticks(self, start: int, end: int) -> int:
        return max(0, end - start) - self.stopped.within(start, end)

    def busy_ticks(self, start: int, end: int) -> int:
        return self.taken.within(start, end) - self.stopped.within(start, end)


class PlanIndex:
    def __init__(self, plan: Plan) -> None:
        self.now = plan.now
        self.jobs = {job.id: job for job in plan.jobs}
        self.ends = job_ends(plan)
        self.placed = _placed(plan)
        by_key = {(operation.job, operation.step.id): operation for operation in self.placed}
        self.routes = {
            job.id: [by_key[job.id, step.id] for step in job.operations if (job.id, step.id) in by_key]
            for job in plan.jobs
        }
        queues: defaultdict[str, list[PlacedOperation]] = defaultdict(list)
        for operation in self.placed:
            queues[operation.machine].append(operation)
        # Done work may lie on a machine that the shop no longer lists.
        self.machines = {machine.id: machine for machine in plan.machines}
        self.machines |= {name: PlannedMachine(id=name) for name in queues if name not in self.machines}
        self.timelines = {name: Timeline(machine, queues[name]) for name, machine in self.machines.items()}
        self.finish = max((operation.end for operation in self.placed), default=plan.now)

    def lateness(self, job: PlannedJob) -> int:
        """0 for a blocked job, which has no end."""
        return self.ends[job.id].late_by if job.id in self.ends else 0

    def components(self, operation: PlacedOperation) -> list[PlacedOperation]:
        """The last operations of the other jobs that this one waits for."""
        return [self.routes[job][-1] for job in operation.step.after if self.routes.get(job)]


def _placed(plan: Plan) -> list[PlacedOperation]:
    step = {(job.id, step.id): step for job in plan.jobs for step in job.operations}
    placed = []
    for number, row in enumerate(plan.operations):
        if row.machine is not None and row.start is not None and row.end is not None:
            taken_from = row.start if row.setup_start is None else min(row.setup_start, row.start)
            times = taken_from, row.start, row.end
            placed.append(PlacedOperation(number, row.job, step[row.key], row.machine, *times, row.status))
    return placed
