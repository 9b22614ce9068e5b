"""Seeded shops that also have resources, places, branches and lots. Each result is checked twice."""

import runpy
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import islice
from pathlib import Path

import pytest

from fjsp_solver import dispatch, repair, solve, verify
from tests.support.optimum import best_plan
from tests.support.shops import ALL_RULES, NEW_RULES, mutated, random_shop, tiny_shops
from tests.support.slow_check import needless_waits
from tests.support.solving import both_algorithms, briefly_solved, solved
from tests.support.verdicts import assert_sound

pytestmark = pytest.mark.long

PLUGIN = Path(__file__).resolve().parents[3] / "examples/plugin/fjsp_hill_climb.py"


def seeded(count, rules=ALL_RULES, **options):
    for seed in range(count):
        print("seed", seed)  # a failure's output ends with the shop that caused it
        yield seed, random_shop(seed, rules=rules | NEW_RULES, **options)


def is_whole(result):
    return not result.released and all(row.machine for row in result.schedule)


@both_algorithms
def test_searched_plans_are_sound_and_meet_every_kind_of_work(algorithm):
    seen = Counter()
    for seed, shop in seeded(35):
        for row in briefly_solved(shop, algorithm, seed=seed, workers=1 + seed % 2).schedule:
            seen.update(
                [
                    row.status,
                    *(name for name in ("resources", "setup_resources", "place") if getattr(row, name)),
                ]
            )
    assert len(seen) == 9 and min(seen.values()) >= 3, seen


@both_algorithms
def test_larger_shops_are_sound(algorithm):
    for seed, shop in seeded(2, jobs=14, steps=5, machines=5):
        assert len(briefly_solved(shop, algorithm, seed=seed).schedule) == sum(
            len(job.operations) for job in shop.jobs
        )


@pytest.mark.parametrize("rule", ["spt", "edd", "atc", "mwkr"])
def test_dispatched_plans_are_sound(rule):
    for _, shop in seeded(12):
        assert_sound(shop, dispatch(shop, rule))


def test_repaired_plans_are_sound():
    for seed, shop in seeded(40):
        before, changed = repair(shop), mutated(shop, seed)
        assert_sound(shop, before)
        assert_sound(changed, repair(changed, before.schedule))


def test_plans_verify_without_their_places():
    for _, shop in seeded(40):
        result = repair(shop)
        rows = [replace(row, place=None) for row in result.schedule]
        assert verify(shop, rows, released=result.released) == []


@both_algorithms
@pytest.mark.parametrize("stability", [None, 0.0, 0.2])
def test_a_warm_start_from_another_shop_is_sound_and_no_worse_than_its_repair(algorithm, stability):
    for seed, shop in seeded(8):
        before, changed = repair(shop).schedule, mutated(shop, seed)
        repaired = repair(changed, before)
        result = briefly_solved(changed, algorithm, warm_start=before, stability=stability, seed=seed)
        assert not is_whole(repaired) or result.objective <= repaired.objective + 1e-9


@both_algorithms
@pytest.mark.parametrize("hold", [0, 3])
def test_no_work_waits_longer_than_hold(algorithm, hold):
    for seed, shop in seeded(8):
        before, changed = repair(shop).schedule, mutated(shop, seed)
        result = briefly_solved(changed, algorithm, warm_start=before, stability=0.2, hold=hold, seed=seed)
        assert needless_waits(changed, result.schedule, hold) == []


def test_the_example_plugin_obeys_rules_that_it_knows_nothing_of():
    hill_climb = runpy.run_path(PLUGIN)["hill_climb"]
    for _, shop in seeded(12):
        assert_sound(shop, solve(shop, algorithm=hill_climb, iterations=20))


@cache
def with_optima(objective):
    """Tiny shops that have a plan with nothing blocked and every pin kept, and their optimum."""
    shops = (shop for _, shop in tiny_shops(objective=objective))
    optima = ((shop, best_plan(shop, repair(shop).schedule)) for shop in shops)
    return list(islice(((shop, best[0]) for shop, best in optima if best), 15))


each_objective = pytest.mark.parametrize("objective", ["makespan", "tardiness", "flow_time"])


@each_objective
def test_the_search_mostly_reaches_the_optimum(objective):
    results = [(solved(shop, "glvssa-tabu"), best) for shop, best in with_optima(objective)]
    assert (
        sum(not is_whole(result) or result.objective != pytest.approx(best) for result, best in results) <= 1
    )


@each_objective
def test_no_bound_passes_the_optimum_and_only_the_optimum_is_called_optimal(objective):
    for shop, best in with_optima(objective):
        for result in filter(is_whole, (repair(shop), dispatch(shop, "spt"), solved(shop, "glvssa"))):
            assert result.objective >= best - 1e-9, shop
            assert objective != "makespan" or result.lower_bound <= best, shop
            assert not result.optimal or result.objective == pytest.approx(best), shop
