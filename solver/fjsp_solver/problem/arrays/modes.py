"""The open work's needs and transfer lots as arrays, and the simpler problem that leaves them out."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, repeat

import numpy as np

from fjsp_solver.engine.arrays import INDEX, NONE, TICK, Flag, Problem, Records, Ticks
from fjsp_solver.engine.bounds import MOST_SETS, Pool, time_step
from fjsp_solver.modes.arrays import LAST_STAGE, LOT, MODE, NEED, STEP, Modes
from fjsp_solver.problem.fixed.work import FixedWork
from fjsp_solver.problem.needs import Need, Option
from fjsp_solver.problem.open_work import OpenWork
from fjsp_solver.problem.routing import lot_share, lots_made, rest_share
from fjsp_solver.problem.units import handover_of

_Times = tuple[Mapping[str, int], Mapping[str, int]]
"""By resource: of what is left, and of the whole."""


class _NeedTable:
    """Options with the same needs share their rows. The first rows are for the bare machines."""

    def __init__(self, fixed: FixedWork) -> None:
        self._units, self._rotas = fixed.units, fixed.rotas
        self.rows: list[tuple[int, ...]] = []
        self.members: list[int] = []
        self._ranges: dict[tuple[int, ...], int] = {}
        self._known: dict[object, tuple[int, int, int, bool]] = {}
        for machine in fixed.machines:
            self._add_places(fixed.units.of[machine.id])

    def rows_of(self, machine: str, option: Option, handover: int) -> tuple[int, int, int, bool]:
        """The first, how many the work and the setup have, and whether any is for a relief."""
        (work, setup, place), times = (
            option.pools,
            (option.times, option.paces or option.times) if option.times else None,
        )
        if (key := (id(option.pools), times and tuple(times[0].items()), handover)) not in self._known:
            first = len(self.rows)
            self._add_places(self._units.of[machine] if place is None else [place])
            for_work = self._add_part(work, 1, times, handover)
            for_setup = NONE if setup is None else self._add_part(setup, -1, None, handover)
            self._known[key] = (
                first,
                for_work,
                for_setup,
                len(self.rows) - first > 1 + len((*work, *(setup or ()))),
            )
        return self._known[key]

    def _add_places(self, places: Sequence[int]) -> None:
        self._add(tuple(places), None, places[0], widest=len(self.rows))

    def _add_part(self, needs: Sequence[Need], side: int, times: _Times | None, handover: int) -> int:
        """The needs, and then their reliefs. Returns how many rows that makes."""
        rotas, first = [self._rotas.of(need, handover) for need in needs], len(self.rows)
        reliefs = first + len(needs)
        for at, (need, rota) in enumerate(zip(needs, rotas, strict=True)):
            cover, widest = (rota.cover, reliefs) if rota else (NONE, len(self.rows))
            self._add(need.units, None if at else times, need.fallback, cover=cover, widest=widest)
            reliefs += len(rota.partners) if rota else 0
        for at, (need, rota) in enumerate(zip(needs, rotas, strict=True)):
            fallbacks = chain(need.fallback_reliefs, repeat(self._units.nobody or 0))
            for partners, fallback in zip(rota.partners if rota else (), fallbacks, strict=False):
                self._add(need.able, None if at else times, fallback, side * (at + 1), self._range(partners))
        return len(self.rows) - first

    def _add(
        self,
        units: tuple[int, ...],
        times: _Times | None,
        fallback: int,
        relieves: int = 0,
        first_partner: int = NONE,
        cover: int = NONE,
        widest: int = NONE,
    ) -> None:
        first, owners = self._range(units), self._units.owners
        timed = (
            [self._range(tuple(each[owners[u].id] for u in units)) for each in times]
            if times
            else [NONE, NONE]
        )
        self.rows.append(
            (first, first + len(units), *timed, fallback, relieves, first_partner, cover, widest)
        )

    def _range(self, values: tuple[int, ...]) -> int:
        if values not in self._ranges:
            self._ranges[values] = len(self.members)
            self.members += values
        return self._ranges[values]


def build_modes(problem: Problem, work: OpenWork, fixed: FixedWork) -> Modes:
    table, options = _NeedTable(fixed), np.zeros(len(problem.options), MODE)
    options["first_need"], options["setup"], options["setup_needs"] = problem.options["machine"], NONE, NONE
    steps, firsts = np.zeros(len(work.operations), STEP), problem.operations["first_option"].tolist()
    places, rows, handovers = [], [], {}
    for number, (first, each) in enumerate(zip(firsts, work.operations, strict=True)):
        if each.options:
            handovers[number] = handover = handover_of(fixed.shop, each.operation)
            for at, (machine, option) in enumerate(each.options.items(), first):
                places.append(at)
                rows.append((option.setup, option.fixed, *table.rows_of(machine, option, handover)))
    options[places], steps["handover"][list(handovers)] = np.array(rows, MODE), list(handovers.values())
    needs, members = np.array(table.rows, NEED), np.array(table.members, TICK)
    if len(steps):
        _make_room_for_holds(problem, options, steps)
        steps["detailed"] = np.logical_or.reduceat(
            _has_rules_of_units(problem, options, needs, members), firsts
        )
    lots = _note_lots(work, steps)
    _note_running(work, steps)
    several = np.array([machine.capacity != 1 for machine in fixed.machines], bool)
    needed = (
        (steps["end_hold"] - steps["first_hold"] > 1).any()
        or (steps["takes_lots"] | steps["detailed"]).any()
        or (options["setup"] != NONE).any()
        or several[problem.options["machine"]].any()
    )
    hours, openings = fixed.rotas.arrays()
    nobody = NONE if fixed.units.nobody is None else fixed.units.nobody
    return Modes(
        steps, options, needs, members, lots, hours, openings, bool(needed), _breadth(options, needs), nobody
    )


def _summed(values: Ticks, options: Records, first: int) -> Ticks:
    """Over each option's needs, with that of its place if `first` is 0."""
    up_to = np.cumsum(np.append(0, values))
    end = options["first_need"] + 1 + options["work_needs"] + np.maximum(options["setup_needs"], 0)
    return np.asarray(up_to[end] - up_to[options["first_need"] + first])


def _breadth(options: Records, needs: Records) -> int:
    sizes = (needs["end_member"] - needs["first_member"]) * (needs["relieves"] == 0)
    return int(_summed(sizes, options, 1).sum()) // max(1, len(options))


def _has_rules_of_units(problem: Problem, options: Records, needs: Records, members: Ticks) -> Flag:
    """Whether each option may hold an operator, a tool, or a unit that running work has."""
    special = (problem.machines["kind"] != 0) | (problem.machines["kept_for"] != NONE)
    # Times lie among the members too, but in no need's range.
    up_to = np.cumsum(np.append(0, special[np.clip(members, 0, len(special) - 1)]))
    return _summed(up_to[needs["end_member"]] - up_to[needs["first_member"]], options, 0) > 0


def _make_room_for_holds(problem: Problem, options: Records, steps: Records) -> None:
    firsts = problem.operations["first_option"]
    before = np.maximum(np.maximum.reduceat(options["setup_needs"], firsts), 0)
    after = np.maximum.reduceat(options["work_needs"], firsts)
    steps["end_hold"] = np.cumsum(before + 1 + after)
    steps["hold"] = steps["end_hold"] - 1 - after
    steps["first_hold"] = steps["hold"] - before


def _note_lots(work: OpenWork, steps: Records) -> Records:
    """Returns those that have been made, or that fixed work will make."""
    steps["rest_share"], givers = 1.0, set[int]()
    for number, each in enumerate(work.operations):
        if each.running or each.operation.transfer_quantity or each.operation.quantity_done:
            step = steps[number]
            step.rest_share = each.running.rest_share if each.running else rest_share(each.operation)
            if number not in work.without_lots and (share := lot_share(each.operation)):
                step.lot_share, step.lots_made = share, lots_made(each.operation, step.rest_share)
                givers.add(number)
    lots: list[tuple[int, float]] = []
    for number, each in enumerate(work.operations):
        if each.lots or (givers and not givers.isdisjoint(each.awaited)):
            steps[number].takes_lots, steps[number].first_lot = True, len(lots)
            lots += each.lots
            steps[number].end_lot = len(lots)
    return np.array(lots, LOT)


def _note_running(work: OpenWork, steps: Records) -> None:
    steps["stage"] = LAST_STAGE
    steps["named_start"] = [bool(each.pin and each.pin.resources) for each in work.operations]
    running = [number for number, each in enumerate(work.operations) if each.running]
    steps["running"][running] = steps["detailed"][running] = True
    early = list(running)
    for number in early:
        if steps[number].stage == LAST_STAGE:
            steps[number].stage = 1
            early += work.operations[number].awaited
    for number in running:
        steps[number].stage = any(steps["stage"][list(work.operations[number].awaited)])


def without_queues(problem: Problem, modes: Modes) -> Problem:
    """For earliest times only: each machine is free when its first place is."""
    if not modes.needed:
        return problem
    machines = problem.machines.copy()
    np.minimum.at(machines["ready"], machines["owner"], problem.machines["ready"])
    return problem._replace(machines=machines)


def machines_only(problem: Problem, modes: Modes) -> Problem:
    """Without resources, and with a machine of several places as one that is so many times faster.

    Its loads bound the true ones, and its plans are orders to start from.
    """
    if not modes.needed:
        return problem
    problem = without_queues(problem, modes)
    machines, options, operations = problem.machines, problem.options.copy(), problem.operations.copy()
    places = np.bincount(machines["owner"], minlength=len(machines))[options["machine"]]
    options["duration"] = np.where(
        machines["unlimited"][options["machine"]], 0, options["duration"] // places
    )
    if len(operations):
        firsts = operations["first_option"]
        operations["lag"] += np.minimum.reduceat(problem.options["duration"] - options["duration"], firsts)
    return problem._replace(options=options, operations=operations)


def resource_pools(problem: Problem, modes: Modes) -> Iterator[Pool]:
    """The pools of resources that most work depends on, whichever machine it takes."""
    needs, options, firsts = modes.needs, modes.options, problem.operations["first_option"]
    owners = np.repeat(np.arange(len(options)), options["work_needs"])
    if not len(owners):
        return
    within = np.arange(len(owners)) - np.searchsorted(owners, owners)
    rows = needs[options["first_need"][owners] + 1 + within]
    owners, pools = owners[rows["relieves"] == 0], needs[rows["widest"][rows["relieves"] == 0]]
    starts, examples, counts = np.unique(pools["first_member"], return_index=True, return_counts=True)
    members = [set(modes.members[pool.first_member : pool.end_member].tolist()) for pool in pools[examples]]
    common = np.argsort(-counts)[:MOST_SETS]
    for units in [*(members[each] for each in common), set().union(*members)]:
        if not problem.machines["unlimited"][list(units)].any():
            inside = np.isin(pools["first_member"], starts[[each <= units for each in members]])
            taken = np.minimum.reduceat(np.bincount(owners[inside], minlength=len(options)), firsts)
            if taken.any():
                yield np.repeat(np.arange(len(firsts)), taken).astype(INDEX), np.array(sorted(units), INDEX)


def common_step(problem: Problem, modes: Modes) -> int:
    """Of all times, from the origin. Lots are done, and work is handed over, at any tick."""
    if modes.steps["takes_lots"].any() or modes.options["has_reliefs"].any():
        return 1
    timed = modes.needs[modes.needs["first_time"] != NONE]
    ranges = set(
        zip(timed["first_time"].tolist(), (timed["end_member"] - timed["first_member"]).tolist(), strict=True)
    )
    times = (modes.members[first : first + size] for first, size in ranges)
    return time_step(problem, np.maximum(modes.options["setup"], 0), *times)
