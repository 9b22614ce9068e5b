"""After the objective and the makespan comes the least machine time."""

import pytest

from fjsp_solver import Job, Machine, Operation, Shop, solve
from tests.support.brute_force import all_plans
from tests.support.shops import STATIC_RULES, random_shop
from tests.support.slow_check import machine_time
from tests.support.solving import solved
from tests.support.ticks import Lookup
from tests.support.tiny import job, on, places, row

FAR = Job("far", [Operation("1", {"C": 1})], release=1000)


def figures(lookup, rows):
    totals = lookup.figures({each.key: each.end for each in rows})
    return (
        totals[lookup.shop.goal],
        totals["makespan"],
        machine_time(lookup, {each.key: each for each in rows}),
    )


@pytest.mark.parametrize("limit", [{"iterations": 1}, {"time_limit": 60}])
def test_work_with_time_to_spare_goes_to_its_fastest_machine(limit):
    shop = Shop([*(job(name, on(A=10, B=15)) for name in "abcd"), FAR])
    assert {each.machine for each in solve(shop, **limit).schedule} == {"A", "C"}


def test_work_with_time_to_spare_is_grouped_by_family():
    jobs = [Job(f"j{n}", [Operation("1", {"A": 5}, family="xyz"[n % 3])], release=10 * n) for n in range(30)]
    result = solve(Shop([*jobs, FAR], [Machine("A", default_setup=4), Machine("C")]), iterations=4, workers=1)
    assert sum(each.setup_start is not None for each in result.schedule) == 2


def test_with_stability_only_new_work_looks_for_the_fastest_machine():
    shop = Shop([job("a", on(A=50)), job("b", on(A=10, B=15)), job("n", on(A=10, B=15)), FAR])
    before = [row("a1", "A", 0, 50), row("b1", "B", 0, 15)]
    found = places(solve(shop, warm_start=before, stability=0.01, iterations=1, workers=1).schedule)
    assert (found["b1"][0], found["n1"][0]) == ("B", "A")


@pytest.mark.long
@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_tiny_shops_get_the_least_of_all_three(objective):
    tried = 0
    for seed in range(80):
        shop = random_shop(seed, jobs=3, steps=3, rules=STATIC_RULES, objective=objective)
        if 4 <= sum(len(each.operations) for each in shop.jobs) <= 6:
            lookup = Lookup(shop)
            if plans := [figures(lookup, plan) for plan in all_plans(shop)]:
                tried += 1
                assert figures(lookup, solved(shop, "glvssa-tabu").schedule) == min(plans), seed
    assert tried >= 20
