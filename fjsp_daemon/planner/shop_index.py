"""A shop's operations and machines, ready to be looked up."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from fjsp_daemon.time.open_time import OpenTime
from fjsp_solver import Downtime, Machine, Operation, OperationKey, Progress, Shop

NAMES_SHOWN = 5


class ShopIndex:
    def __init__(self, shop: Shop) -> None:
        self.operations: dict[OperationKey, Operation] = {
            (job.id, step.id): step for job in shop.jobs for step in job.operations
        }
        self.machines = {machine.id: machine for machine in shop.all_machines}
        steps = [((job.id, a.id), (job.id, b.id)) for job in shop.jobs for a, b in pairwise(job.operations)]
        self._previous = {later: earlier for earlier, later in steps}
        self._last = {job.id: (job.id, job.operations[-1].id) for job in shop.jobs if job.operations}

    def predecessors(self, key: OperationKey) -> Iterator[OperationKey]:
        if key in self._previous:
            yield self._previous[key]
        yield from (self._last[job] for job in self.operations[key].after if job in self._last)

    def machine(self, name: str) -> Machine:
        """One that has left the shop is taken to have been always open."""
        return self.machines.get(name) or Machine(name)

    def open_time(self, machine: str) -> OpenTime:
        return OpenTime.of(self.machine(machine))

    def duration(self, key: OperationKey, machine: str) -> int:
        """On a machine that the routing does not list, the shortest that it does."""
        durations = self.operations[key].durations
        return durations[machine] if machine in durations else min(durations.values(), default=0)


def setup_time(machine: Machine, before: str | None, after: str | None) -> int:
    """From one family to another."""
    if before is None or after is None:
        return 0
    return machine.setups.get((before, after), 0 if before == after else machine.default_setup)


def with_progress(shop: Shop, progress: Iterable[Progress], now: int) -> Shop:
    """A machine that has left the shop still shows the work it did, and is down from now on."""
    facts = tuple(progress)
    present = {machine.id for machine in shop.all_machines}
    gone = dict.fromkeys(fact.machine for fact in facts if fact.machine not in present)
    ends = {name: [f.end for f in facts if f.machine == name and f.end is not None] for name in gone}
    retired = [Machine(name, downtime=(Downtime(max([now, *ends[name]])),)) for name in gone]
    return replace(shop, machines=(*shop.all_machines, *retired), progress=facts, now=now)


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


def name_some(keys: Iterable[OperationKey]) -> str:
    """Operations for a warning, which has to stay readable however many there are."""
    names = [f"job {job} operation {operation}" for job, operation in keys]
    more = f" and {len(names) - NAMES_SHOWN} more" if len(names) > NAMES_SHOWN else ""
    return ", ".join(names[:NAMES_SHOWN]) + more
