"""Times the frozen work, in the order of its turns, and thaws what cannot keep its place."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from fjsp_solver.calendars import Span
from fjsp_solver.model import Frozen, Machine, Operation, OperationKey, Pin, Progress
from fjsp_solver.modes.timing import setup_time
from fjsp_solver.problem.fixed.work import FixedWork, Waits
from fjsp_solver.problem.needs import Need, can_fill, fixed_ticks, matched, own_setup, scaled
from fjsp_solver.problem.units import goes_down
from fjsp_solver.schedule import ScheduledOperation


class _Setup(NamedTuple):
    start: int | None
    end: int
    units: list[int]
    """Besides the machine's."""


class Freezer:
    def __init__(self, fixed: FixedWork) -> None:
        self.fixed, self.units = fixed, fixed.units
        self._busy_until = [fixed.free(unit) for unit in range(len(self.units.owners))]
        """With work. A setter's setups need not come in the order of the turns, and are listed apart."""
        self._setups: defaultdict[int, list[Span]] = defaultdict(list)

    def freeze(self, thawing: frozenset[str]) -> None:
        """Frozen work on the machines in `thawing` makes way for a pin."""
        for frozen in self.fixed.shop.frozen:
            key = frozen.job, frozen.operation
            if key not in self.fixed.rows and (frozen.machine in thawing or not self._freeze(frozen)):
                self.fixed.thawed.add(key)

    def _freeze(self, frozen: Frozen) -> bool:
        fixed, key = self.fixed, (frozen.job, frozen.operation)
        step, pin = fixed.steps[key], fixed.pins.get(key, Pin(*key))
        waits = self._waits(frozen, step)
        if waits is None or frozen.machine not in step.durations or pin.machine not in (None, frozen.machine):
            return False
        machine = fixed.machines[fixed.numbers[frozen.machine]]
        needs, setup_needs = fixed.needs.declared(step, machine)
        held = self._kept(needs, fixed.needs.fastest_first(step, machine, frozen.resources))
        pinned_setters = [*(Counter(pin.resources) - Counter(frozen.resources)).elements()]
        if held is None or can_fill(needs, pinned_setters, self.units):
            return False
        work = scaled(step.durations[machine.id], machine)
        if step.by and step.by.get(machine.id):
            work = fixed.needs.time_with(step, machine, self.units.owners[held[0]].id)
        place = self._place(frozen, step)
        held = [place, *held]
        if not self._can_run(held, 1 if step.interruptible else max(1, work)):
            return False
        begun = fixed.setups_under_way.get(place)
        begun = begun if begun and (begun.job, begun.operation) == key else None
        ticks = self._setup_ticks(place, step)
        setup = self._setup(frozen, ticks, held, setup_needs, begun)
        if setup is None or Counter(pinned_setters) - Counter(self.units.ids(setup.units)):
            return False
        before_pieces = fixed_ticks(step, machine)
        lots = (fixed.start_for(lot, held, work, before_pieces) for lot in waits.lots)
        wanted = frozen.start if pin.start is None else pin.start
        earliest = max([waits.ready, setup.end, wanted, *map(fixed.free, held), *lots])
        start, end = fixed.run(held, earliest, work, step.interruptible)
        too_late = frozen.before is not None and start >= frozen.before
        if too_late or pin.start not in (None, start) or self._outlasts(held, end):
            return False
        if any(self._would_break(other, key, place, end) for other in fixed.shop.pins):
            return False
        if setup.start is not None and setup_needs:
            for unit in setup.units:
                self._setups[unit].append((setup.start, setup.end))
                fixed.occupy(unit, setup.end)
        elif setup.start is not None and setup.start >= fixed.shop.now:
            setup = setup._replace(start=fixed.latest_start([place, *setup.units], start, ticks))
        row = ScheduledOperation(
            *key,
            machine.id,
            start,
            end,
            setup.start,
            "pinned" if key in fixed.pins else "frozen",
            self.units.ids(held[1:]),
            self.units.ids(setup.units),
            self.units.place_of(place),
        )
        fixed.fix(row, held, max(0, work - before_pieces))
        for unit in held:
            self._busy_until[unit] = fixed.free(unit)
        return True

    def _waits(self, frozen: Frozen, step: Operation) -> Waits | None:
        """None if it waits for work that is not fixed."""
        fixed = self.fixed
        waits, others = fixed.waits(fixed.jobs[frozen.job], step), [fixed.jobs[other] for other in step.after]
        if waits.awaited or any(
            (job.id, each.id) not in fixed.rows for job in others for each in job.operations
        ):
            return None
        return waits._replace(ready=max([waits.ready, *map(fixed.cleared, others)]))

    def _kept(self, needs: Sequence[Need], ids: Sequence[str]) -> list[int] | None:
        """A unit of these resources for each need, if they are just what it takes."""
        given, held = matched(needs, ids, self.units), list[int]()
        if not len(given) == len(needs) == len(ids):
            return None
        for at in range(len(needs)):
            unlimited = given[at] in self.units.unlimited
            spare = [unit for unit in self.units.of[given[at]] if unlimited or unit not in held]
            if not spare:
                return None
            held.append(min(spare, key=self.fixed.free))
        return held

    def _place(self, frozen: Frozen, step: Operation) -> int:
        given = self.units.unit_of(frozen.machine, frozen.place)
        options = self.units.of[frozen.machine] if given is None else [given]
        for place in options:
            begun = self.fixed.setups_under_way.get(place)
            if begun and (begun.job, begun.operation) == (frozen.job, frozen.operation):
                return place
        return min(
            options,
            key=lambda place: max(frozen.start, self.fixed.free(place) + self._setup_ticks(place, step)),
        )

    def _setup_ticks(self, place: int, step: Operation, before: int | None = None) -> int:
        state, machine = self.fixed.arrays.machines[place], self.units.owners[place]
        family = state.family if before is None else before
        return int(
            setup_time(
                self.fixed.arrays,
                state.owner,
                family,
                self.fixed.families[step.family],
                own_setup(step, machine.id),
            )
        )

    def _setup(
        self,
        frozen: Frozen,
        ticks: int,
        held: list[int],
        needs: Sequence[Need] | None,
        begun: Progress | None,
    ) -> _Setup | None:
        """As early as it can be, but setters keep their planned time. None if it cannot be done."""
        fixed, place = self.fixed, held[0]
        if ticks == 0:
            return _Setup(None, fixed.free(place), [])
        setters = held[1:] if needs is None else self._setters(place, needs, frozen, begun)
        if setters is None or not self._can_run([place, *setters], 1):
            return None
        units, now = [place, *setters], fixed.shop.now
        earliest = max(self._busy_until[unit] if needs else fixed.free(unit) for unit in units)
        if begun and earliest <= now:
            earliest = begun.start
        elif needs and frozen.setup_start is not None:
            earliest = max(earliest, frozen.setup_start)
        start, end = fixed.run(units, earliest, ticks)
        for first, last in sorted(span for unit in setters for span in self._setups[unit]):
            if start < last and first < end:
                start, end = fixed.run(units, max(last, now), ticks)
        if self._outlasts(setters, end):
            return None
        return _Setup(begun.start if begun and start < now else start, max(end, now), setters)

    def _setters(
        self, place: int, needs: Sequence[Need], frozen: Frozen, begun: Progress | None
    ) -> list[int] | None:
        """The reported or planned ones. A setup that was not needed before takes whoever is free first."""
        for ids in (begun.setup_resources if begun else (), frozen.setup_resources):
            if (kept := self._kept(needs, ids)) is not None:
                return kept
        chosen: list[int] = []
        for need in needs:
            usable = [u for u in need.units if u not in chosen and self._can_run([place, *chosen, u], 1)]
            if not usable:
                return None
            chosen.append(min(usable, key=lambda u: self.fixed.run([place, u], self.fixed.free(u), 1)))
        return chosen

    def _can_run(self, units: Sequence[int], opening: int) -> bool:
        lasting = not self._outlasts(units, self.fixed.shop.now + 1)
        return lasting and self.units.longest_joint_opening(units) >= opening

    def _outlasts(self, units: Sequence[int], end: int) -> bool:
        return any(end > goes_down(self.units.owners[unit]) for unit in units)

    def _would_break(self, pin: Pin, key: OperationKey, place: int, end: int) -> bool:
        """Whether running `key` on the machine until `end` leaves a pinned operation no room."""
        fixed, pinned = self.fixed, (pin.job, pin.operation)
        machine: Machine = self.units.owners[place]
        if pin.start is None or pin.start < fixed.free(place) or pinned == key or pinned in fixed.rows:
            return False
        allowed = [pin.machine] if pin.machine else list(fixed.steps[pinned].durations)
        if allowed != [machine.id] or machine.capacity != 1:
            return False
        setup = self._setup_ticks(place, fixed.steps[pinned], fixed.families[fixed.steps[key].family])
        return fixed.run([place], end, setup)[1] > pin.start
