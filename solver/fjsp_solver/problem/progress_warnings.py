"""Where reported progress disagrees with the shop's rules. It stays fact; the planner is told."""

from collections.abc import Iterator

from fjsp_solver.engine.arrays import NEVER
from fjsp_solver.model import Job, Operation
from fjsp_solver.problem.fixed_work import FixedWork, last_key, name
from fjsp_solver.problem.machine_arrays import is_open_at
from fjsp_solver.schedule import ScheduledOperation

STARTED = ("running", "done")
TAKEN_AS_FACT = "this is taken as fact. Correct the report if it is wrong."


def contradictions(fixed: FixedWork) -> Iterator[str]:
    if not fixed.shop.progress:
        return
    for job in fixed.shop.jobs:
        for position, step in enumerate(job.operations):
            row = fixed.rows.get((job.id, step.id))
            if row and row.status in STARTED:
                for fault in _faults(fixed, job, position, step, row):
                    yield f"{name(row.key)} is reported {fault}; {TAKEN_AS_FACT}"
    last: dict[str | None, ScheduledOperation] = {}
    for row in fixed.rows.values():
        if row.status in STARTED and row.start is not None:
            other = last.get(row.machine)
            if other and max(row.start, other.start or 0) < fixed.ends[other.key]:
                yield (
                    f"{name(row.key)} overlaps job {other.job}, operation {other.operation} "
                    f"on {row.machine}; {TAKEN_AS_FACT}"
                )
            last[row.machine] = row


def _faults(
    fixed: FixedWork, job: Job, position: int, step: Operation, row: ScheduledOperation
) -> Iterator[str]:
    assert row.start is not None and row.machine is not None
    if row.machine not in step.durations:
        yield f"on {row.machine}, which its routing does not list"
    if job.release is not None and row.start < job.release and position == 0:
        yield "to have started before the job's release"
    if position > 0:
        earlier = job.operations[position - 1]
        if row.start < fixed.cleared.get((job.id, earlier.id), NEVER):
            yield f"to have started before operation {earlier.id} allowed it"
    for awaited in step.after:
        if row.start < fixed.cleared.get(last_key(fixed.jobs[awaited]), NEVER):
            yield f"to have started before job {awaited} allowed it"
    number = fixed.numbers.get(row.machine)
    if number is not None and row.start != row.end and not is_open_at(fixed.machines[number], row.start):
        yield f"to have started while {row.machine} was closed"
