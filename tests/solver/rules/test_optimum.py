"""Tiny shops against the best of all their plans."""

from functools import cache
from itertools import count, islice

import pytest

from fjsp_solver import dispatch, repair
from tests.support.brute_force import best_figures
from tests.support.shops import ALL_RULES, STATIC_RULES, random_shop
from tests.support.solving import both_algorithms, solved

RULES = {"plain": frozenset(), "static": STATIC_RULES, "events": ALL_RULES - {"frozen"}}
each_kind = pytest.mark.parametrize(
    ("rules", "objective"),
    [("plain", "makespan"), ("plain", "flow_time")]
    + [(rules, goal) for rules in ("static", "events") for goal in ("makespan", "tardiness", "flow_time")],
)


@cache
def tiny_shops(rules, objective):
    """Shops of 4 to 7 operations that have a plan with nothing blocked and every pin kept."""
    shops = (random_shop(seed, jobs=3, steps=3, rules=RULES[rules], objective=objective) for seed in count())
    small = (shop for shop in shops if 4 <= sum(len(job.operations) for job in shop.jobs) <= 7)
    return list(islice(((shop, best) for shop in small if (best := best_figures(shop))), 12))


def is_whole(result):
    return not result.released and all(row.machine for row in result.schedule)


@both_algorithms
@each_kind
def test_the_search_reaches_the_optimum(algorithm, rules, objective):
    missed = []
    for shop, best in tiny_shops(rules, objective):
        result = solved(shop, algorithm)
        assert is_whole(result), shop
        assert result.lower_bound <= best["makespan"], shop
        if result.objective != pytest.approx(best[objective]):
            assert result.objective > best[objective] and not result.optimal, shop
            missed.append(shop)
    # The published method chooses machines by their load, which tells nothing of setups or closed time.
    assert len(missed) <= (2 if algorithm == "glvssa" and rules != "plain" else 0), missed


@each_kind
def test_no_bound_passes_the_optimum_and_only_the_optimum_is_called_optimal(rules, objective):
    for shop, best in tiny_shops(rules, objective):
        for result in filter(is_whole, (repair(shop), dispatch(shop, "spt"), dispatch(shop, "edd"))):
            assert result.lower_bound <= best["makespan"], shop
            assert not result.optimal or result.objective == pytest.approx(best[objective]), shop


def test_an_optimum_is_often_proven():
    assert sum(solved(shop, "glvssa-tabu").optimal for shop, _ in tiny_shops("plain", "makespan")) >= 4
