"""The default algorithm on shops that it anneals."""

import math
from dataclasses import replace

import pytest

from benchmarks.generate import real_shop, staffed_shop
from fjsp_solver import (
    Downtime,
    Job,
    Machine,
    Operation,
    Pin,
    Resource,
    ScheduledOperation,
    Shop,
    repair,
    solve,
    verify,
)

TURNERS = [Resource(name, groups=["turners"]) for name in ("ANN", "BOB")]


def job(name, due=None, **step):
    return Job(name, [Operation("1", **step)], due=due)


def test_a_search_without_an_end_in_time_can_be_stopped():
    shop = Shop([job(name, 5, durations={"A": 5}) for name in "ab"])
    assert solve(shop, time_limit=math.inf, stop=lambda state: state.generation > 1).objective == 5


def test_people_stay_at_their_machines_if_that_costs_nothing():
    work = [("L1", 20, 133), ("L2", 30, 122), ("L1", 20, 64), ("L2", 40, 78), ("L1", 25, 200), ("L2", 5, 200)]
    jobs = [job(str(at), due, durations={lathe: ticks}) for at, (lathe, ticks, due) in enumerate(work)]
    shop = Shop(jobs, [Machine(name, needs=["turners"]) for name in ("L1", "L2")], resources=TURNERS)
    assert len({(row.machine, *row.resources) for row in solve(shop, iterations=1).schedule}) == 2


def test_work_of_no_length_keeps_two_different_people():
    jobs = [job(name, durations={"A": ticks}, needs={"turners": 2}) for name, ticks in (("a", 0), ("b", 3))]
    shop = Shop(jobs, resources=TURNERS)
    assert verify(shop, solve(shop, iterations=1).schedule) == []


@pytest.mark.long
@pytest.mark.parametrize(
    ("shop", "share"), [(real_shop(1200), 0.85), (staffed_shop(1500), 0.97)], ids=["setups", "staffed"]
)
def test_threads_improve_a_large_plan_window_by_window_and_repeatably(shop, share):
    first, second = (solve(shop, iterations=2, workers=2) for _ in range(2))
    assert verify(shop, first.schedule) == []
    assert first.schedule == second.schedule
    assert first.objective < share * repair(shop).objective


def test_a_repair_that_makes_room_for_a_pin_keeps_everyone_on_their_work():
    jobs = [
        job(name, durations={machine: 10}, needs=["turners"])
        for name, machine in zip("abc", "AAB", strict=True)
    ]
    shop = Shop(jobs, resources=TURNERS, pins=[Pin("b", "1", start=10)])
    places = [("a", "A", 0, "BOB"), ("b", "A", 10, "BOB"), ("c", "B", 20, "BOB")]
    before = [
        ScheduledOperation(name, "1", at, start, start + 10, resources=(who,))
        for name, at, start, who in places
    ]
    after = repair(replace(shop, machines=[Machine("A", downtime=[Downtime(0, 5)]), Machine("B")]), before)
    assert not after.released
    assert {row.resources for row in after.schedule} == {("BOB",)}
