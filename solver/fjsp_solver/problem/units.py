"""Numbers the machines' places and the resources' units."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise

from fjsp_solver.calendars import Calendar, Span
from fjsp_solver.engine.arrays import NEVER, OPERATOR, TOOL
from fjsp_solver.model import MAX_TICKS, Downtime, Frozen, Machine, Needs, Operation, Progress, Shop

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
        """Who is down for good. It bars a setup whose needs cannot be met, and stands for no relief."""
        kinds = {
            each.id: OPERATOR if each.kind == "operator" else TOOL for each in shop.resources if each.kind
        }
        steps = (step for job in shop.jobs for step in job.operations)
        has_setters = resources and any(each.setup_needs for each in (*self.machines, *steps))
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

    def longest_joint_opening(self, units: Iterable[int]) -> float:
        """That keeps coming back. Downtime is left out."""
        calendars = {id(found): found for unit in units if (found := self.owners[unit].calendar) is not None}
        key = frozenset(calendars)
        if key not in self._joint:
            self._joint[key] = self._probe(list(calendars.values()))
        return self._joint[key]

    def longest_relayed_opening(self, crews: Sequence[Sequence[int]]) -> float:
        """The same for the time in which any unit of each crew is there."""
        listed = ([self.owners[unit].calendar for unit in crew] for crew in crews)
        closing = [
            [each for each in crew if each is not None]
            for crew in listed
            if all(each is not None and each.longest_opening is not None for each in crew)
        ]
        return self._longest_shared(closing) if closing else float("inf")

    def has_short_breaks(self, unit: int, handover: int) -> bool:
        calendar = self.owners[unit].calendar
        if calendar is None or calendar.longest_opening is None:
            return False
        return any(
            0 < start - end < handover for (_, end), (start, _) in pairwise(self._first_openings(calendar))
        )

    def _probe(self, calendars: list[Calendar]) -> float:
        limited = {each.longest_opening: each for each in calendars if each.longest_opening is not None}
        calendars = [each for each in calendars if each.longest_opening is not None]
        if len(calendars) < 2 or 0 in limited:
            return min(limited, default=float("inf"))
        return self._longest_shared([[each] for each in calendars])

    def _longest_shared(self, crews: list[list[Calendar]]) -> float:
        end = max(self._first_openings(each)[-1][1] for crew in crews for each in crew)
        joint = [((self._now + end) // 2, end)]
        for crew in crews:
            pieces = ((piece for span in joint for piece in each.openings(*span)) for each in crew)
            joint = joined(piece for each in pieces for piece in islice(each, 100 * PROBED_OPENINGS))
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


def joined(spans: Iterable[Span]) -> list[Span]:
    """In order, with those that touch or overlap made one."""
    found: list[Span] = []
    for start, end in sorted(spans):
        if found and found[-1][1] >= start:
            found[-1] = found[-1][0], max(end, found[-1][1])
        else:
            found.append((start, end))
    return found
