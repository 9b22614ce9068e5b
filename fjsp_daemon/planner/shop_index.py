"""A shop's operations, machines and resources, ready to be looked up."""

from collections.abc import Iterable, Iterator, Sequence

from fjsp_daemon.planner.machine_times import work_time
from fjsp_daemon.planner.needs import Needs
from fjsp_daemon.planner.routing import Routing, hands_on_lots
from fjsp_daemon.time.joint_time import joint_time
from fjsp_daemon.time.open_time import OpenTime
from fjsp_solver import MAX_TICKS, Job, Machine, Operation, OperationKey, Resource, Shop


class ShopIndex:
    def __init__(self, shop: Shop) -> None:
        self.jobs: dict[str, Job] = {}
        self.operations: dict[OperationKey, Operation] = {}
        self.machines = {machine.id: machine for machine in shop.all_machines}
        self.resources = {resource.id: resource for resource in shop.resources}
        self.needs = Needs(shop.resources)
        self._handover = shop.handover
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

    def presence(self, resources: Iterable[str]) -> OpenTime:
        """When they are all there, whatever the machines do."""
        return joint_time([OpenTime.of(self.resources[name]) for name in resources if name in self.resources])

    def is_gone(self, name: str, by: int) -> bool:
        """Whether a machine or resource is down until further notice by then."""
        downtime = (self.resources.get(name) or self.machine(name)).downtime
        return any(down.end is None and down.start <= by for down in downtime)

    def is_tool(self, name: str) -> bool:
        return name in self.resources and self.resources[name].kind == "tool"

    def is_operator(self, name: str) -> bool:
        return name in self.resources and self.resources[name].kind == "operator"

    def operators(self, resources: Iterable[str]) -> list[str]:
        """Those of no kind may be people too."""
        return [name for name in resources if not self.is_tool(name)]

    def handover(self, key: OperationKey) -> int | None:
        """None if it is off."""
        own = self.operations[key].handover
        ticks = self._handover if own is None else own
        return None if ticks is None or ticks >= MAX_TICKS else ticks

    def hands_over(self, key: OperationKey, resources: Iterable[str]) -> bool:
        """Whether any of them is relieved when away, and is free while the work is stopped."""
        return self.handover(key) is not None and any(map(self.is_operator, resources))

    def givers(self, key: OperationKey) -> list[OperationKey]:
        """The steps that it takes transfer lots from."""
        return [other for other in self.predecessors(key) if self.overlaps(other, key)]

    def overlaps(self, earlier: OperationKey, later: OperationKey) -> bool:
        """Whether the later step may start once the earlier one has made its first lot."""
        return earlier[0] == later[0] and hands_on_lots(self.operations[earlier])

    def duration(self, key: OperationKey, machine: str, resources: Sequence[str] = ()) -> int:
        model = self.machine(machine)
        return work_time(self.needs.given_times(self.operations[key], model, resources)[0], model)
