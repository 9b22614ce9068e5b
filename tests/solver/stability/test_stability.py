from dataclasses import replace
from itertools import groupby

import pytest

from fjsp_solver import Downtime, Machine, Shop, repair, solve, verify
from tests.support.kernel import busy_shop
from tests.support.tiny import job, on, places, row

QUICK = {"iterations": 1, "workers": 1}
SHOP = busy_shop(jobs=8, machines=8)
TWINS = Shop([job("a", on(A=10, B=11)), job("b", on(A=10, B=11))])
IN_A_ROW = [row("a1", "A", 0, 10), row("b1", "A", 10, 20)]


@pytest.fixture(scope="module")
def good():
    return solve(SHOP, iterations=2, workers=1)


def moved(before, after):
    machines = {each.key: each.machine for each in before}
    return sum(machines.get(each.key, each.machine) != each.machine for each in after)


@pytest.mark.parametrize(
    ("stability", "makespan"), [(None, 11), (0, 11), (0.8, 11), (0.9, 20), (float("inf"), 20)]
)
def test_stability_is_the_share_that_may_be_given_up_to_stay(stability, makespan):
    result = solve(TWINS, warm_start=IN_A_ROW, stability=stability, **QUICK)
    assert (result.makespan, moved(IN_A_ROW, result.schedule)) == (makespan, makespan == 11)


def test_an_unchanged_shop_keeps_its_plan_to_the_tick(good):
    result = solve(SHOP, warm_start=good.schedule, stability=0.1, seed=1, **QUICK)
    assert places(result.schedule) == places(good.schedule)


def test_after_a_breakdown_stability_moves_less_work_within_its_allowance():
    # All work may use any machine, so the best plan after the breakdown has to move some.
    steps = [[on(A=5 + number, B=7 + step, C=12 - number) for step in range(4)] for number in range(8)]
    before = Shop([job(f"j{number}", *each) for number, each in enumerate(steps)])
    old = solve(before, **QUICK).schedule
    shop = replace(before, machines=[Machine("A", downtime=[Downtime(0, 50)]), Machine("B"), Machine("C")])
    free, stable = (solve(shop, warm_start=old, stability=share, **QUICK) for share in (None, 0.2))
    assert stable.objective <= 1.2 * stable.history[-1].objective
    assert 0 < moved(old, stable.schedule) < moved(old, free.schedule)
    assert verify(shop, stable.schedule) == []


def test_stability_is_measured_against_the_baseline():
    one_way = [row("a1", "A", 0, 10), row("b1", "B", 0, 11)]
    other_way = [row("b1", "A", 0, 10), row("a1", "B", 0, 11)]
    result = solve(TWINS, warm_start=one_way, baseline=other_way, stability=0, **QUICK)
    assert places(result.schedule) == places(other_way)


@pytest.mark.parametrize(("stability", "start"), [(0, 0), (float("inf"), 5)])
def test_a_start_is_held_only_if_the_allowance_has_room_for_it(stability, start):
    result = solve(Shop([job("a", on(A=3))]), warm_start=[row("a1", "A", 5, 8)], stability=stability, **QUICK)
    assert places(result.schedule) == {"a1": ("A", start, start + 3)}


def test_stop_rules_are_shown_both_phases_in_order():
    phases = []
    solve(
        SHOP,
        warm_start=repair(SHOP).schedule,
        stability=0,
        stop=lambda state: phases.append(state.phase),
        **QUICK,
    )
    assert [phase for phase, _ in groupby(phases)] == ["searching", "calming"]
