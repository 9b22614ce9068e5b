"""Times the frozen work, in the order of its turns, and thaws what cannot keep its place."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from fjsp_solver.calendars import Span
from fjsp_solver.engine.arrays import NEVER, NONE, OPERATOR, TOOL
from fjsp_solver.model import Frozen, Machine, Operation, OperationKey, Pin, Progress, Segment
from fjsp_solver.modes.timing import setup_time
from fjsp_solver.problem.fixed.running import ReliefsOf, past_segments, ticks_worked
from fjsp_solver.problem.fixed.task import Seat, Task, Work
from fjsp_solver.problem.fixed.work import FixedWork, Waits
from fjsp_solver.problem.log import merged, segments_of, setup_segments, worth_listing
from fjsp_solver.problem.needs import Need, can_fill, fixed_ticks, matched, own_setup, scaled
from fjsp_solver.problem.routing import lot_share, rest_share
from fjsp_solver.problem.units import goes_down, handover_of
from fjsp_solver.schedule import ScheduledOperation
from fjsp_solver.timing.arrays import WORK
from fjsp_solver.timing.latest import delay_setup


class _Setup(NamedTuple):
    """What is left of it."""

    ticks: int
    setters: Sequence[int] = ()
    not_before: int = -NEVER
    past: Sequence[Segment] = ()


class _RunsFirst(Exception):
    """Frozen work can be timed only once this running work is fixed."""


class Freezer:
    def __init__(self, fixed: FixedWork) -> None:
        self.fixed, self.units = fixed, fixed.units

    def freeze(self, thawing: frozenset[str]) -> None:
        """Frozen work on the machines in `thawing` makes way for a pin."""
        fixed = self.fixed
        for frozen in fixed.shop.frozen:
            key = frozen.job, frozen.operation
            if key in fixed.rows or key in fixed.running:
                continue
            if frozen.machine in thawing or not self._freeze_behind_running_work(frozen):
                fixed.released.add(key)

    def _freeze_behind_running_work(self, frozen: Frozen) -> bool:
        while True:
            try:
                return self._freeze(frozen)
            except _RunsFirst as first:
                key, until_its_end = first.args
                too_late = until_its_end and frozen.before is not None
                if (
                    too_late and (self.fixed.started[key].end or 0) >= (frozen.before or 0)
                ) or not self.fixed.fix_running(key):
                    return False

    def _freeze(self, frozen: Frozen) -> bool:
        fixed, key = self.fixed, (frozen.job, frozen.operation)
        step, pin = fixed.steps[key], fixed.pins.get(key, Pin(*key))
        if frozen.machine not in step.durations or pin.machine not in (None, frozen.machine):
            return False
        machine, waits = fixed.machines[fixed.numbers[frozen.machine]], self._waits(frozen, step)
        needs, setup_needs, _ = fixed.needs.declared(step, machine)
        place = self._place(frozen, step)
        needed_by = frozen.start
        if setup_needs is None and (ticks := self._setup_ticks(place, step)):
            needed_by = frozen.start - ticks if frozen.setup_start is None else frozen.setup_start
        held = self._kept(needs, fixed.needs.fastest_first(step, machine, frozen.resources), needed_by)
        pinned_setters = Counter(pin.resources) - Counter(frozen.resources)
        if waits is None or held is None or can_fill(needs, pinned_setters, self.units):
            return False
        self._let_running_work_go_first(frozen, [place, *held])
        setup = self._setup(frozen, step, [place, *held], setup_needs)
        if setup is None or not self._can_run([place, *held], 1):
            return False
        task, setup = self._timed(frozen, step, pin, waits, [place, *held], setup)
        node, row = task.node, self._row(frozen, task, setup)
        # A setup that has begun has had its people.
        setters = Counter(self.units.ids(setup.setters) if setup.past else row.setup_resources)
        if pinned_setters - Counter(row.setup_resources) or (
            setters and Counter(frozen.setup_resources) - setters
        ):
            return False
        relayed = node.broken_parts and node.end <= node.closes
        if not (step.interruptible or relayed or self._can_run([place, *held], max(1, node.duration))):
            return False
        too_late = frozen.before is not None and node.start >= frozen.before
        if too_late or pin.start not in (None, node.start) or task.gone:
            return False
        if any(self._would_break(other, key, place, node.end) for other in fixed.shop.pins):
            return False
        fixed.fix_task(row, task, waits.ready)
        fixed.take_units(key, task)
        return True

    def _timed(
        self, frozen: Frozen, step: Operation, pin: Pin, waits: Waits, held: list[int], setup: _Setup
    ) -> tuple[Task, _Setup]:
        """A setter's setups need not come in the order of the turns, so each takes the first room."""
        fixed, machine = self.fixed, self.units.owners[held[0]]
        needs, setup_needs, _ = fixed.needs.declared(step, machine)
        times = fixed.needs.times(step, machine)
        ticks = times[self.units.owners[held[1]].id] if times else scaled(step.durations[machine.id], machine)
        work = Work(ticks, fixed_ticks(step, machine), rest_share(step), times or None)

        planned = [*setup.past[-1:], *frozen.setup_segments, *frozen.segments]
        first_setters = planned[0][2] if setup.past or frozen.setup_segments else ()

        def time(reliefs_of: ReliefsOf) -> Task:
            seats, setters = (
                [Seat(need, unit, reliefs_of(need)) for need, unit in zip(listed or (), units, strict=False)]
                for listed, units in ((needs, held[1:]), (setup_needs, setup.setters))
            )
            task = Task(
                fixed.hours,
                held[0],
                seats,
                work,
                handover_of(fixed.shop, step),
                None if setup_needs is None else setters,
                first_setters,
            )
            node = task.node
            node.setup, node.interruptible, node.named_start = (
                setup.ticks,
                step.interruptible,
                bool(pin.resources),
            )
            task.queue_behind(fixed.arrays.machines)
            for hold in task.holds[node.hold - len(setters) : node.hold]:
                hold.free = setup.not_before
            task.time(max(waits.ready, frozen.start if pin.start is None else pin.start), waits.lots)
            return task

        while True:
            task = fixed.timed(time, planned)
            if not (setup.ticks and setup.setters):
                if not setup.past:
                    # Someone who has to return to stopped work must be done before that.
                    backs = (
                        use.back for use in task.uses if use.parts and use.returns and use.ends <= use.back
                    )
                    done_by = min([task.node.start, *backs])
                    if frozen.setup_segments and task.node.start == frozen.start:
                        # Whoever ends the setup may have another one straight after it.
                        done_by = min(done_by, max(task.node.set_up, frozen.setup_segments[-1][1]))
                    delay_setup(task, task.node, done_by)
                return task, setup
            setters, busy_until = self._least_busy(setup.setters, (task.node.begin, task.node.set_up))
            if busy_until is not None:
                setup = _Setup(self._setup_ticks(held[0], step, held[1:]), setters, busy_until)
            elif sorted(setters) == sorted(setup.setters):
                return task, setup
            else:
                setup = setup._replace(setters=setters)

    def _row(self, frozen: Frozen, task: Task, setup: _Setup) -> ScheduledOperation:
        node, units, key = task.node, self.units, (frozen.job, frozen.operation)
        entries = task.entries(self.fixed.last_user)
        work, place = segments_of(entries, WORK, units), units.place_of(task.holds[node.hold].unit)
        status: Literal["pinned", "frozen"] = "pinned" if key in self.fixed.pins else "frozen"
        row = ScheduledOperation(
            *key, frozen.machine, int(node.start), int(node.end), None, status, work[0].resources, (), place
        )
        row = replace(row, segments=tuple(work) if len(work) > 1 else ())
        to_come = setup_segments(task, node, lambda: entries, units) if setup.ticks else []
        goes_on = setup.past and setup.past[-1].end >= self.fixed.shop.now
        parts = [
            *setup.past[:-1],
            *merged([*setup.past[-1:], *to_come], {each.start for each in to_come[bool(goes_on) :]}),
        ]
        if not parts:
            return row
        listed = worth_listing(parts, node, row.resources)
        return replace(
            row, setup_start=parts[0].start, setup_resources=parts[0].resources, setup_segments=listed
        )

    def _waits(self, frozen: Frozen, step: Operation) -> Waits | None:
        """None if it waits for work that is open."""
        fixed = self.fixed
        waits, others = fixed.waits(fixed.jobs[frozen.job], step), [fixed.jobs[other] for other in step.after]
        awaited = [(frozen.job, other) for other in waits.awaited]
        awaited += [
            key for job in others for each in job.operations if (key := (job.id, each.id)) not in fixed.rows
        ]
        if awaited and all(key in fixed.running for key in awaited):
            raise _RunsFirst(awaited[0], not lot_share(fixed.steps[awaited[0]]))
        return None if awaited else waits._replace(ready=max([waits.ready, *map(fixed.cleared, others)]))

    def _let_running_work_go_first(self, frozen: Frozen, units: Iterable[int]) -> None:
        """That which has one of these units, or is meant to get one of its operators before it does."""
        for unit in units:
            if (keeper := self.fixed.keeper(unit)) is not None:
                raise _RunsFirst(keeper, self.units.owners[unit].id == frozen.machine)
        own = [
            *frozen.setup_segments,
            *frozen.segments,
            (frozen.start, 0, (*frozen.resources, *frozen.setup_resources)),
        ]
        for key, running in self.fixed.running.items():
            for other in running.planned:
                if any(other.start < start and {*ids} & {*other.resources} for start, _, ids in own):
                    raise _RunsFirst(key, False)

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

    def _setup_ticks(
        self, place: int, step: Operation, held: Sequence[int] = (), before: int | None = None
    ) -> int:
        arrays, own = self.fixed.arrays, own_setup(step, self.units.owners[place].id)
        state, family = arrays.machines[place], self.fixed.families[step.family]
        before = state.family if before is None else before
        return int(setup_time(arrays, state.owner, before, family, own, self._remounts(place, held)))

    def _remounts(self, place: int, held: Sequence[int]) -> bool:
        states = self.fixed.arrays.machines
        tools = (unit for unit in held if self.units.kinds[unit] == TOOL)
        return any(states["mounted"][unit] not in (NONE, states["owner"][place]) for unit in tools)

    def _setup(
        self, frozen: Frozen, step: Operation, held: list[int], needs: Sequence[Need] | None
    ) -> _Setup | None:
        """Setters keep their planned time. None if it cannot be done."""
        fixed, place, now = self.fixed, held[0], self.fixed.shop.now
        begun, ticks = (
            fixed.setup_begun((frozen.job, frozen.operation), place),
            self._setup_ticks(place, step, held[1:]),
        )
        if begun and fixed.is_finished(begun) and not self._remounts(place, held[1:]):
            ids = begun.setup_resources or (begun.resources or frozen.resources if needs is None else ())
            return _Setup(
                0,
                past=past_segments(
                    fixed.hours, begun, ids, min(now, now if begun.end is None else begun.end)
                ),
            )
        if ticks == 0:
            return _Setup(0)
        setters = () if needs is None else self._setters(place, needs, frozen, begun)
        if setters is None:
            return None
        self._let_running_work_go_first(frozen, setters)
        setup = _Setup(ticks, setters, -NEVER if frozen.setup_start is None else frozen.setup_start)
        if (
            begun
            and not fixed.is_finished(begun)
            and self._goes_on(begun, held if needs is None else [place])
        ):
            crew = self.units.ids(held[1:] if needs is None else setters)
            if needs is None and begun.resources and handover_of(fixed.shop, step) < NEVER:
                crew = self._with_operators(held[1:], begun.resources)
            past = past_segments(fixed.hours, begun, crew, now)
            worked = sum(ticks_worked(fixed.hours, frozen.machine, each, begun.start) for each in past)
            setup = _Setup(max(0, ticks - worked), setters, past=past if worked else ())
        # A setup that is over needs nobody any more.
        return setup if setup.ticks == 0 or self.units.go_together([place, *setters]) else None

    def _with_operators(self, held: Sequence[int], named: Sequence[str]) -> tuple[str, ...]:
        """The work's resources, with the operators who are said to be at its setup, if they are as many."""
        units = [self.units.of[id][0] for id in self.units.known(named)]
        crew = [unit for unit in units if self.units.kinds[unit] == OPERATOR]
        crew += (unit for unit in held if self.units.kinds[unit] != OPERATOR)
        return self.units.ids(crew if len(crew) == len(held) else held)

    def _goes_on(self, setup: Progress, held: Sequence[int]) -> bool:
        """Not if what it has now is at other work. An operator who is to take over later may be."""
        present = {*setup.resources, *setup.setup_resources}
        absent = {
            u
            for u in held
            if self.units.kinds[u] == OPERATOR and present and self.units.owners[u].id not in present
        }
        return all(self.fixed.free(unit) <= self.fixed.shop.now for unit in held if unit not in absent)

    def _least_busy(self, setters: Sequence[int], span: Span) -> tuple[list[int], int | None]:
        """Units of the same resources and, unless these are free for the span, when to try again."""

        def busy_until(unit: int) -> int:
            clashes = (end for start, end in self.fixed.in_use[unit] if span[0] < end and start < span[1])
            return max(clashes, default=-NEVER)

        chosen: list[int] = []
        for id in (self.units.owners[unit].id for unit in setters):
            spare = (unit for unit in self.units.of[id] if unit not in chosen or id in self.units.unlimited)
            chosen.append(
                min(
                    spare,
                    key=lambda unit: (
                        bool(self.fixed.keeper(unit)),
                        busy_until(unit),
                        -self.fixed.free(unit),
                    ),
                )
            )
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
            chosen.append(min(usable, key=lambda u: self.fixed.end_of([place, u], self.fixed.free(u), 1)))
        return chosen

    def _can_run(self, units: Sequence[int], opening: int) -> bool:
        lasting = all(self.fixed.shop.now < goes_down(self.units.owners[unit]) for unit in units)
        return lasting and self.units.go_together(units, opening)

    def _would_break(self, pin: Pin, key: OperationKey, place: int, end: int) -> bool:
        """Whether running `key` on the machine until `end` leaves a pinned operation no room."""
        fixed, pinned = self.fixed, (pin.job, pin.operation)
        machine: Machine = self.units.owners[place]
        if pin.start is None or pin.start < fixed.free(place) or pinned == key or pinned in fixed.rows:
            return False
        allowed = [pin.machine] if pin.machine else list(fixed.steps[pinned].durations)
        if allowed != [machine.id] or machine.capacity != 1:
            return False
        setup = self._setup_ticks(place, fixed.steps[pinned], (), fixed.families[fixed.steps[key].family])
        return fixed.end_of([place], end, setup) > pin.start
