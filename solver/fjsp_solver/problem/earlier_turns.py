"""Which unit each operation held in an earlier schedule, and in which turn. Its rows only name resources."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fjsp_solver.engine.arrays import ANY_OPTION, INDEX, NEVER, NONE, TOOL, Indices, Problem, Records, Ticks
from fjsp_solver.model import Segment
from fjsp_solver.modes.arrays import Modes
from fjsp_solver.modes.timing import setup_time
from fjsp_solver.problem.fixed.work import FixedWork
from fjsp_solver.problem.needs import Need, Option, matched
from fjsp_solver.problem.open_work import OpenWork
from fjsp_solver.schedule import ScheduledOperation


class _Use(NamedTuple):
    """Of one unit of a resource."""

    begin: int
    end: int
    position: int
    operation: int
    hold: int


class _Mode(NamedTuple):
    first_need: int
    work_needs: int
    setup_needs: int
    has_reliefs: bool


def recover_turns(
    modes: Modes,
    fixed: FixedWork,
    work: OpenWork,
    rows: Mapping[int, ScheduledOperation],
    choice: Indices,
    usual: Ticks,
) -> dict[int, list[int]]:
    """Writes the units into `usual`, and gives for each operation those that were before it on one.

    The rows come by start, and are those whose machine may still run them.
    """
    turns = _Turns(fixed, modes.needs, usual)
    ranges = modes.steps[["first_hold", "hold", "end_hold"]].tolist()
    chosen = modes.options[np.where(choice == ANY_OPTION, 0, choice)]
    rows_of_needs = chosen[list(_Mode._fields)].tolist()
    for position, (number, row) in enumerate(rows.items()):
        each = work.operations[number]
        option = each.options[row.machine or ""] if each.options else None
        family, mode = fixed.families[each.operation.family], _Mode(*rows_of_needs[number])
        turns.add(position, number, row, option, family, ranges[number], mode)
    for resource, uses in turns.uses.items():
        turns.give_units(resource, uses)
    return turns.before


class _Turns:
    def __init__(self, fixed: FixedWork, needs: Records, usual: Ticks) -> None:
        self.fixed, self.units, self.usual, self._needs = fixed, fixed.units, usual, needs
        self.before: defaultdict[int, list[int]] = defaultdict(list)
        self.uses: defaultdict[str, list[_Use]] = defaultdict(list)
        self._last: dict[int, tuple[int, int]] = {}
        """On each place, the operation and its family."""
        self._matches: dict[tuple[int, tuple[str, ...]], list[str | None]] = {}

    def add(
        self,
        position: int,
        number: int,
        row: ScheduledOperation,
        option: Option | None,
        family: int,
        holds: tuple[int, int, int],
        mode: _Mode,
    ) -> None:
        assert row.machine is not None and row.start is not None
        (first, hold, end), places = holds, self.units.of[row.machine]
        place = places[0] if len(places) == 1 else self.units.unit_of(row.machine, row.place)
        self.usual[hold] = NONE if place is None else place
        previous, set_up_for = self._last.get(place or places[0], (NONE, None))
        if place is not None and row.machine not in self.units.unlimited:
            self._last[place] = number, family
            self.before[number] += [previous] * (previous != NONE)
        if option is None:
            return
        work_needs, setup_needs, _ = option.pools
        setup_start = row.start if row.setup_start is None else row.setup_start
        work = [each for each in row.segments if each.end > self.fixed.shop.now] or list(row.segments[-1:])
        work = work or [Segment(row.start, row.start if row.end is None else row.end, tuple(row.resources))]
        ids = self._in_order(work_needs, self._deciding_first(row, option, work[0].resources))
        if row.key in self.fixed.running and work[0].start <= self.fixed.shop.now:
            work[0] = work[0]._replace(start=-NEVER)
        elif setup_needs is None and not row.setup_segments:
            work[0] = (
                work[0]._replace(start=min(setup_start, work[0].start))
                if row.status != "running"
                else work[0]
            )
        setup = row.setup_segments if setup_needs is None else ()
        use = _Use(setup_start, 0, position, number, NONE)
        self._note(range(hold + 1, end), work_needs, ids, [*work, *setup], mode, use)
        if setup_needs is not None and row.setup_resources:
            ids, done = self._in_order(setup_needs, tuple(row.setup_resources)), setup_start + 1
            if any(id and len(self.units.of[id]) > 1 for id in ids):
                state = self.fixed.arrays.machines[place or places[0]]
                set_up_for = state.family if set_up_for is None else set_up_for
                ticks = setup_time(self.fixed.arrays, places[0], set_up_for, family, option.setup, False)
                done = max(done, self._end(row.machine, ids, setup_start, ticks))
            setup = row.setup_segments or (Segment(setup_start, done, tuple(row.setup_resources)),)
            self._note(range(hold - 1, first - 1, -1), setup_needs, ids, setup, mode, use)

    def give_units(self, resource: str, uses: list[_Use]) -> None:
        """Each use takes a unit that is free, if possible one whose last work starts before its own."""
        units = self.units.of[resource]
        last = {unit: _Use(-NEVER, self.fixed.free(unit), NONE, NONE, NONE) for unit in units}
        for use in sorted(uses):
            unit = units[0] if len(units) == 1 else max(units, key=lambda unit: _suits(last[unit], use))
            if last[unit].operation not in (NONE, use.operation) and resource not in self.units.unlimited:
                self.before[use.operation].append(last[unit].operation)
            self.usual[use.hold], last[unit] = unit, use

    def _note(
        self,
        holds: range,
        needs: Sequence[Need],
        ids: Sequence[str | None],
        segments: Sequence[Segment],
        mode: _Mode,
        use: _Use,
    ) -> None:
        """`ids` fill the needs in the first segment. Whoever takes the place of one of them is his relief."""
        spare, names = self._relief_holds(holds, len(needs), mode), dict(zip(holds, ids, strict=False))
        if spare:
            names, crew = dict(zip(holds[: len(needs)], ids, strict=False)), list(ids[: len(needs)])
            for segment in segments[1:]:
                for id in self.units.known(each for each in segment.resources if each not in crew):
                    left = (at for at, each in enumerate(crew) if each not in segment.resources)
                    if (
                        at := next((at for at in left if self.units.of[id][0] in needs[at].able), None)
                    ) is None:
                        continue
                    crew[at] = id
                    if id not in names.values() and spare[at]:
                        names[spare[at].pop(0)] = id
        for hold, name in names.items():
            if name is not None:
                own = [each for each in segments if name in each.resources] or segments
                begin, end = min(each.start for each in own), max(each.end for each in own)
                if self.units.kinds[self.units.of[name][0]] == TOOL:
                    begin = min(begin, use.begin)
                self.uses[name].append(use._replace(begin=begin, end=end, hold=hold))

    def _relief_holds(self, holds: range, needs: int, mode: _Mode) -> defaultdict[int, list[int]]:
        """By the need that they are for."""
        found: defaultdict[int, list[int]] = defaultdict(list)
        if mode.has_reliefs:
            first, size = (mode.first_need + 1, mode.work_needs)
            if holds.step < 0:
                first, size = first + size, mode.setup_needs
            for at, relieves in enumerate(
                self._needs["relieves"][first + needs : first + size].tolist(), needs
            ):
                found[abs(relieves) - 1].append(holds[at])
        return found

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


def _suits(last: _Use, use: _Use) -> tuple[bool, bool, int]:
    free = last.end <= use.begin and last[:-1] != use[:-1]
    return free, free and last.position <= use.position, last.end if free else -last.end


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
