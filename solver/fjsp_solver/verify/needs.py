"""What an operation needs on a machine, which resources can fill that, and how long it then takes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set
from fractions import Fraction
from functools import lru_cache

from fjsp_solver.model import Machine, Needs, Operation, Resource


class Resources:
    """A shop's resources, by id and by group."""

    def __init__(self, resources: Sequence[Resource]) -> None:
        self.by_id = {resource.id: resource for resource in resources}
        self.operators = {resource.id for resource in resources if resource.kind == "operator"}
        self.tools = {resource.id for resource in resources if resource.kind == "tool"}
        self._members: dict[str, set[str]] = defaultdict(set)
        for resource in resources:
            for name in (resource.id, *resource.groups):
                self._members[name].add(resource.id)

    def known(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if name in self.by_id]

    def tools_among(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if name in self.tools]

    def for_work(self, step: Operation, machine: Machine) -> list[Set[str]]:
        """For each unit that is needed, the resources that would do. The need of `by` comes last."""
        wanted = self._wanted(step.needs, machine.needs)
        if by := self.by_ticks(step, machine):
            wanted.append(by.keys())
        return wanted

    def for_setup(self, step: Operation, machine: Machine) -> list[Set[str]]:
        return self._wanted(step.setup_needs, machine.setup_needs)

    def by_ticks(self, step: Operation, machine: Machine) -> dict[str, int]:
        """The work time with each resource that can fill the need of `by`."""
        by = step.by.get(machine.id) if step.by else None
        if not by:
            return {}
        ticks = {
            member: by[name] for name in sorted(by, key=by.__getitem__) for member in self._members[name]
        }
        return {name: scaled(by.get(name, longest), machine) for name, longest in ticks.items()}

    def work_times(self, step: Operation, machine: Machine, held: Sequence[str]) -> list[int]:
        """Shortest first, one for each way in which the resources fill as many needs as they can.

        On a machine that its routing does not list, an operation is taken to need its shortest time.
        """
        times = set()
        if by := self.by_ticks(step, machine):
            others, units = self._wanted(step.needs, machine.needs), Counter(held)
            most = filled([*others, by.keys()], units)
            times = {by[it] for it in units if it in by and filled(others, units - Counter([it])) == most - 1}
        if times:
            return sorted(times)
        return [scaled(step.durations.get(machine.id, min(step.durations.values(), default=0)), machine)]

    def _wanted(self, *needs: Needs | None) -> list[Set[str]]:
        return [self._members[name] for name in unit_names(*needs)]


def unit_names(*needs: Needs | None) -> list[str]:
    """The resource or group, once for each unit."""
    names: list[str] = []
    for each in filter(None, needs):
        names += Counter(each).elements() if isinstance(each, Mapping) else each
    return names


def has_setup_needs(step: Operation, machine: Machine) -> bool:
    """If not, the setup is done by the resources of the work."""
    return step.setup_needs is not None or machine.setup_needs is not None


def fills_exactly(wanted: Sequence[Set[str]], held: Sequence[str]) -> bool:
    if len(wanted) != len(held):
        return False
    in_order = all(name in options for name, options in zip(held, wanted, strict=True))
    return in_order or filled(wanted, Counter(held)) == len(wanted)


def filled(wanted: Sequence[Set[str]], units: Mapping[str, int]) -> int:
    """The most needs that so many units of each resource can fill: a bipartite matching."""
    takers: dict[str, list[int]] = {name: [] for name in units}

    def fill(need: int, seen: set[str]) -> bool:
        options = [name for name in takers if name in wanted[need] and name not in seen]
        for name in options:
            if len(takers[name]) < units[name]:
                takers[name].append(need)
                return True
        seen.update(options)
        for name in options:
            for unit, other in enumerate(takers[name]):
                if fill(other, seen):
                    takers[name][unit] = need
                    return True
        return False

    return sum(fill(need, set()) for need in range(len(wanted)))


@lru_cache(maxsize=1024)
def exact(number: float) -> Fraction:
    """The fraction that a float such as 0.8 stands for."""
    value = Fraction(float(number))
    return value.limit_denominator(10**6) or value


def scaled(ticks: int, machine: Machine) -> int:
    if machine.efficiency == 1:
        return ticks
    efficiency = exact(machine.efficiency)
    return -(-int(ticks) * efficiency.denominator // efficiency.numerator)
