"""The open work as the arrays that compiled code reads."""

from collections.abc import Mapping, Sequence

import numpy as np

from fjsp_solver.engine.arrays import INDEX, NEVER, NONE, OPERATION, OPTION, Indices, Problem, Records
from fjsp_solver.model import Job, Objective, OperationKey, Shop
from fjsp_solver.problem.fixed_work import FixedWork, last_key
from fjsp_solver.problem.open_work import OpenOperation, OpenWork


def counted_from(shop: Shop, job: Job, objective: Objective) -> int | None:
    """The instant from which tardiness or flow time counts."""
    if objective == "flow_time":
        return shop.origin if job.release is None else job.release
    return job.due


def build_problem(fixed: FixedWork, work: OpenWork, numbers: Mapping[OperationKey, int]) -> Problem:
    shop, arrays = fixed.shop, fixed.arrays
    operations, options = _operation_arrays(fixed, work.operations)
    links = _link_assemblies(fixed, work.operations, numbers, operations)
    blocked_jobs, fixed_objective = {job for job, _ in work.blocked}, 0.0
    sums_lateness = shop.goal != "makespan"
    for job in shop.jobs if sums_lateness else ():
        last = last_key(job)
        if job.id in blocked_jobs or (due := counted_from(shop, job, shop.goal)) is None:
            continue
        if last in numbers:
            operations[numbers[last]].due, operations[numbers[last]].weight = due, job.weight
        else:
            fixed_objective += job.weight * max(0, fixed.ends[last] - due)
    slots = np.bincount(options["machine"], minlength=len(arrays.machines)) + 2
    arrays.machines["first_slot"] = np.cumsum(slots) - slots
    for machine, report in fixed.setups_under_way.items():
        arrays.machines[machine].setup_operation = numbers.get((report.job, report.operation), NONE)
        arrays.machines[machine].setup_done = fixed.setup_done(machine)
    due_or_pinned = np.flatnonzero((operations["due"] < NEVER) | (operations["pinned_start"] < NEVER)).astype(
        INDEX
    )
    has_calendars = bool((arrays.machines["last_opening"] > arrays.machines["first_opening"]).any())
    closing = bool((arrays.machines["closes"][options["machine"]] < NEVER).any())
    some_setup = arrays.machines["default_setup"].any() or arrays.setups["ticks"].any()
    return Problem(
        operations,
        options,
        links,
        due_or_pinned,
        *arrays,
        origin=int(shop.origin),
        fixed_end=int(max([shop.origin, *fixed.ends.values()])),
        fixed_objective=float(fixed_objective),
        sums_lateness=sums_lateness,
        has_setups=bool(some_setup and (operations["family"] != NONE).any()),
        has_calendars=has_calendars,
        has_deadlines=len(due_or_pinned) > 0 or has_calendars or closing,
    )


def _operation_arrays(fixed: FixedWork, entries: Sequence[OpenOperation]) -> tuple[Records, Records]:
    count = len(entries)
    operations, position = np.zeros(count, OPERATION), np.arange(count)
    pinned = [NEVER if not each.pin or each.pin.start is None else each.pin.start for each in entries]
    operations["pinned_start"], operations["due"], operations["baseline_machine"] = pinned, NEVER, NONE
    not_before = np.where(operations["pinned_start"] < NEVER, operations["pinned_start"], -NEVER)
    operations["release"] = np.maximum([each.release for each in entries], not_before) if count else 0
    operations["lag"] = [each.operation.lag for each in entries]
    operations["family"] = [fixed.families[each.operation.family] for each in entries]
    operations["interruptible"] = [each.operation.interruptible for each in entries]
    begins = np.array(
        [index == 0 or entries[index - 1].job is not each.job for index, each in enumerate(entries)], bool
    )
    operations["job_first"] = np.maximum.accumulate(np.where(begins, position, 0))
    operations["job_predecessor"] = np.where(begins, count, position - 1)
    operations["job_successor"] = np.where(np.roll(begins, -1), count, position + 1)
    sizes = np.array([len(each.durations) for each in entries], int)
    operations["end_option"] = np.cumsum(sizes)
    operations["first_option"] = operations["end_option"] - sizes
    options = np.zeros(sizes.sum(), OPTION)
    options["machine"] = [fixed.numbers[machine] for each in entries for machine in each.durations]
    options["duration"] = [duration for each in entries for duration in each.durations.values()]
    return operations, options


def _link_assemblies(
    fixed: FixedWork,
    entries: Sequence[OpenOperation],
    numbers: Mapping[OperationKey, int],
    operations: Records,
) -> Indices:
    """For each operation in an assembly, those that it waits for and then those that wait for it."""
    neighbours: dict[int, tuple[list[int], list[int]]] = {}
    for number, each in enumerate(entries):
        for job in each.operation.after:
            last = numbers.get(last_key(fixed.jobs[job]))
            if last is not None:
                neighbours.setdefault(number, ([], []))[0].append(last)
                neighbours.setdefault(last, ([], []))[1].append(number)
    links: list[int] = []
    for number, (awaited, waiting) in neighbours.items():
        spec = operations[number]
        spec.first_awaited, spec.first_waiting = len(links), len(links) + len(awaited)
        links += awaited + waiting
        spec.end_waiting = len(links)
    return np.array(links, INDEX)
