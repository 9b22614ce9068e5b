"""What an operation needs on a machine, and whether that can ever be had together."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from fjsp_solver.engine.arrays import NEVER, NONE, OPERATOR
from fjsp_solver.model import Machine, Operation, Shop
from fjsp_solver.problem.units import Units, goes_down, handover_of, listed

MOST_TRIES = 20_000
MOST_RELIEFS = 3
"""For one need of one operation."""


class Need(NamedTuple):
    name: str
    units: tuple[int, ...]
    able: tuple[int, ...]
    """All that meet it, whatever a pin or a report says. Any operator of them may carry on."""
    fallback: int = NONE
    fallback_reliefs: tuple[int, ...] = ()


class Pools(NamedTuple):
    work: tuple[Need, ...]
    """If the operation's time depends on who does it, that need is the first."""
    setup: tuple[Need, ...] | None
    place: int | None = None
    """Of running work."""


class Option(NamedTuple):
    """One machine for an operation. Its duration is the shortest that any mode has there."""

    duration: int
    fixed: int
    setup: int
    pools: Pools
    times: Mapping[str, int] | None
    """With each resource that meets the first need."""
    paces: Mapping[str, int] | None = None
    """The same for the whole of running work."""


@cache
def _ratio(efficiency: float) -> Fraction:
    return Fraction(efficiency).limit_denominator(10**6) or Fraction(1, 10**6)


def scaled(ticks: int, machine: Machine) -> int:
    if machine.efficiency == 1:
        return ticks
    ratio = _ratio(machine.efficiency)
    return -(-int(ticks) * ratio.denominator // ratio.numerator)


def own_setup(step: Operation, machine: str) -> int:
    setup = step.setup.get(machine) if isinstance(step.setup, Mapping) else step.setup
    return NONE if setup is None else setup


def fixed_ticks(step: Operation, machine: Machine) -> int:
    return scaled(step.fixed_durations.get(machine.id, 0), machine) if step.fixed_durations else 0


def matched(needs: Sequence[Need], ids: Sequence[str], units: Units) -> dict[int, str]:
    """As many of these resources as can be, each given to a need. The first need gets the first it can."""
    given: dict[int, int] = {}
    firsts = {at: units.of[id][0] for at, id in enumerate(ids) if units.known([id])}

    def serve(need: int, seen: set[int]) -> bool:
        able = [at for at, unit in firsts.items() if unit in needs[need].units]
        for at in sorted(able, key=lambda at: at in given):
            if at not in seen:
                seen.add(at)
                if at not in given or serve(given[at], seen):
                    given[at] = need
                    return True
        return False

    for need in range(len(needs)):
        if not serve(need, {at for at, served in given.items() if served == 0}):
            serve(need, set())
    return {need: ids[at] for at, need in given.items()}


def can_fill(needs: Sequence[Need], ids: Iterable[str], units: Units) -> bool:
    """Whether any of them can fill any need. A pinned resource that can is never meant for the setup."""
    return any(units.of[id][0] in need.units for id in units.known(ids) for need in needs)


class NeedsOf:
    """Most operations share their needs, so each kind is worked out once."""

    def __init__(self, units: Units, shop: Shop) -> None:
        self.units, self._shop, self._now = units, shop, shop.now
        self._closes = [goes_down(owner) for owner in units.owners]
        self._pools: dict[tuple[str, ...], tuple[int, ...]] = {}
        self._usable: dict[object, Pools | str] = {}

    def declared(self, step: Operation, machine: Machine) -> Pools:
        """Whether or not the units can be had. Small pools come first, as they have no other choice."""
        by, work, setup = self._names(step, machine)
        first = [Need(" or ".join(by), self._pool(by), self._pool(by))] if by else []
        return Pools((*first, *self._needs(work)), None if setup is None else self._needs(setup))

    def time_with(self, step: Operation, machine: Machine, resource: str) -> int:
        """A resource's own time beats its groups', and of those the longest counts."""
        times = (step.by or {})[machine.id]
        own = times.get(resource)
        of_groups = (ticks for name, ticks in times.items() if resource in self.units.groups[name])
        return scaled(max(of_groups) if own is None else own, machine)

    def fastest_first(self, step: Operation, machine: Machine, ids: Sequence[str]) -> Sequence[str]:
        """Where several of these could decide the time, `matched` then takes the one that a search would."""
        names = (step.by or {}).get(machine.id, ())
        able = {id for name in names for id in self.units.groups[name]}
        return sorted(ids, key=lambda id: self.time_with(step, machine, id) if id in able else NEVER)

    def option(
        self, step: Operation, machine: Machine, only_lasting: bool, pinned: Sequence[str]
    ) -> Option | str:
        """Or why it can never run there. Without setters, it may where it finds the machine set up."""
        may_skip_setup = not only_lasting and (step.family is not None or own_setup(step, machine.id) <= 0)
        names = self._names(step, machine)
        duration = scaled(step.durations[machine.id], machine)
        times, handover = self.times(step, machine), handover_of(self._shop, step)
        unbroken = None if step.interruptible else (tuple(times.items()) or duration, handover)
        key = (
            machine.id,
            names,
            only_lasting,
            (*pinned, listed(step.setup_needs)) if pinned else (),
            unbroken,
            may_skip_setup,
        )
        if (pools := self._usable.get(key)) is None:
            pools = self._usable[key] = self._find(
                step, machine, only_lasting, pinned, times, duration, may_skip_setup
            )
        if pinned and times:
            # A pinned resource may fill another need, and leave it to a faster one to decide the time.
            other = self._find(step, machine, only_lasting, pinned, times, duration, may_skip_setup, turn=-1)
            pools = min(pools, other, key=lambda each: self._fastest(each, times))
        if isinstance(pools, str):
            return pools
        shortest = self.shortest(pools.work[0], times, handover) if times else duration
        return Option(shortest, fixed_ticks(step, machine), own_setup(step, machine.id), pools, times or None)

    def times(self, step: Operation, machine: Machine) -> dict[str, int]:
        """With each resource that could decide its time there."""
        names = step.by.get(machine.id, ()) if step.by else ()
        return {id: self.time_with(step, machine, id) for name in names for id in self.units.groups[name]}

    def shortest(self, need: Need, times: Mapping[str, int], handover: int) -> int:
        """With those who may fill the need, and those who may relieve them."""
        kinds, owners = self.units.kinds, self.units.owners
        reliefs = (unit for unit in need.able if kinds[unit] == OPERATOR) if handover < NEVER else ()
        return min(times[owners[unit].id] for unit in (*need.units, *reliefs))

    def _fastest(self, pools: Pools | str, times: Mapping[str, int]) -> int:
        if isinstance(pools, str):
            return NEVER
        return min(times[self.units.owners[unit].id] for unit in pools.work[0].units)

    def _names(
        self, step: Operation, machine: Machine
    ) -> tuple[tuple[str, ...], tuple[str, ...], tuple[str, ...] | None]:
        by = tuple(step.by.get(machine.id, ())) if step.by else ()
        setup = None
        if step.setup_needs is not None or machine.setup_needs is not None:
            by_family = step.family is not None and (machine.default_setup or machine.setups)
            possible = by_family or own_setup(step, machine.id) > 0
            setup = listed(step.setup_needs) + listed(machine.setup_needs) if possible else ()
        return by, listed(step.needs) + listed(machine.needs), setup

    def _pool(self, names: tuple[str, ...]) -> tuple[int, ...]:
        if names not in self._pools:
            members = {member for name in names for member in self.units.groups[name]}
            self._pools[names] = tuple(sorted(unit for member in members for unit in self.units.of[member]))
        return self._pools[names]

    def _needs(self, names: tuple[str, ...]) -> tuple[Need, ...]:
        needs = (Need(name, self._pool((name,)), self._pool((name,))) for name in names)
        return tuple(sorted(needs, key=lambda need: (len(need.units), need.name)))

    def _find(
        self,
        step: Operation,
        machine: Machine,
        only_lasting: bool,
        pinned: Sequence[str],
        times: Mapping[str, int],
        duration: int,
        may_skip_setup: bool,
        turn: int = 1,
    ) -> Pools | str:
        """With a `turn` of -1, pinned resources go to the last needs first."""
        work, setup, _ = self.declared(step, machine)
        left = list(pinned)
        declared, work = work, self._narrowed(work[::turn], left)[::turn]
        if left and setup is not None and not can_fill(declared, left, self.units):
            # A setter's pin also holds where no setup can arise, and so no setter is needed.
            setters_needed = self._needs(listed(step.setup_needs) + listed(machine.setup_needs))
            narrowed = self._narrowed(setters_needed, left)
            setup = setup and narrowed
        if left:
            return f"{left[0]} is not one of its needs on {machine.id}"

        def opening(first: int | None) -> int:
            ticks = duration if first is None or not times else times[self.units.owners[first].id]
            return 1 if step.interruptible else max(1, ticks)

        # Setters who are away for good stay in the pool: work that needs no setup can do without them.
        found = self._together(work, machine, NEVER - 1 if only_lasting else self._now, opening)
        if isinstance(found, str) and not (step.interruptible or pinned):
            found = self._relayed(work, machine, max([duration, *times.values()]), step) or found
        setters = setup and self._together(setup, machine, NEVER - 1 if only_lasting else -NEVER, lambda _: 1)
        if isinstance(setters, str) and may_skip_setup and (nobody := self.units.nobody) is not None:
            setters = (Need("", (nobody,), (), nobody),)
        if isinstance(found, str) or isinstance(setters, str):
            return found if isinstance(found, str) else f"for its setup, {setters}"
        return Pools(found, setters)

    def _relayed(
        self, needs: tuple[Need, ...], machine: Machine, ticks: int, step: Operation
    ) -> tuple[Need, ...] | None:
        """For work without a pause that no one shift is long enough for: fallbacks with their reliefs."""
        units, handover = self.units, handover_of(self._shop, step)
        found = self._together(needs, machine, NEVER - 1, lambda _: 1) if handover < NEVER else ""
        if isinstance(found, str):
            return None

        def relays(unit: int) -> bool:
            """Nobody is relieved for a short break."""
            return units.kinds[unit] == OPERATOR and not units.has_short_breaks(unit, handover)

        taken, relayed = {need.fallback for need in found}, []
        for need in found:
            spare = (u for u in need.units if u not in taken and relays(u) and relays(need.fallback))
            by_calendar = {id(units.owners[unit].calendar): unit for unit in spare}
            by_calendar.pop(id(units.owners[need.fallback].calendar), None)
            relayed.append(need._replace(fallback_reliefs=tuple(by_calendar.values())[:MOST_RELIEFS]))
            taken.update(relayed[-1].fallback_reliefs)
        crews = [units.of[machine.id][:1], *((need.fallback, *need.fallback_reliefs) for need in relayed)]
        return tuple(relayed) if units.relay_for(crews, max(1, ticks)) else None

    def _narrowed(self, needs: tuple[Need, ...], pinned: list[str]) -> tuple[Need, ...]:
        """Takes those of the pinned resources that fill a need out of the list."""
        given = matched(needs, pinned, self.units)
        for name in given.values():
            pinned.remove(name)
        return tuple(
            Need(given[at], tuple(self.units.of[given[at]]), need.able) if at in given else need
            for at, need in enumerate(needs)
        )

    def _together(
        self, needs: tuple[Need, ...], machine: Machine, down_by: int, opening: Callable[[int | None], int]
    ) -> tuple[Need, ...] | str:
        """The needs without units that are down by then, each with a fallback."""
        usable = [
            need._replace(units=tuple(u for u in need.units if self._closes[u] > down_by)) for need in needs
        ]
        for need in usable:
            if not need.units:
                return f"{need.name} is down until further notice"
        place = self.units.of[machine.id][0]
        found = self._distinct_units(usable, place, opening)
        if found is not None:
            return tuple(need._replace(fallback=unit) for need, unit in zip(usable, found, strict=True))
        if not usable:
            return f"{machine.id} is never open for long enough"
        counts = Counter(need.name for need in usable)
        names = ", ".join(name if count == 1 else f"{count} of {name}" for name, count in counts.items())
        if self._distinct_units(usable, None, lambda _: 0) is None:
            return f"there are too few resources for {names}"
        return f"{machine.id} and {names} are never open together for long enough"

    def _distinct_units(
        self, needs: list[Need], place: int | None, opening: Callable[[int | None], int]
    ) -> list[int] | None:
        """A unit for each need. Those that last longest are tried first, and of like ones only one."""
        owners, chosen, tries = self.units.owners, list[int](), iter(range(MOST_TRIES))
        pools = [frozenset(need.units) for need in dict.fromkeys(needs)]

        timed = bool(needs) and len({opening(unit) for unit in needs[0].units}) > 1

        def fits() -> bool:
            if place is None:
                return True
            return self.units.go_together(
                [place, *chosen], opening(chosen[0]) if chosen else 1 if needs else opening(None)
            )

        @cache
        def kind_of(unit: int) -> tuple[int, tuple[bool, ...]]:
            return id(owners[unit].calendar), tuple(unit in pool for pool in pools)

        def extend(previous: int) -> bool:
            if (at := len(chosen)) == len(needs):
                return True
            kinds, units = set(), sorted(needs[at].units, key=lambda unit: -self._closes[unit])
            # Like needs take their units in order, or every permutation of a dead end would be tried.
            first = previous if at and needs[at] == needs[at - 1] and not (timed and at == 1) else 0
            for position, unit in enumerate(units[first:], first):
                kind = kind_of(unit), 0 if chosen else opening(unit)
                if kind in kinds or (unit in chosen and owners[unit].id not in self.units.unlimited):
                    continue
                kinds.add(kind)
                chosen.append(unit)
                if next(tries, None) is not None and fits() and extend(position):
                    return True
                chosen.pop()
            return False

        return chosen if fits() and extend(0) else None
