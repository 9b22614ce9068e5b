"""Which unit each operation held in an earlier schedule, and in which turn. Its rows only name resources."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fjsp_solver.engine.arrays import ANY_OPTION, INDEX, NEVER, NONE, TOOL, Flag, Indices, Problem, Ticks
from fjsp_solver.model import Segment
from fjsp_solver.modes.arrays import Modes
from fjsp_solver.modes.timing import setup_time
from fjsp_solver.problem.fixed.work import FixedWork
from fjsp_solver.problem.needs import Need, Option, matched
from fjsp_solver.problem.open_work import OpenOperation, OpenWork
from fjsp_solver.schedule import ScheduledOperation


class _Use(NamedTuple):
    """Of one unit of a resource."""

    begin: int
    end: int
    position: int
    operation: int
    hold: int
    machine: int
    saves_setup: bool
    """Its tools have to be on the machine already."""
    since: int = -NEVER
    """When the operation began. A relief joins it later."""


class _Holds(NamedTuple):
    """An operation's, for its work or for its setup."""

    needs: range
    reliefs: Mapping[int, list[int]]
    """By the position of their need."""


def recover_turns(
    modes: Modes,
    fixed: FixedWork,
    work: OpenWork,
    rows: Mapping[int, ScheduledOperation],
    choice: Indices,
    usual: Ticks,
    setters: Flag,
) -> dict[int, list[int]]:
    """Fills `usual` and `setters`, and gives for each operation those that were before it on a unit.

    The rows come by start, and are those whose machine may still run them.
    """
    turns, holds = _Turns(fixed, usual, setters), modes.steps["hold"].tolist()
    chosen = modes.options[np.where(choice == ANY_OPTION, 0, choice)]
    needs, relieves = (
        chosen[["first_need", "work_needs", "setup_needs"]].tolist(),
        modes.needs["relieves"].tolist(),
    )

    def holds_of(number: int, side: int) -> _Holds:
        first, for_work, for_setup = needs[number]
        first, size = (first + 1, for_work) if side > 0 else (first + 1 + for_work, max(0, for_setup))
        own, reliefs = range(holds[number] + side, holds[number] + side * (size + 1), side), defaultdict(list)
        for hold, need in zip(own, relieves[first : first + size], strict=True):
            if need:
                reliefs[abs(need) - 1].append(hold)
        return _Holds(own[: size - sum(map(len, reliefs.values()))], reliefs)

    for position, (number, row) in enumerate(rows.items()):
        each = work.operations[number]
        set_up_for = turns.add_place(number, each, row, holds[number])
        if each.options:
            turns.add_resources(
                (position, number), each, row, set_up_for, holds_of(number, 1), holds_of(number, -1)
            )
    for resource, uses in turns.uses.items():
        turns.give_units(resource, uses)
    for number, others in turns.perhaps_before.items():
        for other in others:
            if not _waits_for(other, number, work, rows, turns.before):
                turns.before[number].append(other)
    return turns.before


def _waits_for(
    later: int,
    earlier: int,
    work: OpenWork,
    rows: Mapping[int, ScheduledOperation],
    before: Mapping[int, list[int]],
) -> bool:
    since, reached, stack = rows[earlier].setup_start or rows[earlier].start or 0, {later}, [later]
    while stack and earlier not in reached:
        number = stack.pop()
        for other in (*work.operations[number].awaited, *before.get(number, ())):
            if other not in reached and other in rows and (rows[other].end or 0) >= since:
                reached.add(other)
                stack.append(other)
    return earlier in reached


class _Turns:
    def __init__(self, fixed: FixedWork, usual: Ticks, setters: Flag) -> None:
        self.fixed, self.units, self.usual, self.setters = fixed, fixed.units, usual, setters
        self.before: defaultdict[int, list[int]] = defaultdict(list)
        self.perhaps_before: defaultdict[int, list[int]] = defaultdict(list)
        self.uses: defaultdict[str, list[_Use]] = defaultdict(list)
        self._last: dict[int, tuple[int, int]] = {}
        """On each place, the operation and its family."""
        self._set_up = {
            (each.job, each.operation) for each in fixed.setups_under_way.values() if fixed.is_finished(each)
        }
        self._matches: dict[tuple[int, tuple[str, ...]], list[str | None]] = {}

    def add_place(self, number: int, each: OpenOperation, row: ScheduledOperation, hold: int) -> int:
        """Returns the family that it found there."""
        assert row.machine is not None
        places = self.units.of[row.machine]
        place = places[0] if len(places) == 1 else self.units.unit_of(row.machine, row.place)
        if each.running:  # It stays where it is, wherever it was planned.
            place = each.running.held[0]
        self.usual[hold] = NONE if place is None else place
        previous, family = self._last.get(place or places[0], (NONE, None))
        if place is not None and row.machine not in self.units.unlimited:
            self._last[place] = number, self.fixed.families[each.operation.family]
            self.before[number] += [previous] * (previous != NONE)
        return int(self.fixed.arrays.machines["family"][place or places[0]]) if family is None else family

    def add_resources(
        self,
        turn: tuple[int, int],
        each: OpenOperation,
        row: ScheduledOperation,
        set_up_for: int,
        for_work: _Holds,
        for_setup: _Holds,
    ) -> None:
        assert each.options and row.machine is not None and row.start is not None
        option, machine, now = each.options[row.machine], self.fixed.numbers[row.machine], self.fixed.shop.now
        work_needs, setup_needs, _ = option.pools
        is_set_up = each.running or row.key in self._set_up
        begin = row.start if row.setup_start is None or is_set_up else row.setup_start
        use = _Use(
            begin, begin, *turn, NONE, machine, row.setup_start is None and option.setup > 0, max(begin, now)
        )
        setup = [segment for segment in row.setup_segments if segment.end > now and not is_set_up]
        work = [segment for segment in row.segments if segment.end > now] or list(row.segments[-1:])
        work = work or [Segment(row.start, row.start if row.end is None else row.end, tuple(row.resources))]
        if each.running and work[0].start <= now:
            work[0] = work[0]._replace(start=-NEVER)
        elif setup_needs is None and not (is_set_up or row.setup_segments):
            work[0] = work[0]._replace(start=begin)
        ids = self._in_order(work_needs, self._deciding_first(row, option, work[0].resources))
        shared = setup if setup_needs is None else []
        for hold, name in self._note(for_work, work_needs, ids, [*work, *shared], use).items():
            self.setters[hold] = bool(shared) and name in shared[0].resources
        if setup_needs is not None and row.setup_resources and not is_set_up:
            ids, done = (
                self._in_order(setup_needs, tuple(setup[0].resources if setup else row.setup_resources)),
                begin + 1,
            )
            if any(id and len(self.units.of[id]) > 1 for id in ids):
                family = self.fixed.families[each.operation.family]
                ticks = setup_time(self.fixed.arrays, machine, set_up_for, family, option.setup, True)
                done = max(done, self._end(row.machine, ids, begin, ticks))
            self._note(for_setup, setup_needs, ids, setup or [Segment(begin, done, ())], use)

    def give_units(self, resource: str, uses: list[_Use]) -> None:
        """Each use takes a unit that is free, if possible one whose last work starts before its own."""
        units, states, coming = (
            self.units.of[resource],
            self.fixed.arrays.machines,
            defaultdict[int, deque[bool]](deque),
        )
        last = {
            u: _Use(-NEVER, int(states["ready"][u]), NONE, NONE, NONE, int(states["mounted"][u]), False)
            for u in units
        }
        uses.sort()
        for use in uses if self.units.kinds[units[0]] == TOOL else ():
            coming[use.machine].append(use.saves_setup)

        def suits(unit: int, use: _Use) -> tuple[bool, int, bool, int]:
            other = last[unit]
            free = other.end <= use.begin and other[:4] != use[:4]
            mounted = _mounting_rank(other.machine, use, coming) if coming else 0
            return free, mounted, free and other.position <= use.position, other.end if free else -other.end

        queues = defaultdict[int, list[_Use]](list)
        for use in uses:
            unit = units[0] if len(units) == 1 else max(units, key=lambda unit: suits(unit, use))
            if resource not in self.units.unlimited:
                self._queue(use, queues[unit])
            self.usual[use.hold], last[unit] = unit, use
            if coming:
                coming[use.machine].popleft()

    def _queue(self, use: _Use, queue: list[_Use]) -> None:
        """What a relief did after its operation had begun may have had a later turn, and filled a gap."""
        for other in reversed(queue):
            meanwhile = other.begin > use.since
            if other.operation != use.operation:
                (self.perhaps_before if meanwhile else self.before)[use.operation].append(other.operation)
            if not (meanwhile or other.begin > other.since):
                break
        queue.append(use)

    def _note(
        self,
        holds: _Holds,
        needs: Sequence[Need],
        ids: Sequence[str | None],
        segments: Sequence[Segment],
        use: _Use,
    ) -> dict[int, str]:
        """`ids` fill the needs in the first segment. Whoever takes the place of one is his relief."""
        names, crew = (
            {hold: id for hold, id in zip(holds.needs, ids, strict=False) if id},
            list(ids[: len(needs)]),
        )
        for segment in segments[1:] if holds.reliefs else ():
            for id in self.units.known(each for each in segment.resources if each not in crew):
                left = [at for at, each in enumerate(crew) if each not in segment.resources]
                able = [at for at in left if self.units.of[id][0] in needs[at].able]
                if able:
                    crew[able[0]] = id
                    if id not in names.values() and holds.reliefs.get(able[0]):
                        names[holds.reliefs[able[0]].pop(0)] = id
        for hold, name in names.items():
            own = [each for each in segments if name in each.resources] or segments
            begin, end = min(each.start for each in own), max(each.end for each in own)
            begin = min(begin, use.begin) if self.units.kinds[self.units.of[name][0]] == TOOL else begin
            self.uses[name].append(use._replace(begin=begin, end=end, hold=hold))
        return names

    def _in_order(self, needs: Sequence[Need], ids: tuple[str, ...]) -> list[str | None]:
        """A resource for each need. Those that fill none now take what is left, so that a change shows."""
        if (key := (id(needs), ids)) not in self._matches:
            given, left = matched(needs, ids, self.units), self.units.known(ids)
            for name in given.values():
                left.remove(name)
            found = [given.get(at) or (left.pop() if left else None) for at in range(len(needs))]
            self._matches[key] = [*found, *left]
        return self._matches[key]

    def _deciding_first(
        self, row: ScheduledOperation, option: Option, ids: tuple[str, ...]
    ) -> tuple[str, ...]:
        """If several of its resources could decide the time, the row's length tells which did."""
        times = option.times or {}
        if len(ids) < 2 or len({times[id] for id in ids if id in times}) < 2:
            return ids
        ends = {id: self._end(row.machine or "", ids, row.start or 0, times[id]) for id in ids if id in times}
        return tuple(sorted(ids, key=lambda id: (ends.get(id) != row.end, times.get(id, NEVER))))

    def _end(self, machine: str, ids: Sequence[str | None], start: int, ticks: int) -> int:
        names = (machine, *self.units.known([id for id in ids if id]))
        return self.fixed.end_of([self.units.of[name][0] for name in names], start, ticks)


def _mounting_rank(machine: int, use: _Use, coming: Mapping[int, deque[bool]]) -> int:
    """How well a tool on this machine suits. One that spares later work its setup is left alone."""
    if machine == use.machine:
        return 3
    if machine == NONE:
        return 2 if use.saves_setup else 1
    return 0 if use.saves_setup or (coming.get(machine) and coming[machine][0]) else 2


def in_turn(problem: Problem, chain: Indices, before: Mapping[int, Sequence[int]]) -> Indices:
    """A setter may set up first what starts later. One order has to agree with that and with all the rest."""
    operations, links, listed = problem.operations, problem.links.tolist(), chain.tolist()
    arcs = operations[["job_predecessor", "first_awaited", "first_waiting"]].tolist()
    unseen, order = set(listed), list[int]()
    for number in listed:
        stack = [number] if number in unseen else []
        while stack:
            unseen.discard(top := stack[-1])
            chained, first, end = arcs[top]
            # Work that is seen but not yet in the order would close a cycle, and is passed.
            awaited = (chained, *links[first:end], *before.get(top, ()))
            pending = next((other for other in awaited if other in unseen), None)
            if pending is None:
                order.append(stack.pop())
            else:
                stack.append(pending)
    return np.array(order, INDEX)
