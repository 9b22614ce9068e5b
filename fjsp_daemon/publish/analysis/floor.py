"""A plan arranged for questions: each machine's queue and time, and each job's route."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from fjsp_daemon.plan import JobFacts, MachineFacts, OperationFacts, Plan
from fjsp_daemon.publish.analysis.spans import SpanSet
from fjsp_solver import MAX_TICKS, Status


class Visit(NamedTuple):
    """An operation that has a place in the plan."""

    row: int
    """Its position in the plan's operations."""
    job: str
    facts: OperationFacts
    machine: str
    taken_from: int
    """The start of its setup, or without one its own."""
    start: int
    end: int
    status: Status


class Timeline:
    """One machine's time. Each of `closed`, `stopped` and `taken` holds the one before."""

    def __init__(self, machine: MachineFacts, visits: Sequence[Visit]) -> None:
        down = [(gap.start, MAX_TICKS if gap.end is None else gap.end) for gap in machine.downtime]
        self.visits = sorted(visits, key=lambda visit: (visit.start, visit.end))
        self.starts = [visit.start for visit in self.visits]
        self.turns = {visit.row: turn for turn, visit in enumerate(self.visits)}
        self.closed = SpanSet(machine.closed)
        self.stopped = SpanSet([*machine.closed, *down])
        self.taken = SpanSet([*machine.closed, *down, *((visit.taken_from, visit.end) for visit in visits)])

    def open_ticks(self, start: int, end: int) -> int:
        return max(0, end - start) - self.stopped.within(start, end)

    def busy_ticks(self, start: int, end: int) -> int:
        return self.taken.within(start, end) - self.stopped.within(start, end)


class Floor:
    def __init__(self, plan: Plan) -> None:
        self.now = plan.now
        self.jobs = {job.id: job for job in plan.jobs}
        self.visits = _visits(plan)
        by_key = {(visit.job, visit.facts.id): visit for visit in self.visits}
        self.routes = {
            job.id: [by_key[job.id, step.id] for step in job.operations if (job.id, step.id) in by_key]
            for job in plan.jobs
        }
        queues: defaultdict[str, list[Visit]] = defaultdict(list)
        for visit in self.visits:
            queues[visit.machine].append(visit)
        # Done work may lie on a machine that the shop no longer lists.
        self.machines = {machine.id: machine for machine in plan.machines}
        self.machines |= {name: MachineFacts(id=name) for name in queues if name not in self.machines}
        self.timelines = {name: Timeline(machine, queues[name]) for name, machine in self.machines.items()}
        self.finish = max((visit.end for visit in self.visits), default=plan.now)

    def end_of(self, job: JobFacts) -> int | None:
        """None if any of it is blocked."""
        route = self.routes[job.id]
        return route[-1].end if route and len(route) == len(job.operations) else None

    def lateness(self, job: JobFacts) -> int:
        end = self.end_of(job)
        return 0 if end is None or job.due is None else max(0, end - job.due)

    def components(self, visit: Visit) -> list[Visit]:
        """The last operations of the other jobs that this one waits for."""
        return [self.routes[job][-1] for job in visit.facts.after if self.routes.get(job)]


def _visits(plan: Plan) -> list[Visit]:
    facts = {(job.id, step.id): step for job in plan.jobs for step in job.operations}
    visits = []
    for number, row in enumerate(plan.operations):
        if row.machine is not None and row.start is not None and row.end is not None:
            taken_from = row.start if row.setup_start is None else min(row.setup_start, row.start)
            times = taken_from, row.start, row.end
            visits.append(Visit(number, row.job, facts[row.key], row.machine, *times, row.status))
    return visits
