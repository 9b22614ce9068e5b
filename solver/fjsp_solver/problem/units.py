"""Numbers the machines' places and the resources' units."""

from collections import Counter
from collections.abc import Iterable, Sequence

from fjsp_solver.engine.arrays import NEVER, OPERATOR, TOOL
from fjsp_solver.model import MAX_TICKS, Downtime, Frozen, Machine, Needs, Operation, Progress, Shop
from fjsp_solver.problem.overlaps import Overlaps

NOBODY = "\0"
HIGHEST_PLACE = 10_000
"""A report or frozen work that names a higher one gets a free place instead."""


def listed(needs: Needs | None) -> tuple[str, ...]:
    return tuple(Counter(needs).elements()) if needs else ()


def goes_down(owner: Machine) -> int:
    """When it stops until further notice."""
    return min((downtime.start for downtime in owner.downtime if downtime.end is None), default=NEVER)


def handover_of(shop: Shop, step: Operation) -> int:
    ticks = shop.handover if step.handover is None else step.handover
    return NEVER if ticks is None or ticks >= MAX_TICKS else max(1, int(ticks))


class Units:
    def __init__(self, shop: Shop) -> None:
        self.machines = shop.all_machines
        resources = [
            Machine(r.id, calendar=r.calendar, downtime=r.downtime, capacity=r.capacity)
            for r in shop.resources
        ]
        self.owners = list(self.machines)
        """For each unit. A resource is given as a machine without setups."""
        self.of = {machine.id: [number] for number, machine in enumerate(self.machines)}
        self.unlimited: set[str] = set()
        self.groups: dict[str, list[str]] = {resource.id: [resource.id] for resource in shop.resources}
        """The resources that each name in a need stands for."""
        for resource in shop.resources:
            for group in dict.fromkeys(resource.groups):
                if group != resource.id:
                    self.groups.setdefault(group, []).append(resource.id)
        self._overlaps = Overlaps(shop.now)
        several = any(owner.capacity != 1 for owner in (*self.machines, *resources))
        demand = self._demand(shop) if several else Counter()
        for owner in (*self.machines, *resources):
            units = self.of.setdefault(owner.id, [])
            capacity = owner.capacity
            if capacity is None or (owner.id in self.groups and capacity > max(1, demand[owner.id])):
                self.unlimited.add(owner.id)
                capacity = 1
            for _ in range(len(units), min(capacity, max(1, demand[owner.id]))):
                units.append(len(self.owners))
                self.owners.append(owner)
        self.nobody: int | None = None
        """Who is down for good. It bars a setup whose needs cannot be met, and stands for no relief."""
        kinds = {
            each.id: OPERATOR if each.kind == "operator" else TOOL for each in shop.resources if each.kind
        }
        steps = (step for job in shop.jobs for step in job.operations)
        has_setters = any(each.setup_needs for each in self.machines) or (
            resources and any(each.setup_needs for each in steps)
        )
        if has_setters or OPERATOR in kinds.values():
            self.nobody, self.of[NOBODY] = len(self.owners), [len(self.owners)]
            self.owners.append(Machine(NOBODY, downtime=[Downtime(shop.now)]))
        self.kinds = [kinds.get(owner.id, 0) for owner in self.owners]

    def place_of(self, unit: int) -> int | None:
        owner = self.owners[unit]
        if owner.capacity in (1, None):
            return None
        return 0 if unit < len(self.machines) else unit - self.of[owner.id][1] + 1

    def unit_of(self, machine: str, place: int | None) -> int | None:
        units = self.of[machine]
        return units[place] if place is not None and 0 <= place < len(units) else None

    def known(self, ids: Iterable[str]) -> list[str]:
        """Those that are resources of the shop."""
        return [id for id in ids if id in self.groups and id in self.of]

    def ids(self, units: Iterable[int]) -> tuple[str, ...]:
        """In the order of the shop's resources."""
        return tuple(self.owners[unit].id for unit in sorted(units))

    def go_together(self, units: Iterable[int], ticks: int = 1) -> bool:
        """Whether all keep being open together for so long. Downtime is left out."""
        return self.relay_for(([unit] for unit in units), ticks)

    def relay_for(self, crews: Iterable[Sequence[int]], ticks: int) -> bool:
        """The same for the time in which any unit of each crew is there."""
        return self._overlaps.keep_lasting(
            ([self.owners[unit].calendar for unit in crew] for crew in crews), ticks
        )

    def has_short_breaks(self, unit: int, handover: int) -> bool:
        return self._overlaps.has_breaks_under(self.owners[unit].calendar, handover)

    def _demand(self, shop: Shop) -> Counter[str]:
        """No more units than this can be in use at once, so a huge capacity costs nothing."""
        steps = [step for job in shop.jobs for step in job.operations]
        demand = Counter(machine for step in steps for machine in step.durations)
        names = Counter(name for step in steps for name in (*listed(step.needs), *listed(step.setup_needs)))
        names.update(name for step in steps for times in (step.by or {}).values() for name in times)
        for machine in self.machines:
            for name in (*listed(machine.needs), *listed(machine.setup_needs)):
                names[name] += demand[machine.id]
        for name, count in names.items():
            demand.update(dict.fromkeys(self.groups[name], count))
        demand.update(name for report in shop.progress for name in (report.machine, *report.resources))
        entries: list[Progress | Frozen] = [*shop.progress, *shop.frozen]
        for entry in entries:
            demand[entry.machine] = max(demand[entry.machine], min((entry.place or 0) + 1, HIGHEST_PLACE))
        return demand
