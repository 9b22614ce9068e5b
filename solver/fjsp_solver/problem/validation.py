"""Refusing shops that contradict themselves, before compiled code could trip over them."""

import graphlib
from collections import Counter
from collections.abc import Hashable, Iterable
from numbers import Integral, Real
from typing import get_args

from fjsp_solver.model import MAX_TICKS, Job, Machine, Objective, Shop, ShopError

MAX_WEIGHT = 1e15


def validate(shop: Shop) -> None:
    if shop.goal not in get_args(Objective):
        raise ShopError(f"unknown objective {shop.goal!r}; choose one of {', '.join(get_args(Objective))}")
    _instants("now and origin", shop.now, shop.origin, optional=False)
    machines = shop.all_machines
    _distinct("machine", (machine.id for machine in machines))
    _distinct("job", (job.id for job in shop.jobs))
    machine_ids = {machine.id for machine in machines}
    longest_setup = max((_check_machine(machine) for machine in machines), default=0)
    span = sum(_check_job(job, machine_ids) + longest_setup * len(job.operations) for job in shop.jobs)
    if span > MAX_TICKS:
        raise ShopError(f"the work adds up to {span} ticks; the limit is {MAX_TICKS}")
    jobs_in_assembly_order(shop)
    _check_references(shop)


def jobs_in_assembly_order(shop: Shop) -> list[Job]:
    """Each job after all those that it waits for."""
    by_id = {job.id: job for job in shop.jobs}
    awaited = {job.id: [name for step in job.operations for name in step.after] for job in shop.jobs}
    if not any(awaited.values()):
        return list(shop.jobs)
    for job, names in awaited.items():
        for name in names:
            if name not in by_id:
                raise ShopError(f"job {job} waits for the unknown job {name}")
    try:
        return [by_id[name] for name in graphlib.TopologicalSorter(awaited).static_order()]
    except graphlib.CycleError as cycle:
        raise ShopError(f"jobs wait for each other: {' -> '.join(cycle.args[1])}") from None


def _distinct(what: str, names: Iterable[Hashable]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ShopError(f"{what} {name} is listed {count} times")


def _is_tick(value: object, least: int) -> bool:
    return isinstance(value, int | Integral) and least <= int(value) <= MAX_TICKS


def _instants(where: str, *values: int | None, optional: bool = True) -> None:
    for value in values:
        if not (optional and value is None) and not _is_tick(value, -MAX_TICKS):
            raise ShopError(f"{where}: {value!r} is not a whole number of ticks within ±{MAX_TICKS}")


def _longest(where: str, lengths: Iterable[int]) -> int:
    longest = 0
    for length in lengths:
        if not (type(length) is int and 0 <= length <= MAX_TICKS) and not _is_tick(length, 0):
            raise ShopError(f"{where}: {length!r} is not a whole number of ticks from 0 to {MAX_TICKS}")
        if length > longest:
            longest = int(length)
    return longest


def _check_machine(machine: Machine) -> int:
    """Returns its longest setup."""
    for downtime in machine.downtime:
        _instants(f"downtime of machine {machine.id}", downtime.start, optional=False)
        _instants(f"downtime of machine {machine.id}", downtime.end)
        if downtime.end is not None and downtime.end < downtime.start:
            raise ShopError(f"downtime of machine {machine.id} ends before it starts")
    return _longest(f"setups of machine {machine.id}", [machine.default_setup, *machine.setups.values()])


def _check_job(job: Job, machine_ids: set[str]) -> int:
    """Returns the most time that its own work can take."""
    _instants(f"job {job.id}", job.release, job.due)
    if not job.operations:
        raise ShopError(f"job {job.id} has no operations")
    if not (isinstance(job.weight, int | float | Real) and 0 <= job.weight <= MAX_WEIGHT):
        raise ShopError(f"job {job.id}: the weight must be a number from 0 to {MAX_WEIGHT:g}")
    _distinct(f"job {job.id}: operation", (step.id for step in job.operations))
    span = 0
    for step in job.operations:
        where = f"job {job.id}, operation {step.id}"
        if not step.durations:
            raise ShopError(f"{where} names no machine")
        if not machine_ids.issuperset(step.durations):
            raise ShopError(f"{where} names the unknown machine {min(set(step.durations) - machine_ids)}")
        if isinstance(step.after, str):
            raise ShopError(f"{where}: `after` must be a list of job ids")
        if step.release is not None:
            _instants(where, step.release)
        span += _longest(where, step.durations.values()) + _longest(where, (step.lag,))
    return span


def _check_references(shop: Shop) -> None:
    if not (shop.pins or shop.progress or shop.frozen):
        return
    known = {(job.id, step.id) for job in shop.jobs for step in job.operations}
    for what, entries in (("pin", shop.pins), ("progress", shop.progress), ("frozen work", shop.frozen)):
        _distinct(f"{what} for", ((entry.job, entry.operation) for entry in entries))
        for entry in entries:
            where = f"{what} for job {entry.job}, operation {entry.operation}"
            if (entry.job, entry.operation) not in known:
                raise ShopError(f"{where}: there is no such operation")
            _instants(where, entry.start, optional=what == "pin")
    _instants("frozen work", *(frozen.before for frozen in shop.frozen))
    for report in shop.progress:
        where = f"progress for job {report.job}, operation {report.operation}"
        _instants(where, report.end, report.reported_at, report.setup_start)
        _longest(where, (report.remaining or 0,))
        if report.status not in ("setup", "running", "done"):
            raise ShopError(f"{where}: the status must be setup, running or done, not {report.status!r}")
        if report.status == "done" and (report.end is None or report.end < report.start):
            raise ShopError(f"{where}: done work needs an end, no earlier than its start")
