"""The open work as the arrays that compiled code reads."""

from collections.abc import Sequence

import numpy as np

from fjsp_solver.engine.arrays import INDEX, NEVER, NONE, OPERATION, OPTION, Indices, Problem, Records
from fjsp_solver.engine.open_time import open_ticks_before
from fjsp_solver.model import Job, Objective, Progress, Shop
from fjsp_solver.problem.fixed.work import FixedWork
from fjsp_solver.problem.open_work import OpenOperation, OpenWork


def counted_from(shop: Shop, job: Job, objective: Objective) -> int | None:
    """The instant from which tardiness or flow time counts."""
    if objective == "flow_time":
        return shop.origin if job.release is None else job.release
    return job.due


def build_problem(fixed: FixedWork, work: OpenWork) -> Problem:
    shop, arrays, numbers = fixed.shop, fixed.arrays, work.numbers
    operations, options = _operation_arrays(fixed, work.operations)
    links = _link(work.operations, operations)
    operations["ends_job"][[number for ends in work.job_ends.values() for number in ends]] = True
    sums_lateness = shop.goal != "makespan"
    fixed_objective = _set_due_dates(fixed, work, operations) if sums_lateness else 0.0
    slots = np.bincount(options["machine"], minlength=len(arrays.machines)) + 2
    arrays.machines["first_slot"] = np.cumsum(slots) - slots
    for machine, report in fixed.setups_under_way.items():
        arrays.machines[machine].setup_operation = numbers.get((report.job, report.operation), NONE)
        arrays.machines[machine].setup_done = _setup_done(fixed, machine, report)
    for key, running in fixed.running.items():
        arrays.machines["kept_for"][running.kept] = numbers.get(key, NONE)
    due_or_pinned = np.flatnonzero((operations["due"] < NEVER) | (operations["pinned_start"] < NEVER)).astype(
        INDEX
    )
    jobs = operations["job"][due_or_pinned]
    operations["last_of_job"][due_or_pinned] = np.diff(jobs, append=-1) != 0
    has_calendars = bool((arrays.machines["last_opening"] > arrays.machines["first_opening"]).any())
    closing = bool((arrays.machines["closes"][options["machine"]] < NEVER).any())
    some_setup = arrays.machines["default_setup"].any() or arrays.setups["ticks"].any()
    own_setups = any(
        option.setup > 0 for each in work.operations if each.options for option in each.options.values()
    )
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
        has_setups=own_setups or bool(some_setup and (operations["family"] != NONE).any()),
        has_calendars=has_calendars,
        has_deadlines=len(due_or_pinned) > 0 or has_calendars or closing,
    )


def _set_due_dates(fixed: FixedWork, work: OpenWork, operations: Records) -> float:
    """Returns what the fixed work adds to the objective."""
    shop, total, fixed_ends = fixed.shop, 0.0, fixed_job_ends(fixed)
    for job in shop.jobs:
        if job.id in work.blocked_jobs or (due := counted_from(shop, job, shop.goal)) is None:
            continue
        # Where fixed work is late already, open work adds only what it ends later still.
        later = max(due, fixed_ends.get(job.id, due))
        total += job.weight * (later - due)
        for number in work.job_ends.get(job.id, ()):
            operations[number].due, operations[number].weight = later, job.weight
    return total


def fixed_job_ends(fixed: FixedWork) -> dict[str, int]:
    return {job: end for (job, _), end in sorted(fixed.ends.items(), key=lambda item: item[1])}


def _setup_done(fixed: FixedWork, place: int, report: Progress) -> int:
    """The open time that a setup under way has had."""
    if fixed.is_finished(report):
        return NEVER
    state, since = fixed.arrays.machines[place], report.start
    then, now = (open_ticks_before(fixed.arrays.openings, state, time) for time in (since, fixed.shop.now))
    return now - then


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
    new_job = [index == 0 or entries[index - 1].job is not each.job for index, each in enumerate(entries)]
    operations["job"] = np.cumsum(new_job) - 1
    begins = np.array(new_job, bool) | np.array(
        [index - 1 not in each.awaited for index, each in enumerate(entries)], bool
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


def _link(entries: Sequence[OpenOperation], operations: Records) -> Indices:
    """For each operation with arcs besides its chain's, what it waits for and then what waits for it."""
    neighbours: dict[int, tuple[list[int], list[int]]] = {}
    for number, (each, chained) in enumerate(
        zip(entries, operations["job_predecessor"].tolist(), strict=True)
    ):
        for other in dict.fromkeys(each.awaited):
            if other != chained:
                neighbours.setdefault(number, ([], []))[0].append(other)
                neighbours.setdefault(other, ([], []))[1].append(number)
    links: list[int] = []
    for number, (awaited, waiting) in neighbours.items():
        spec = operations[number]
        spec.first_awaited, spec.first_waiting = len(links), len(links) + len(awaited)
        links += awaited + waiting
        spec.end_waiting = len(links)
    return np.array(links, INDEX)
