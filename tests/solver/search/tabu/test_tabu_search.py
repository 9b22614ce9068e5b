"""The compiled tabu search."""

import numpy as np
import pytest

from fjsp_solver.problem.preparation import prepare
from fjsp_solver.search.tabu.parameters import DEFAULT_PARAMETERS
from fjsp_solver.search.tabu.tabu_search import Limits, Searcher
from tests.support.kernel import busy_shop, follows_routings, random_plan
from tests.support.shops import random_shop

UNREACHABLE = 0.0, -1.0, -1.0


def searcher_for(problem, halted=False):
    return Searcher(problem, np.full(1, halted))


def improve(searcher, plan, **options):
    limits = {"stall": 200, "moves": 200, "target": UNREACHABLE} | options
    return searcher.improve(plan, np.random.default_rng(0), Limits(**limits))


@pytest.fixture(scope="module")
def prepared():
    return prepare(busy_shop())


def test_a_search_under_any_rules_never_worsens_its_plan():
    improved = 0
    for seed in range(40):
        prepared = prepare(random_shop(seed, jobs=8))
        if prepared.numbers:
            plan = random_plan(prepared)
            found = improve(searcher_for(prepared.problem), plan)
            assert found.cost <= plan.cost and follows_routings(prepared.problem, found.order), seed
            improved += found.cost < plan.cost
    assert improved > 25


def test_a_search_ends_at_its_move_limit_its_target_or_a_halt(prepared):
    plan = random_plan(prepared)
    counted, aimed, halted = (searcher_for(prepared.problem, halt) for halt in (False, False, True))
    best = improve(counted, plan, moves=37)
    assert counted.moves == 37
    halfway = 0.0, (plan.cost[1] + best.cost[1]) / 2, np.inf
    assert improve(aimed, plan, target=halfway).cost <= halfway and aimed.moves < 37
    assert improve(halted, plan).cost == plan.cost and halted.moves == 0


def test_a_search_does_not_depend_on_what_its_thread_searched_before(prepared):
    """Else the way in which threads happen to share out the tasks would change the result."""
    for seed in range(10):
        plan, used = random_plan(prepared, seed), searcher_for(prepared.problem)
        improve(used, plan, parameters=DEFAULT_PARAMETERS._replace(tenure=30.0), moves=40)
        again, fresh = (improve(each, plan) for each in (used, searcher_for(prepared.problem)))
        assert again.order.tolist() == fresh.order.tolist()
