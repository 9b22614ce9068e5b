"""Numbers the machines' places and the resources' units."""

from collections import Counter
from collections.abc import Iterable
from itertools import islice

from fjsp_solver.calendars import Calendar, Span
from fjsp_solver.engine.arrays import NEVER
from fjsp_solver.model import Downtime, Frozen, Machine, Needs, Progress, Shop

PROBED_OPENINGS = 800
"""Calendars count as going together if they still overlap in the second half of so many openings."""
NOBODY = "\0"
HIGHEST_PLACE = 10_000
"""A report or frozen work that names a higher one gets a free place instead."""


def listed(needs: Needs | None) -> tuple[str, ...]:
    return tuple(Counter(needs).elements()) if needs else ()


def goes_down(owner: Machine) -> int:
    """When it stops until further notice."""
    return min((downtime.start for downtime in owner.downtime if downtime.end is None), default=NEVER)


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
        self._now = shop.now
        self._openings: dict[int, list[Span]] = {}
        self._joint: dict[frozenset[int], float] = {}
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
        """A setter who is down for good. It bars a setup whose needs cannot be met."""
        steps = (step for job in shop.jobs for step in job.operations)
        if (resources and any(step.setup_needs for step in steps)) or any(
            each.setup_needs for each in self.machines
        ):
            self.nobody, self.of[NOBODY] = len(self.owners), [len(self.owners)]
            self.owners.append(Machine(NOBODY, downtime=[Downtime(shop.now)]))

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

    def longest_joint_opening(self, units: Iterable[int]) -> float:
        """That keeps coming back. Downtime is left out."""
        calendars = {id(found): found for unit in units if (found := self.owners[unit].calendar) is not None}
        key = frozenset(calendars)
        if key not in self._joint:
            self._joint[key] = self._probe(list(calendars.values()))
        return self._joint[key]

    def _probe(self, calendars: list[Calendar]) -> float:
        limited = {each.longest_opening: each for each in calendars if each.longest_opening is not None}
        calendars = [each for each in calendars if each.longest_opening is not None]
        if len(calendars) < 2 or 0 in limited:
            return min(limited, default=float("inf"))
        end = max(self._first_openings(each)[-1][1] for each in calendars)
        start = (self._now + end) // 2
        joint = [(start, end)]
        for calendar in calendars:
            pieces = (piece for span in joint for piece in calendar.openings(*span))
            joint = _joined(islice(pieces, 100 * PROBED_OPENINGS))
        return max((last - first for first, last in joint), default=0)

    def _first_openings(self, calendar: Calendar) -> list[Span]:
        if id(calendar) not in self._openings:
            found, window = [], 4 * PROBED_OPENINGS * (calendar.longest_opening or 1)
            for _ in range(12):
                found = list(islice(calendar.openings(self._now, self._now + window), PROBED_OPENINGS))
                if len(found) == PROBED_OPENINGS:
                    break
                window *= 4
            self._openings[id(calendar)] = found or [(self._now, self._now + 1)]
        return self._openings[id(calendar)]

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


def _joined(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, end in spans:
        joined.append((joined.pop()[0] if joined and joined[-1][1] >= start else start, end))
    return joined
