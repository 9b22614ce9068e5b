"""Where reported progress disagrees with the shop's rules. It stays fact; the planner is told."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from fjsp_solver.model import Job, Operation
from fjsp_solver.problem.arrays.machines import is_open_at
from fjsp_solver.problem.fixed.work import FixedWork, name
from fjsp_solver.problem.routing import lot_share, predecessors
from fjsp_solver.schedule import ScheduledOperation

STARTED = ("running", "done")
TAKEN_AS_FACT = "this is taken as fact. Correct the report if it is wrong."


def contradictions(fixed: FixedWork) -> Iterator[str]:
    if not fixed.shop.progress:
        return
    for job in (job for job in fixed.shop.jobs if job.id in fixed.touched_jobs):
        before = predecessors(job)
        for step in job.operations:
            row = fixed.rows.get((job.id, step.id))
            if row and row.status in STARTED:
                for fault in _faults(fixed, job, before[step.id], step, row):
                    yield f"{name(row.key)} is reported {fault}; {TAKEN_AS_FACT}"
    yield from _overlaps(fixed)


def _overlaps(fixed: FixedWork) -> Iterator[str]:
    """Rows are in the order of their ends, so only the last few on a machine or resource can overlap."""
    earlier: defaultdict[str, list[ScheduledOperation]] = defaultdict(list)
    for row in fixed.rows.values():
        if row.status not in STARTED or row.start is None or row.machine is None:
            continue
        for id in (row.machine, *row.resources):
            capacity = fixed.units.owners[fixed.units.of[id][0]].capacity if id in fixed.units.of else 1
            other = earlier[id][-capacity] if capacity is not None and len(earlier[id]) >= capacity else None
            if other and max(row.start, other.start or 0) < fixed.ends[other.key]:
                at_once = all(
                    max(row.start, each.start or 0) < fixed.ends[other.key]
                    for each in earlier[id][-(capacity or 1) :]
                )
                if at_once:
                    whom = f"job {other.job}, operation {other.operation}"
                    yield f"{name(row.key)} overlaps {whom} on {id}; {TAKEN_AS_FACT}"
            earlier[id].append(row)


def _faults(
    fixed: FixedWork, job: Job, before: Sequence[str], step: Operation, row: ScheduledOperation
) -> Iterator[str]:
    assert row.start is not None and row.machine is not None
    if row.machine not in step.durations:
        yield f"on {row.machine}, which its routing does not list"
    if job.release is not None and row.start < job.release and not before:
        yield "to have started before the job's release"
    if step.release is not None and row.start < step.release:
        yield "to have started before its release"
    for other in before:
        earlier, spec = fixed.rows.get((job.id, other)), fixed.steps[job.id, other]
        allowed = None if earlier is None else earlier.start if lot_share(spec) else earlier.end
        if allowed is None or row.start < allowed + spec.lag:
            yield f"to have started before operation {other} allowed it"
    for awaited in (fixed.jobs[other] for other in step.after):
        unfinished = any((awaited.id, each.id) not in fixed.rows for each in awaited.operations)
        if unfinished or row.start < fixed.cleared(awaited):
            yield f"to have started before job {awaited.id} allowed it"
    number = fixed.numbers.get(row.machine)
    if number is not None and row.start != row.end and not is_open_at(fixed.machines[number], row.start):
        yield f"to have started while {row.machine} was closed"
