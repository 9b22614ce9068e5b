"""Which resources an operation needs on a machine, and which of some given ones can fill those needs."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from fjsp_solver import Machine, Operation, Resource

Need = Collection[str]
"""One unit of any of these resources."""


class Needs:
    def __init__(self, resources: Iterable[Resource]) -> None:
        self._members: defaultdict[str, list[str]] = defaultdict(list)
        for resource in resources:
            for name in dict.fromkeys((resource.id, *resource.groups)):
                self._members[name].append(resource.id)

    def members(self, name: str) -> Sequence[str]:
        """Of a group, or the resource itself."""
        return self._members.get(name, ())

    def of_work(self, step: Operation, machine: Machine) -> list[Need]:
        by = self.times_by(step, machine)
        return [*self._listed(step.needs, machine.needs), *([by.keys()] if by else [])]

    def of_setup(self, step: Operation, machine: Machine) -> list[Need]:
        if has_setup_needs(step, machine):
            return self._listed(step.setup_needs or (), machine.setup_needs or ())
        return self.of_work(step, machine)

    def times_by(self, step: Operation, machine: Machine) -> dict[str, int]:
        """A resource's own entry beats its groups'; of two groups, the longer time wins."""
        by = (step.by or {}).get(machine.id, {})
        longest = {
            member: by[name] for name in sorted(by, key=by.__getitem__) for member in self.members(name)
        }
        return {name: by.get(name, ticks) for name, ticks in longest.items()}

    def given_times(self, step: Operation, machine: Machine, resources: Sequence[str]) -> list[int]:
        """Before efficiency, shortest first. There are several if several of them could fill `by`.

        On a machine that the routing does not list, it is the shortest that it does.
        """
        times: set[int] = set()
        if resources and (by := self.times_by(step, machine)):
            *others, _ = needs = self.of_work(step, machine)
            most = len(filling(needs, resources))
            for at, name in enumerate(resources):
                if name in by and len(filling(others, [*resources[:at], *resources[at + 1 :]])) == most - 1:
                    times.add(by[name])
        return sorted(times) or [step.durations.get(machine.id, min(step.durations.values(), default=0))]

    def _listed(self, *needs: Sequence[str] | Mapping[str, int]) -> list[Need]:
        return [self.members(name) for each in needs if each for name in Counter(each).elements()]


def has_setup_needs(step: Operation, machine: Machine) -> bool:
    """If not, the setup is done by the resources of the work."""
    return step.setup_needs is not None or machine.setup_needs is not None


def filled(needs: Sequence[Need], named: Sequence[str], likely: Iterable[str]) -> tuple[str, ...]:
    """The named resources, and likely ones for the needs that they leave open."""
    others = (Counter(likely) - Counter(named)).elements()
    return (*named, *filling(needs, [*named, *others])[len(filling(needs, named)) :])


def filling(needs: Sequence[Need], units: Sequence[str]) -> list[str]:
    """As many of the units as can each fill a need. Those listed first are preferred."""
    filled_by: dict[int, str] = {}

    def place(unit: str, seen: set[int]) -> bool:
        options = [at for at, need in enumerate(needs) if unit in need and at not in seen]
        seen.update(options)
        for at in sorted(options, key=filled_by.__contains__):
            if at not in filled_by or place(filled_by[at], seen):
                filled_by[at] = unit
                return True
        return False

    return [unit for unit in units if place(unit, set())]
