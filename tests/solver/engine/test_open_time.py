"""The open-time kernels against twins that count ticks."""

import random

import pytest

from fjsp_solver import Downtime, Machine, Shifts
from fjsp_solver.engine.arrays import NONE
from fjsp_solver.engine.open_time import earliest_run, latest_start, open_ticks_before
from fjsp_solver.engine.timing import family_setup
from fjsp_solver.preparation.floor import pack_floor
from tests.support.ticks import is_open, setup_time

WINDOW = -10, 50
MACHINES = [
    Machine("always"),
    Machine("shifts", calendar=Shifts(12, ((1, 4), (6, 11)))),
    Machine("overnight", calendar=Shifts(10, ((0, 2), (2, 3), (8, 10)))),
    Machine("never", calendar=Shifts(7, ())),
    Machine("overlapping", downtime=[Downtime(3, 9), Downtime(5, 7), Downtime(9, 10), Downtime(20, 20)]),
    Machine("uneven", downtime=[Downtime(start, start + 1) for start in (-8, -6, -4, -2, 0, 45)]),
    Machine("both", calendar=Shifts(9, ((2, 8),)), downtime=[Downtime(4, 22), Downtime(30, 31)]),
]


@pytest.fixture(params=range(len(MACHINES)), ids=[machine.id for machine in MACHINES])
def packed(request):
    """The kernels' first two arguments, and the open ticks. Calendars count only within the window."""
    floor, machine = pack_floor(MACHINES, {None: NONE}, 0, WINDOW), MACHINES[request.param]
    ticks = [tick for tick in range(-40, 80) if tick not in range(*WINDOW) or is_open(machine, tick)]
    return (floor.openings, floor.machines[request.param]), ticks


def runs(ticks, work, interruptible):
    spans = [(first, last + 1) for first, last in zip(ticks, ticks[work - 1 :], strict=False)]
    return [(start, end) for start, end in spans if interruptible or end - start == work]


def test_the_open_clock_advances_on_open_ticks_only(packed):
    machine, ticks = packed
    clock = {time: open_ticks_before(*machine, time) for time in range(-40, 81)}
    assert [clock[time + 1] - clock[time] for time in range(-40, 80)] == [
        time in ticks for time in range(-40, 80)
    ]


@pytest.mark.parametrize("interruptible", [True, False])
def test_work_is_placed_as_early_and_as_late_as_the_ticks_allow(packed, interruptible):
    machine, ticks = packed
    for work in (1, 3, 5, 6, 14):
        possible = runs(ticks, work, interruptible)
        for time in range(-15, 56):
            first = min(run for run in possible if run[0] >= time)
            last = max(start for start, end in possible if end <= time)
            assert earliest_run(*machine, time, work, interruptible) == first, (time, work)
            assert latest_start(*machine, time, work, interruptible) == last, (time, work)


def test_no_work_needs_no_open_time(packed):
    machine, _ = packed
    for time in range(-15, 56):
        assert earliest_run(*machine, time, 0, False) == (time, time)
        assert latest_start(*machine, time, 0, False) == time


def test_the_hashed_setup_table_answers_as_the_machines_own_tables_do():
    rng, names = random.Random(0), [*"abcdefghijkl"]
    pairs = [(old, new) for old in names for new in names]
    tables = [{pair: rng.randint(0, 99) for pair in rng.sample(pairs, size)} for size in (0, 70, 144)]
    machines = [Machine(str(len(table)), default_setup=100, setups=table) for table in tables]
    families = {name: number for number, name in enumerate(names)} | {None: NONE}
    floor = pack_floor(machines, families, 0, WINDOW)
    for number, machine in enumerate(machines):
        for old, new in [*pairs, (None, "a"), ("a", None)]:
            assert family_setup(floor, number, families[old], families[new]) == setup_time(machine, old, new)
