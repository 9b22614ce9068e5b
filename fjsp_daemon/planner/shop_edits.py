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
    named = (name for fact in facts for name in (*fact.resources, *fact.setup_resources))
    left = [Resource(name, downtime=(Downtime(now),)) for name in dict.fromkeys(named) if name not in taken]
    gone = dict.fromkeys(fact.machine for fact in facts if fact.machine not in present)
    ends = {name: [f.end for f in facts if f.machine == name and f.end is not None] for name in gone}
    retired = [Machine(name, downtime=(Downtime(max([now, *ends[name]])),)) for name in gone]
    machines, resources = (*shop.all_machines, *retired), (*shop.resources, *left)
    return replace(shop, machines=machines, resources=resources, progress=facts, now=now)


def _with_known_resources(fact: Progress, known: Set[str]) -> Progress:
    if known >= {*fact.resources, *fact.setup_resources}:
        return fact
    resources, setters = (
        tuple(filter(known.__contains__, ids)) for ids in (fact.resources, fact.setup_resources)
    )
    return replace(fact, resources=resources, setup_resources=setters)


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
