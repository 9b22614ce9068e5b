"""Refusing shops that contradict themselves, before compiled code could trip over them."""

import graphlib
import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from fractions import Fraction
from numbers import Integral, Real
from typing import get_args

from fjsp_solver.model import (
    MAX_TICKS,
    Job,
    Machine,
    Needs,
    Objective,
    Operation,
    Resource,
    Segment,
    Shop,
    ShopError,
)

MAX_WEIGHT = 1e15
MAX_COUNT = 100
"""Of the units that one need takes."""
MIN_EFFICIENCY = 1e-6
MAX_SPREAD = 10


def validate(shop: Shop) -> None:
    if shop.goal not in get_args(Objective):
        raise ShopError(f"unknown objective {shop.goal!r}; choose one of {', '.join(get_args(Objective))}")
    _instants("now and origin", shop.now, shop.origin, optional=False)
    _longest("handover", (shop.handover or 0,))
    _check_spread("the shop", shop.spread)
    machines = shop.all_machines
    _distinct("machine", (machine.id for machine in machines))
    _distinct("job", (job.id for job in shop.jobs))
    machine_ids = {machine.id for machine in machines}
    names = _check_resources(shop.resources, machine_ids)
    longest_setup = max((_check_machine(machine, names) for machine in machines), default=0)
    efficiencies = {
        machine.id: Fraction(float(machine.efficiency)).limit_denominator(10**6)
        for machine in machines
        if machine.efficiency != 1
    }
    span = sum(
        _check_job(job, machine_ids, names, efficiencies) + longest_setup * len(job.operations)
        for job in shop.jobs
    )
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


def _is_positive(value: object) -> bool:
    return isinstance(value, int | float | Real) and not value <= 0 and value < 1e300


def _check_spread(where: str, spread: object) -> None:
    if not (isinstance(spread, int | float | Real) and 0 <= float(spread) <= MAX_SPREAD):
        raise ShopError(f"{where}: the spread must be a number from 0 to {MAX_SPREAD}, not {spread!r}")


def _check_list(where: str, keyword: str, names: object) -> None:
    if isinstance(names, str):
        raise ShopError(f"{where}: `{keyword}` must be a list, not the text {names!r}")


def _check_availability(where: str, holder: Machine | Resource) -> None:
    for downtime in holder.downtime:
        _instants(f"downtime of {where}", downtime.start, optional=False)
        _instants(f"downtime of {where}", downtime.end)
        if downtime.end is not None and downtime.end < downtime.start:
            raise ShopError(f"downtime of {where} ends before it starts")
    capacity = holder.capacity
    if capacity is not None and not (isinstance(capacity, int | Integral) and capacity >= 1):
        raise ShopError(f"{where}: the capacity must be a whole number of at least 1, not {capacity!r}")


def _check_resources(resources: Sequence[Resource], machine_ids: Set[str]) -> set[str]:
    """Returns the names that a need can have."""
    _distinct("resource", (resource.id for resource in resources))
    groups: set[str] = set()
    for resource in resources:
        _check_availability(f"resource {resource.id}", resource)
        _check_list(f"resource {resource.id}", "groups", resource.groups)
        if resource.kind not in (None, "operator", "tool"):
            raise ShopError(
                f"resource {resource.id}: the kind must be operator or tool, not {resource.kind!r}"
            )
        groups.update(resource.groups)
    for resource in resources:
        if resource.id in machine_ids:
            raise ShopError(f"resource {resource.id} has the id of a machine")
        if resource.id in groups:
            raise ShopError(f"resource {resource.id} has the name of a group")
    return groups | {resource.id for resource in resources}


def _check_needs(where: str, keyword: str, needs: Needs | None, names: Set[str]) -> None:
    if not needs:
        return
    _check_list(where, keyword, needs)
    if not isinstance(needs, Mapping) and len(needs) <= MAX_COUNT and all(name in names for name in needs):
        return
    for name, count in (needs if isinstance(needs, Mapping) else Counter(needs)).items():
        if name not in names:
            raise ShopError(f"{where}: `{keyword}` names the unknown resource or group {name}")
        if not (isinstance(count, int | Integral) and 1 <= count <= MAX_COUNT):
            fault = f"must be a whole number from 1 to {MAX_COUNT}, not {count!r}"
            raise ShopError(f"{where}: the count of {name} in `{keyword}` {fault}")


def _check_machine(machine: Machine, names: Set[str]) -> int:
    """Returns its longest setup."""
    where = f"machine {machine.id}"
    _check_availability(where, machine)
    if not (_is_positive(machine.efficiency) and machine.efficiency >= MIN_EFFICIENCY):
        fault = f"must be a finite number of at least {MIN_EFFICIENCY:f}, not {machine.efficiency!r}"
        raise ShopError(f"{where}: the efficiency {fault}")
    if machine.spread is not None:
        _check_spread(where, machine.spread)
    _check_needs(where, "needs", machine.needs, names)
    _check_needs(where, "setup_needs", machine.setup_needs, names)
    return _longest(f"setups of machine {machine.id}", [machine.default_setup, *machine.setups.values()])


def _check_job(job: Job, machine_ids: set[str], names: Set[str], efficiencies: Mapping[str, Fraction]) -> int:
    """Returns the most time that its own work can take."""
    _instants(f"job {job.id}", job.release, job.due)
    if not job.operations:
        raise ShopError(f"job {job.id} has no operations")
    if not (isinstance(job.weight, int | float | Real) and 0 <= job.weight <= MAX_WEIGHT):
        raise ShopError(f"job {job.id}: the weight must be a number from 0 to {MAX_WEIGHT:g}")
    _distinct(f"job {job.id}: operation", (step.id for step in job.operations))
    span, branches = 0, False
    for step in job.operations:
        where = f"job {job.id}, operation {step.id}"
        if not step.durations:
            raise ShopError(f"{where} names no machine")
        if not machine_ids.issuperset(step.durations):
            raise ShopError(f"{where} names the unknown machine {min(set(step.durations) - machine_ids)}")
        if isinstance(step.after, str):
            raise ShopError(f"{where}: `after` must be a list of job ids")
        span += _longest(where, step.durations.values()) + _longest(where, (step.lag,))
        if step.spread is not None:
            _check_spread(where, step.spread)
        if step.needs or step.setup_needs:
            _check_needs(where, "needs", step.needs, names)
            _check_needs(where, "setup_needs", step.setup_needs, names)
        if step.release is not None:
            _instants(where, step.release)
        if step.transfer_quantity is not None:
            _check_quantities(where, step)
        if step.handover is not None:
            _longest(f"{where}, `handover`", (step.handover,))
        if step.paused_at is not None or step.quantity_done:
            _check_part_done(where, step)
        if step.setup is not None or step.fixed_durations:
            span += _check_setup_and_fixed_part(where, step)
        if step.by or (efficiencies and not efficiencies.keys().isdisjoint(step.durations)):
            span += max(
                0, _longest_work(where, step, names, efficiencies) - int(max(step.durations.values()))
            )
        branches = branches or step.follows is not None
    if branches:
        _check_routing(job)
    return span


def _check_quantities(where: str, step: Operation) -> None:
    for keyword, value in (("quantity", step.quantity), ("transfer_quantity", step.transfer_quantity)):
        if not _is_positive(value):
            raise ShopError(f"{where}: `{keyword}` must be a finite number above 0, not {value!r}")


def _check_part_done(where: str, step: Operation) -> None:
    _instants(f"{where}, `paused_at`", step.paused_at, optional=False)
    done = step.quantity_done
    if not (
        _is_positive(step.quantity) and isinstance(done, int | float | Real) and 0 <= done <= step.quantity
    ):
        raise ShopError(f"{where}: `quantity_done` must be a number from 0 to its quantity, not {done!r}")


def _check_by_machine(where: str, keyword: str, step: Operation, entries: object) -> None:
    if not isinstance(entries, Mapping):
        raise ShopError(f"{where}: `{keyword}` must be a mapping by machine, not {entries!r}")
    for machine in entries:
        if machine not in step.durations:
            raise ShopError(f"{where}: `{keyword}` names the machine {machine}, which `durations` does not")


def _check_setup_and_fixed_part(where: str, step: Operation) -> int:
    """Returns its longest setup."""
    if step.fixed_durations:
        _check_by_machine(where, "fixed_durations", step, step.fixed_durations)
        _longest(f"{where}, `fixed_durations`", step.fixed_durations.values())
    if isinstance(step.setup, Mapping):
        _check_by_machine(where, "setup", step, step.setup)
        return _longest(f"{where}, `setup`", step.setup.values())
    return 0 if step.setup is None else _longest(f"{where}, `setup`", (step.setup,))


def _longest_work(where: str, step: Operation, names: Set[str], efficiencies: Mapping[str, Fraction]) -> int:
    ticks = dict(step.durations)
    if step.by:
        _check_by_machine(where, "by", step, step.by)
        for machine, choices in step.by.items():
            if not (isinstance(choices, Mapping) and choices):
                raise ShopError(f"{where}: `by` must give the ticks of a resource or group on {machine}")
            _check_needs(where, "by", list(choices), names)
            ticks[machine] = max(ticks[machine], _longest(f"{where}, `by`", choices.values()))
    return max(
        math.ceil(int(work) / efficiencies[name]) if name in efficiencies else int(work)
        for name, work in ticks.items()
    )


def _check_routing(job: Job) -> None:
    ids = [step.id for step in job.operations]
    known, earlier = set(ids), {}
    for position, step in enumerate(job.operations):
        where = f"job {job.id}, operation {step.id}"
        _check_list(where, "follows", step.follows)
        earlier[step.id] = ids[max(0, position - 1) : position] if step.follows is None else step.follows
        for name in earlier[step.id]:
            if name not in known:
                raise ShopError(f"{where} follows the unknown operation {name}")
    try:
        graphlib.TopologicalSorter(earlier).prepare()
    except graphlib.CycleError as cycle:
        raise ShopError(f"job {job.id}: operations follow each other: {' -> '.join(cycle.args[1])}") from None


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
            _check_list(where, "resources", entry.resources)
            _check_list(where, "setup_resources", getattr(entry, "setup_resources", ()))
            for segments in (getattr(entry, name, ()) for name in ("segments", "setup_segments")):
                _check_segments(where, segments)
            place = getattr(entry, "place", None)
            if place is not None and not _is_tick(place, 0):
                raise ShopError(f"{where}: the place must be a whole number from 0, not {place!r}")
    resource_ids = {resource.id for resource in shop.resources}
    for pin in shop.pins:
        for name in pin.resources:
            if name not in resource_ids:
                where = f"pin for job {pin.job}, operation {pin.operation}"
                raise ShopError(f"{where} names the unknown resource {name}")
    _instants("frozen work", *(frozen.before for frozen in shop.frozen))
    for report in shop.progress:
        where = f"progress for job {report.job}, operation {report.operation}"
        _instants(where, report.end, report.reported_at, report.setup_start)
        _longest(where, (report.remaining or 0,))
        if report.status not in ("setup", "running", "done"):
            raise ShopError(f"{where}: the status must be setup, running or done, not {report.status!r}")
        if report.status == "done" and (report.end is None or report.end < report.start):
            raise ShopError(f"{where}: done work needs an end, no earlier than its start")


def _check_segments(where: str, segments: Sequence[Segment]) -> None:
    edges = [edge for segment in segments for edge in segment[:2]]
    _instants(where, *edges, optional=False)
    if edges != sorted(edges):
        raise ShopError(f"{where}: its segments must be in order, and may not overlap")
