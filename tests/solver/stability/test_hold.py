"""No work waits longer than `hold` for nothing, and none waits at a late job's cost."""

import pytest

from fjsp_solver import Frozen, Job, Machine, Operation, Progress, Shop, repair, solve, verify
from tests.support.shops import mutated, random_shop
from tests.support.slow_check import needless_waits
from tests.support.solving import both_algorithms, briefly_solved
from tests.support.tiny import job, on, places, row

QUICK = {"iterations": 1, "workers": 1}
FAR = Job("far", [Operation("1", {"B": 1})], release=1000)
"""It decides the makespan, so the objective does not care when the rest is done."""


def planned(jobs, before, **options):
    result = solve(Shop([*jobs, FAR]), warm_start=before, stability=0.01, **QUICK, **options)
    return {name: start for name, (_, start, _) in places(result.schedule).items() if name != "far1"}


@pytest.mark.parametrize(("hold", "start"), [(None, 20), (20, 20), (19, 0), (0, 0)])
def test_a_start_is_kept_if_it_would_gain_no_more_than_hold(hold, start):
    assert planned([job("a", on(A=5))], [row("a1", "A", 20, 25)], hold=hold) == {"a1": start}


def test_ready_work_passes_postponed_work_unless_that_adds_a_setup():
    jobs = [
        Job("a", [Operation("1", {"A": 5}, family="x")], release=50),
        Job("b", [Operation("1", {"A": 5}, family="y")]),
    ]
    before = [row("a1", "A", 50, 55), row("b1", "A", 58, 63)]
    for family, start in (("y", 0), ("x", 58)):
        shop = Shop([*jobs, FAR], [Machine("A", family=family, default_setup=3), Machine("B")])
        assert places(repair(shop, before, hold=10).schedule)["b1"][1] == start


@pytest.mark.parametrize("objective", ["makespan", "tardiness", "flow_time"])
@pytest.mark.parametrize(("due", "start"), [(3, 0), (11, 0), (13, 2)])
def test_no_job_is_late_or_later_for_being_held(objective, due, start):
    shop = Shop([Job("a", job("a", on(A=5), on(A=5)).operations, due=due), FAR], objective=objective)
    before = [row("a1", "A", 2, 7), row("a2", "A", 7, 12)]
    result = solve(shop, warm_start=before, stability=float("inf"), hold=100, **QUICK)
    assert places(result.schedule)["a1"][1] == start


@both_algorithms
@pytest.mark.parametrize(("stability", "hold"), [(None, 3), (0.01, 0), (0.5, 2), (float("inf"), 5)])
def test_no_random_plan_has_a_needless_wait(algorithm, stability, hold):
    unlimited = 0
    for seed in range(12):
        shop = random_shop(seed, jobs=7)
        before, changed = repair(shop).schedule, mutated(shop, seed)
        result = briefly_solved(
            changed, algorithm, warm_start=before, stability=stability, hold=hold, seed=seed
        )
        assert needless_waits(changed, result.schedule, hold) == [], seed
        unlimited += bool(needless_waits(changed, repair(changed, before).schedule, hold))
    assert unlimited >= 2


def test_time_that_has_passed_buys_no_stability():
    twins = [job("a", on(A=10, B=11)), job("b", on(A=10, B=11))]
    before = [row("a1", "A", 5000, 5010), row("b1", "A", 5010, 5020)]
    assert solve(Shop(twins, now=5000), warm_start=before, stability=0.01, **QUICK).makespan == 5011


@pytest.mark.parametrize("finished", [True, False])
def test_lateness_that_no_plan_can_change_buys_no_stability(finished):
    jobs = [
        Job("old", [Operation("1", {"B": 1})], due=-10_000),
        Job("a", [Operation("1", {"A": 30})], due=1000),
        Job("rush", [Operation("1", {"A": 5})], due=5),
    ]
    shop = Shop(jobs, progress=[Progress("old", "1", "done", "B", -1, end=0)] * finished)
    result = solve(shop, warm_start=[row("a1", "A", 0, 30)], stability=0.01, **QUICK)
    assert places(result.schedule)["rush1"] == ("A", 0, 5)


@pytest.mark.parametrize(("before", "status"), [(None, "frozen"), (9, "frozen"), (8, "planned")])
def test_work_is_frozen_only_while_it_can_start_in_its_window(before, status):
    jobs = [Job("a", [Operation("1", {"A": 5})], release=8)]
    shop = Shop(jobs, frozen=[Frozen("a", "1", "A", 0, before=before)])
    result = repair(shop)
    assert result.schedule[0].status == status
    assert verify(shop, result.schedule, released=result.released) == []
    assert bool(verify(shop, result.schedule)) == (status == "planned")


def test_a_negative_hold_is_refused():
    with pytest.raises(ValueError, match="hold"):
        solve(Shop([FAR]), hold=-1)
