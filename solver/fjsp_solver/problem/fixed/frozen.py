"""Times the frozen work, in the order of its turns, and thaws what cannot keep its place."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from fjsp_solver.calendars import Span
from fjsp_solver.engine.arrays import NEVER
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
        self._held = [[(-NEVER, fixed.free(unit))] for unit in range(len(self.units.owners))]
        """When each unit is in use. A setter's setups need not come in the order of the turns."""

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
        place = self._place(frozen, step)
        ticks = self._setup_ticks(place, step)
        needed_by = frozen.start
        if setup_needs is None and ticks:
            needed_by = frozen.start - ticks if frozen.setup_start is None else frozen.setup_start
        held = self._kept(needs, fixed.needs.fastest_first(step, machine, frozen.resources), needed_by)
        pinned_setters = [*(Counter(pin.resources) - Counter(frozen.resources)).elements()]
        if held is None or can_fill(needs, pinned_setters, self.units):
            return False
        work = scaled(step.durations[machine.id], machine)
        if step.by and step.by.get(machine.id):
            work = fixed.needs.time_with(step, machine, self.units.owners[held[0]].id)
        held = [place, *held]
        if not self._can_run(held, 1 if step.interruptible else max(1, work)):
            return False
        setup = self._setup(frozen, ticks, held, setup_needs, fixed.setup_begun(key, place))
        if setup is None:
            return False
        setters = Counter(self.units.ids(setup.units))
        if Counter(pinned_setters) - setters or (setters and Counter(frozen.setup_resources) - setters):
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
                self._hold(unit, setup.start, setup.end)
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
            self._hold(unit, start if setup.start is None or setup_needs is not None else setup.start, end)
        return True

    def _hold(self, unit: int, start: int, end: int) -> None:
        if self.units.owners[unit].id not in self.units.unlimited:
            self._held[unit].append((start, end))
            self.fixed.occupy(unit, end)

    def _waits(self, frozen: Frozen, step: Operation) -> Waits | None:
        """None if it waits for work that is not fixed."""
        fixed = self.fixed
        waits, others = fixed.waits(fixed.jobs[frozen.job], step), [fixed.jobs[other] for other in step.after]
        if waits.awaited or any(
            (job.id, each.id) not in fixed.rows for job in others for each in job.operations
        ):
            return None
        return waits._replace(ready=max([waits.ready, *map(fixed.cleared, others)]))

    def _kept(self, needs: Sequence[Need], ids: Sequence[str], needed_by: int) -> list[int] | None:
        """A unit of these resources for each need, if they are just what it takes. Idle ones are spared."""
        given, held = matched(needs, ids, self.units), list[int]()
        if not len(given) == len(needs) == len(ids):
            return None
        for at in range(len(needs)):
            unlimited = given[at] in self.units.unlimited
            spare = [unit for unit in self.units.of[given[at]] if unlimited or unit not in held]
            if not spare:
                return None
            free = self.fixed.free
            held.append(min(spare, key=lambda unit: (max(free(unit), needed_by), -free(unit))))
        return held

    def _place(self, frozen: Frozen, step: Operation) -> int:
        given = self.units.unit_of(frozen.machine, frozen.place)
        options = self.units.of[frozen.machine] if given is None else [given]
        for place in options:
            if self.fixed.setup_begun((frozen.job, frozen.operation), place):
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
        if setters is None:
            return None
        units, now = [place, *setters], fixed.shop.now
        earliest = fixed.free(place) if needs else max(map(fixed.free, units))
        if begun and earliest <= now:
            earliest = begun.start
        elif needs and frozen.setup_start is not None:
            earliest = max(earliest, frozen.setup_start)
        start, end = fixed.run(units, earliest, ticks)
        while needs and end > now:
            setters, busy_until = self._least_busy(setters, (max(start, now), end))
            if busy_until is None:
                break
            start, end = fixed.run(units, busy_until, ticks)
        # A setup that is over needs nobody any more.
        if self._outlasts(setters, end) or (end > now and not self._can_run(units, 1)):
            return None
        return _Setup(begun.start if begun and start < now else start, max(end, now), setters)

    def _least_busy(self, setters: list[int], span: Span) -> tuple[list[int], int | None]:
        """Units of the same resources and, unless these are free for the span, when to try again."""

        def busy_until(unit: int) -> int:
            return max(
                (end for start, end in self._held[unit] if span[0] < end and start < span[1]), default=-NEVER
            )

        chosen: list[int] = []
        for id in self.units.ids(setters):
            spare = (unit for unit in self.units.of[id] if unit not in chosen or id in self.units.unlimited)
            chosen.append(min(spare, key=lambda unit: (busy_until(unit), -self.fixed.free(unit))))
        until = max(map(busy_until, chosen))
        return chosen, None if until == -NEVER else until

    def _setters(
        self, place: int, needs: Sequence[Need], frozen: Frozen, begun: Progress | None
    ) -> list[int] | None:
        """The planned or reported ones. A setup that was not needed before takes whoever is free first."""
        for ids in (frozen.setup_resources, begun.setup_resources if begun else ()):
            if (kept := self._kept(needs, ids, frozen.start)) is not None:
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
