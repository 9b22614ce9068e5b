"""Where reported progress disagrees with the shop's rules. It stays fact; the planner is told."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fjsp_solver.engine.arrays import NEVER, OPERATOR, TOOL
from fjsp_solver.model import Job, Operation
from fjsp_solver.problem.arrays.machines import is_open_at
from fjsp_solver.problem.fixed.work import FixedWork, name
from fjsp_solver.problem.routing import lot_share, predecessors
from fjsp_solver.problem.units import handover_of
from fjsp_solver.schedule import ScheduledOperation

TAKEN_AS_FACT = "this is taken as fact. Correct the report if it is wrong."


class _Use(NamedTuple):
    end: int
    start: int
    holder: str
    row: ScheduledOperation


def contradictions(fixed: FixedWork) -> Iterator[str]:
    if not fixed.shop.progress:
        return
    for job in (job for job in fixed.shop.jobs if job.id in fixed.touched_jobs):
        before = predecessors(job)
        for step in job.operations:
            if row := fixed.started.get((job.id, step.id)):
                for fault in _faults(fixed, job, before[step.id], step, row):
                    yield f"{name(row.key)} is reported {fault}; {TAKEN_AS_FACT}"
    yield from _overlaps(fixed)


def _overlaps(fixed: FixedWork) -> Iterator[str]:
    """In the order of their ends, only the last few uses of a machine or resource can overlap."""
    earlier: defaultdict[str, list[_Use]] = defaultdict(list)
    for use in sorted(
        (use for row in fixed.started.values() for use in _uses(fixed, row)), key=lambda use: use[:2]
    ):
        id, row = use.holder, use.row
        capacity = fixed.units.owners[fixed.units.of[id][0]].capacity if id in fixed.units.of else 1
        if capacity is not None and len(earlier[id]) >= capacity:
            other = earlier[id][-capacity]
            at_once = all(max(use.start, each.start) < other.end for each in earlier[id][-capacity:])
            if at_once and not _was_free(fixed, id, *sorted((use, other), key=lambda each: each.start)):
                whom = f"job {other.row.job}, operation {other.row.operation}"
                yield f"{name(row.key)} overlaps {whom} on {id}; {TAKEN_AS_FACT}"
        earlier[id].append(use)


def _uses(fixed: FixedWork, row: ScheduledOperation) -> Iterator[_Use]:
    """An operator's go by the segments, and end at now if the search decides what he does next."""
    assert row.start is not None and row.end is not None and row.machine is not None
    units, running = fixed.units, fixed.running.get(row.key)
    yield _Use(row.end, row.start, row.machine, row)
    for id in row.resources:
        if units.kinds[units.of[id][0]] != OPERATOR:
            yield _Use(row.end, row.start, id, row)
    for start, end, ids in running.past if running else row.segments or [(row.start, row.end, row.resources)]:
        for id in units.known(ids):
            if units.kinds[units.of[id][0]] == OPERATOR:
                goes_on = running and end >= fixed.shop.now and not {*units.of[id]}.isdisjoint(running.kept)
                yield _Use(end + bool(goes_on), start, id, row)


def _was_free(fixed: FixedWork, id: str, first: _Use, second: _Use) -> bool:
    """Whether an operator began other work while the first stood, or had been left by him for long."""
    units, handover = fixed.units, handover_of(fixed.shop, fixed.steps[first.row.key])
    if id not in units.of or units.kinds[units.of[id][0]] != OPERATOR or handover == NEVER:
        return False
    held = (units.of[each][0] for each in (first.row.machine or "", *first.row.resources) if each in units.of)
    stoppers = (unit for unit in held if unit < len(fixed.machines) or units.kinds[unit] == TOOL)
    return any(fixed.hours.absence(unit, second.start) >= handover for unit in stoppers)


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
        earlier, spec = (
            fixed.started.get((job.id, other)) or fixed.rows.get((job.id, other)),
            fixed.steps[job.id, other],
        )
        if spec.paused_at is not None and lot_share(spec):
            continue  # It was begun, at a time that is not known.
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
