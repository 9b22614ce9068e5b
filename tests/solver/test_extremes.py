"""Shops and arguments at the edge of what is allowed."""

from dataclasses import replace

import numpy as np
import pytest

from fjsp_solver import MAX_TICKS, Glvssa, Machine, Shifts, Shop, repair, solve, verify
from tests.support.kernel import busy_shop
from tests.support.tiny import job, on, row

QUICK = {"iterations": 1, "workers": 1}
SHOP = busy_shop(jobs=4, machines=4)


@pytest.mark.parametrize("shifts", [(), ((0, 4), (4, 10))], ids=["never open", "never closed"])
def test_a_calendar_that_never_changes_is_not_walked_period_by_period(shifts):
    shop = Shop([job("a", on(A=10**12))], [Machine("A"), Machine("B", calendar=Shifts(10, shifts))])
    assert solve(shop).makespan == 10**12


@pytest.mark.parametrize("now", [-MAX_TICKS, MAX_TICKS - 10_000])
def test_a_shop_far_from_tick_zero_is_planned_as_well(now):
    shop = replace(SHOP, now=now, origin=now)
    result = solve(shop, **QUICK)
    assert result.makespan == solve(SHOP, **QUICK).makespan
    assert verify(shop, result.schedule) == []


@pytest.mark.parametrize("weight", [2.0**-1000, 2.0**49])
def test_the_scale_of_the_weights_only_scales_the_objective(weight):
    light, heavy = (
        solve(replace(SHOP, jobs=[replace(each, due=0, weight=scale) for each in SHOP.jobs]), **QUICK)
        for scale in (1, weight)
    )
    assert heavy.objective / weight == light.objective


@pytest.mark.parametrize("start", [2**53, -(2**70)])
def test_a_warm_start_beyond_the_last_tick_is_ignored(start):
    assert repair(Shop([job("a", on(A=3))]), [row("a1", "A", start, start + 3)]).makespan == 3


def test_numpy_integers_count_as_whole_numbers():
    long = np.int32(2**30)
    shop = Shop(
        [job("a", on(A=long, lag=long), on(A=long))], [Machine("A", calendar=Shifts(2**31, ((0, 2**30),)))]
    )
    assert solve(shop, seed=np.int64(3), iterations=np.int64(1), workers=np.int32(1)).makespan == 3 * 2**30


def test_an_algorithms_class_stands_for_its_defaults():
    assert (
        solve(SHOP, algorithm=Glvssa, **QUICK).schedule == solve(SHOP, algorithm="glvssa", **QUICK).schedule
    )
