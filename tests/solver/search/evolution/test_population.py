"""Breeding, admission to the population, and the switches of the default algorithm."""

import numpy as np
import pytest

from fjsp_solver import GlvssaTabu, repair, solve, verify
from fjsp_solver.engine.arrays import Candidate
from fjsp_solver.problem.preparation import prepare
from fjsp_solver.search.evolution.population import (
    APPROACH,
    POX,
    SPIRAL,
    STAY,
    Member,
    Recipe,
    admitted,
    recombine,
)
from fjsp_solver.search.glvssa.encoding import new_scratch
from fjsp_solver.search.tabu.parameters import DEFAULT_PARAMETERS
from tests.support.kernel import busy_shop, follows_routings, genes, random_plan


@pytest.fixture(scope="module")
def prepared():
    return prepare(busy_shop())


@pytest.mark.parametrize("ordering", [STAY, APPROACH, SPIRAL, POX])
def test_a_child_is_well_formed_and_takes_each_machine_from_a_parent(prepared, ordering):
    problem, leader, mate = prepared.problem, random_plan(prepared, 1), random_plan(prepared, 2)
    chain, choice = leader.order.copy(), leader.choice.copy()
    parts = chain, choice, mate.order, mate.choice.copy()
    recombine(
        problem, new_scratch(problem), np.random.default_rng(0), Recipe(ordering, 0.5, True, False), parts
    )
    assert follows_routings(problem, chain)
    assert (chain == leader.order).all() == (ordering == STAY)
    assert ((choice == leader.choice) | (choice == mate.choice)).all() and (choice != leader.choice).any()
    if ordering == APPROACH:
        ours, theirs, childs = (
            np.less.outer(*[np.argsort(each)] * 2) for each in (leader.order, mate.order, chain)
        )
        assert childs[ours & theirs].all()


def member(cost, *choice):
    order = genes(0, 1, 2, 3)
    return Member(Candidate(order, genes(*choice), (0, cost, cost)), DEFAULT_PARAMETERS, order)


@pytest.mark.parametrize(
    ("newcomer", "costs"),
    [
        (member(15, 0, 0, 0, 9), [10, 20]),
        (member(5, 0, 0, 0, 9), [5, 20]),
        (member(5, 9, 9, 9, 9), [5, 10]),
        (member(25, 9, 9, 9, 9), [10, 20]),
    ],
    ids=["close and worse", "close and better", "far and better", "far and worse"],
)
def test_a_close_plan_may_replace_only_its_neighbour(newcomer, costs):
    members = admitted([member(10, 0, 0, 0, 0), member(20, 1, 1, 1, 1)], newcomer, 2, 0.3)
    assert [each.plan.cost[1] for each in members] == costs


@pytest.mark.parametrize(
    "switches",
    [
        {"sparrow_moves": False},
        {"genetic_operators": False},
        {"sparrow_moves": False, "genetic_operators": False},
        {"restarts": True},
    ],
    ids=str,
)
def test_the_search_works_with_its_parts_switched_off(switches):
    shop = busy_shop(jobs=7)
    result = solve(shop, algorithm=GlvssaTabu(**switches), iterations=3, workers=1)
    assert verify(shop, result.schedule) == []
    assert result.makespan < repair(shop).makespan
