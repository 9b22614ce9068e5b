"""A shop's operations, machines and resources, ready to be looked up."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from fjsp_daemon.planner.needs import Needs
from fjsp_daemon.planner.routing import Routing, hands_on_lots
from fjsp_daemon.time.joint_time import joint_time
from fjsp_daemon.time.open_time import OpenTime
from fjsp_solver import Downtime, Job, Machine, Operation, OperationKey, Progress, Resource, Shop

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

    def capacity(self, name: str) -> int | None:
        """Of a machine or resource."""
        return (self.resources.get(name) or self.machine(name)).capacity

    def holders(self, machine: str, resources: Iterable[str]) -> list[Machine | Resource]:
        """Resources that the shop lacks are ignored."""
        return [
            self.machine(machine),
            *(self.resources[name] for name in resources if name in self.resources),
        ]

    def open_time(self, machine: str, resources: Iterable[str] = ()) -> OpenTime:
        return joint_time([OpenTime.of(each) for each in self.holders(machine, resources)])

    def overlaps(self, earlier: OperationKey, later: OperationKey) -> bool:
        """Whether the later step may start once the earlier one has made its first lot."""
        return earlier[0] == later[0] and hands_on_lots(self.operations[earlier])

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


def longest_setup(step: Operation, machine: Machine) -> int:
    return max([machine.default_setup, *machine.setups.values(), setup_before(step, machine, None)])


def setup_time(machine: Machine, before: str | None, after: str | None) -> int:
    """From one family to another."""
    if before is None or after is None:
        return 0
    return machine.setups.get((before, after), 0 if before == after else machine.default_setup)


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


def name_some(keys: Iterable[OperationKey]) -> str:
    """Operations for a warning, which has to stay readable however many there are."""
    names = [f"job {job} operation {operation}" for job, operation in keys]
    more = f" and {len(names) - NAMES_SHOWN} more" if len(names) > NAMES_SHOWN else ""
    return ", ".join(names[:NAMES_SHOWN]) + more
