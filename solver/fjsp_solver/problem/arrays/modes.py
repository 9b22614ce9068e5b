"""The open work's needs and transfer lots as arrays, and the simpler problem that leaves them out."""

from collections.abc import Iterator

import numpy as np

from fjsp_solver.engine.arrays import INDEX, NONE, TICK, Problem, Records
from fjsp_solver.engine.bounds import MOST_SETS, Pool, time_step
from fjsp_solver.modes.arrays import LOT, MODE, NEED, STEP, Modes
from fjsp_solver.problem.needs import Need, Option
from fjsp_solver.problem.open_work import OpenWork
from fjsp_solver.problem.routing import lot_share
from fjsp_solver.problem.units import Units


class _NeedTable:
    """Options with the same needs share their rows. The first rows are for the bare machines."""

    def __init__(self, units: Units) -> None:
        self._units = units
        self.rows: list[tuple[int, int, int, int]] = []
        self.members: list[int] = []
        self._ranges: dict[tuple[int, ...], int] = {}
        self._firsts: dict[tuple[int, tuple[int, ...] | None], int] = {}
        for machine in units.machines:
            self._add(self._places(machine.id))

    def first_need(self, machine: str, option: Option) -> int:
        key = id(option.pools), option.times
        if key not in self._firsts:
            self._firsts[key] = len(self.rows)
            self._add(self._places(machine))
            for at, need in enumerate((*option.pools.work, *(option.pools.setup or ()))):
                self._add(need, option.times if at == 0 else None)
        return self._firsts[key]

    def _places(self, machine: str) -> Need:
        return Need(machine, tuple(self._units.of[machine]), self._units.of[machine][0])

    def _add(self, need: Need, times: tuple[int, ...] | None = None) -> None:
        first = self._range(need.units)
        self.rows.append(
            (first, first + len(need.units), self._range(times) if times else NONE, need.fallback)
        )

    def _range(self, values: tuple[int, ...]) -> int:
        if values not in self._ranges:
            self._ranges[values] = len(self.members)
            self.members += values
        return self._ranges[values]


def build_modes(problem: Problem, work: OpenWork, units: Units) -> Modes:
    table, options = _NeedTable(units), np.zeros(len(problem.options), MODE)
    options["first_need"], options["setup"], options["setup_needs"] = problem.options["machine"], NONE, NONE
    firsts, places, rows = problem.operations["first_option"].tolist(), [], []
    for first, each in zip(firsts, work.operations, strict=True):
        for at, (machine, option) in enumerate(each.options.items() if each.options else (), first):
            work_needs, setup_needs = option.pools
            counts = len(work_needs), NONE if setup_needs is None else len(setup_needs)
            places.append(at)
            rows.append((option.setup, option.fixed, table.first_need(machine, option), *counts))
    options[places] = np.array(rows, MODE)
    steps, lots = _steps(problem, work, options)
    several = np.array([machine.capacity != 1 for machine in units.machines], bool)
    needed = (
        (steps["end_hold"] - steps["first_hold"] > 1).any()
        or steps["takes_lots"].any()
        or (options["setup"] != NONE).any()
        or several[problem.options["machine"]].any()
    )
    needs, members = np.array(table.rows, NEED), np.array(table.members, TICK)
    return Modes(steps, options, needs, members, lots, bool(needed), _breadth(options, needs))


def _breadth(options: Records, needs: Records) -> int:
    up_to = np.cumsum(needs["end_member"] - needs["first_member"])
    last = options["first_need"] + options["work_needs"] + np.maximum(options["setup_needs"], 0)
    return int((up_to[last] - up_to[options["first_need"]]).sum()) // max(1, len(options))


def _steps(problem: Problem, work: OpenWork, options: Records) -> tuple[Records, Records]:
    steps, firsts = np.zeros(len(work.operations), STEP), problem.operations["first_option"]
    if len(steps):
        before = np.maximum(np.maximum.reduceat(options["setup_needs"], firsts), 0)
        after = np.maximum.reduceat(options["work_needs"], firsts)
        steps["end_hold"] = np.cumsum(before + 1 + after)
        steps["hold"] = steps["end_hold"] - 1 - after
        steps["first_hold"] = steps["hold"] - before
    shares = {
        number: share
        for number, each in enumerate(work.operations)
        if each.operation.transfer_quantity
        and number not in work.without_lots
        and (share := lot_share(each.operation))
    }
    steps["lot_share"][list(shares)] = list(shares.values())
    lots: list[tuple[int, float]] = []
    for number, each in enumerate(work.operations):
        if each.lots or (shares and not shares.keys().isdisjoint(each.awaited)):
            steps[number].takes_lots, steps[number].first_lot = True, len(lots)
            lots += each.lots
            steps[number].end_lot = len(lots)
    return steps, np.array(lots, LOT)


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
    pools = needs[options["first_need"][owners] + 1 + within]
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
    """Of all times, from the origin. Lots are done at any tick."""
    if modes.steps["takes_lots"].any():
        return 1
    timed = modes.needs[modes.needs["first_time"] != NONE]
    ranges = set(
        zip(timed["first_time"].tolist(), (timed["end_member"] - timed["first_member"]).tolist(), strict=True)
    )
    times = (modes.members[first : first + size] for first, size in ranges)
    return time_step(problem, np.maximum(modes.options["setup"], 0), *times)
