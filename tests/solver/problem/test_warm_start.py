import pytest

from fjsp_solver import Glvssa, Shop, repair, solve, verify
from tests.support.kernel import busy_shop
from tests.support.shops import STATIC_RULES, mutated, random_shop
from tests.support.tiny import job, on, places, row

QUICK = {"iterations": 1, "workers": 1}
SHOP = busy_shop(jobs=8, machines=8)
TWINS = Shop([job("a", on(A=10, B=11)), job("b", on(A=10, B=11))])


@pytest.fixture(scope="module")
def good():
    return solve(SHOP, iterations=2, workers=1)


@pytest.mark.parametrize("stability", [None, 0.2])
@pytest.mark.parametrize("algorithm", [Glvssa(population=4), "glvssa-tabu"], ids=["glvssa", "glvssa-tabu"])
def test_a_warm_start_is_never_worse_than_its_repaired_seed(algorithm, stability):
    for seed in range(8):
        before = random_shop(seed, rules=STATIC_RULES)
        previous, shop = repair(before).schedule, mutated(before, seed)
        result = solve(shop, algorithm=algorithm, warm_start=previous, stability=stability, **QUICK)
        assert result.objective <= repair(shop, previous).objective, seed
        assert verify(shop, result.schedule) == [], seed


def test_a_weak_search_keeps_a_good_seed_in_whatever_order_it_is_listed(good):
    cold, warm = (
        solve(SHOP, algorithm=Glvssa.plain(2), warm_start=seed, **QUICK)
        for seed in (None, good.schedule[::-1])
    )
    assert warm.makespan == good.makespan < cold.makespan
    assert warm.warm_started and not cold.warm_started


def test_a_seed_from_another_shop_is_a_cold_start():
    result = solve(TWINS, warm_start=[row("z1", "A", 0, 5)], stability=0.1, **QUICK)
    assert (result.warm_started, result.makespan) == (False, 11)


def test_repair_shifts_right_and_puts_new_work_into_gaps():
    jobs = [job("a", on(A=3)), job("b", on(A=2), on(B=2)), job("c", on(B=4))]
    previous = [row("a1", "A", 0, 2), row("b1", "A", 2, 4), row("b2", "B", 9, 11)]
    expected = {"a1": ("A", 0, 3), "b1": ("A", 3, 5), "b2": ("B", 9, 11), "c1": ("B", 0, 4)}
    assert places(repair(Shop(jobs), previous).schedule) == expected


def test_a_baseline_does_not_cost_the_search_its_warm_start(good):
    result = solve(SHOP, warm_start=good.schedule, baseline=repair(SHOP).schedule, time_limit=0)
    assert result.makespan == good.makespan < repair(SHOP).makespan
