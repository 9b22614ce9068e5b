"""The open-time kernels against twins that count ticks."""

import random

import pytest

from fjsp_solver import Downtime, Machine, Shifts, Shop
from fjsp_solver.engine.arrays import NONE
from fjsp_solver.engine.open_time import earliest_run, latest_start, open_ticks_before
from fjsp_solver.engine.timing import family_setup
from fjsp_solver.problem.arrays.machines import is_open_at, machine_arrays
from fjsp_solver.problem.units import Units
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
def machine_and_ticks(request):
    """The kernels' first two arguments, and the open ticks. Calendars count only within the window."""
    arrays, machine = (
        machine_arrays(Units(Shop([], MACHINES)), {None: NONE}, 0, WINDOW),
        MACHINES[request.param],
    )
    ticks = [tick for tick in range(-40, 80) if tick not in range(*WINDOW) or is_open(machine, tick)]
    return (arrays.openings, arrays.machines[request.param]), ticks


def runs(ticks, work, interruptible):
    spans = [(first, last + 1) for first, last in zip(ticks, ticks[work - 1 :], strict=False)]
    return [(start, end) for start, end in spans if interruptible or end - start == work]


def test_only_open_ticks_are_counted(machine_and_ticks):
    machine, ticks = machine_and_ticks
    counted = {time: open_ticks_before(*machine, time) for time in range(-40, 81)}
    assert [counted[time + 1] - counted[time] for time in range(-40, 80)] == [
        time in ticks for time in range(-40, 80)
    ]


@pytest.mark.parametrize("interruptible", [True, False])
def test_work_is_placed_as_early_and_as_late_as_the_ticks_allow(machine_and_ticks, interruptible):
    machine, ticks = machine_and_ticks
    for work in (1, 3, 5, 6, 14):
        possible = runs(ticks, work, interruptible)
        for time in range(-15, 56):
            first = min(run for run in possible if run[0] >= time)
            last = max(start for start, end in possible if end <= time)
            assert earliest_run(*machine, time, work, interruptible) == first, (time, work)
            assert latest_start(*machine, time, work, interruptible) == last, (time, work)


@pytest.mark.parametrize(
    "machine", [*MACHINES, Machine("closing", downtime=[Downtime(7)])], ids=lambda each: each.id
)
def test_a_single_instant_is_open_as_the_ticks_have_it(machine):
    assert [is_open_at(machine, time) for time in range(*WINDOW)] == [
        is_open(machine, time) for time in range(*WINDOW)
    ]


def test_no_work_needs_no_open_time(machine_and_ticks):
    machine, _ = machine_and_ticks
    for time in range(-15, 56):
        assert earliest_run(*machine, time, 0, False) == (time, time)
        assert latest_start(*machine, time, 0, False) == time


def test_the_hashed_setup_table_answers_as_the_machines_own_tables_do():
    rng, names = random.Random(0), [*"abcdefghijkl"]
    pairs = [(old, new) for old in names for new in names]
    tables = [{pair: rng.randint(0, 99) for pair in rng.sample(pairs, size)} for size in (0, 70, 144)]
    machines = [Machine(str(len(table)), default_setup=100, setups=table) for table in tables]
    families = {name: number for number, name in enumerate(names)} | {None: NONE}
    arrays = machine_arrays(Units(Shop([], machines)), families, 0, WINDOW)
    for number, machine in enumerate(machines):
        for old, new in [*pairs, (None, "a"), ("a", None)]:
            assert family_setup(arrays, number, families[old], families[new]) == setup_time(machine, old, new)
