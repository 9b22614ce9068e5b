"""A shop's operations, machines and resources, ready to be looked up."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from fjsp_daemon.planner.needs import Needs
from fjsp_daemon.planner.routing import Routing
from fjsp_daemon.time.joint_time import joint_time
from fjsp_daemon.time.open_time import OpenTime
from fjsp_solver import Downtime, Job, Machine, Operation, OperationKey, Progress, Shop

NAMES_SHOWN = 5


class ShopIndex:
    def __init__(self, shop: Shop) -> None:
        self.jobs: dict[str, Job] = {}
        self.operations: dict[OperationKey, Operation] = {}
        self.machines = {machine.id: machine for machine in shop.all_machines}
        self.resources = {resource.id: resource for resource in shop.resources}
        self.needs = Needs(shop.resources)
        self._routings: dict[str, Routing] = {}
        for job in shop.jobs:
            self.add(job)

    def add(self, job: Job) -> None:
        self.jobs[job.id] = job
        self.operations.update(((job.id, step.id), step) for step in job.operations)

    def routing(self, job: str) -> Routing:
        if job not in self._routings:
            self._routings[job] = Routing(self.jobs[job].operations)
        return self._routings[job]

    def predecessors(self, key: OperationKey) -> Iterator[OperationKey]:
        yield from ((key[0], name) for name in self.routing(key[0]).before[key[1]])
        for job in self.operations[key].after:
            if job in self.jobs:
                yield from ((job, name) for name in self.routing(job).last_steps)

    def machine(self, name: str) -> Machine:
        """One that has left the shop is taken to have been always open."""
        return self.machines.get(name) or Machine(name)

    def open_time(self, machine: str, resources: Iterable[str] = ()) -> OpenTime:
        """Resources that the shop lacks are ignored."""
        held = (self.resources[name] for name in resources if name in self.resources)
        return joint_time([OpenTime.of(self.machine(machine)), *map(OpenTime.of, held)])

    def duration(self, key: OperationKey, machine: str, resources: Sequence[str] = ()) -> int:
        model = self.machine(machine)
        return work_time(self.needs.given_times(self.operations[key], model, resources)[0], model)


@lru_cache(maxsize=1024)
def exact(number: float) -> Fraction:
    """The fraction that a float such as 0.8 stands for."""
    return Fraction(number).limit_denominator(10**6) or Fraction(number)


def work_time(given: int, machine: Machine) -> int:
    """At the machine's efficiency."""
    efficiency = exact(machine.efficiency)
    return -(-given * efficiency.denominator // efficiency.numerator)


def given_time(work: int, machine: Machine) -> int:
    """The longest time in a routing that takes the machine no longer than `work`."""
    efficiency = exact(machine.efficiency)
    return work * efficiency.numerator // efficiency.denominator


def setup_before(step: Operation, machine: Machine, family: str | None) -> int:
    """On a place that is set up for this family."""
    own = step.setup.get(machine.id) if isinstance(step.setup, Mapping) else step.setup
    if own is None or (family, step.family) in machine.setups:
        return setup_time(machine, family, step.family)
    return 0 if family is not None and family == step.family else own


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
