"""A shop with its progress, or with other operations."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import replace

from fjsp_solver import Downtime, Machine, Operation, OperationKey, Progress, Resource, Shop


def with_progress(shop: Shop, progress: Iterable[Progress], now: int) -> Shop:
    """A machine or resource that has left the shop still shows the work it did, and is down from now on."""
    present = {machine.id for machine in shop.all_machines}
    known = {resource.id for resource in shop.resources}
    facts = tuple(fact if fact.status == "done" else _with_known_resources(fact, known) for fact in progress)
    taken = {*present, *known, *(f.machine for f in facts), *(g for r in shop.resources for g in r.groups)}
    named = (name for fact in facts for name in _names(fact))
    left = [Resource(name, downtime=(Downtime(now),)) for name in dict.fromkeys(named) if name not in taken]
    gone = dict.fromkeys(fact.machine for fact in facts if fact.machine not in present)
    ends = {name: [f.end for f in facts if f.machine == name and f.end is not None] for name in gone}
    retired = [Machine(name, downtime=(Downtime(max([now, *ends[name]])),)) for name in gone]
    machines, resources = (*shop.all_machines, *retired), (*shop.resources, *left)
    return replace(shop, machines=machines, resources=resources, progress=facts, now=now)


def _names(fact: Progress) -> list[str]:
    return [*fact.resources, *fact.setup_resources, *(n for each in fact.segments for n in each.resources)]


def _with_known_resources(fact: Progress, known: Set[str]) -> Progress:
    if known >= {*_names(fact)}:
        return fact

    def kept(names: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for name in names if name in known)

    return replace(
        fact,
        resources=kept(fact.resources),
        setup_resources=kept(fact.setup_resources),
        segments=tuple(each._replace(resources=kept(each.resources)) for each in fact.segments),
    )


def with_steps(shop: Shop, steps: Mapping[OperationKey, Operation]) -> Shop:
    """With these operations in place of those that have their keys."""
    touched = {job for job, _ in steps}
    jobs = (
        replace(job, operations=tuple(steps.get((job.id, step.id), step) for step in job.operations))
        if job.id in touched
        else job
        for job in shop.jobs
    )
    return replace(shop, jobs=tuple(jobs)) if touched else shop


def started_keys(shop: Shop) -> set[OperationKey]:
    return {(fact.job, fact.operation) for fact in shop.progress if fact.status != "setup"}
