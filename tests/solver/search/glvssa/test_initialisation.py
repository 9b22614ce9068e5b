from collections import Counter
from itertools import permutations

import numpy as np
import pytest

from fjsp_solver import Progress, Shop
from fjsp_solver.problem.preparation import prepare
from fjsp_solver.search.glvssa.encoding import new_scratch
from fjsp_solver.search.glvssa.initialisation import (
    GLOBAL,
    LOCAL,
    RANDOM,
    VARIATION,
    choose_globally,
    choose_locally,
    choose_randomly,
    new_sparrow,
    shuffled,
)
from tests.support.kernel import busy_shop, follows_routings, genes, machines_of, problem_of
from tests.support.shops import random_shop
from tests.support.tiny import job, on


def slow_climitmin(work, visits):
    loads, totals, chosen = Counter(), Counter(), {}
    for number in visits:
        name, durations = work[number].job.id, work[number].durations
        prices = {}
        for machine, ticks in durations.items():
            load = loads[machine] + ticks
            prices[machine] = max(load, totals[name] + ticks, *loads.values(), *totals.values()), load
        machine = chosen[number] = min(prices, key=prices.get)
        loads[machine] += durations[machine]
        totals[name] += durations[machine]
    return [chosen[number] for number in sorted(chosen)]


def test_climitmin_least_raises_the_heaviest_load_or_the_longest_job():
    for seed in range(40):
        prepared = prepare(random_shop(seed, jobs=3, steps=7, machines=4, rules={"zero"}))
        problem, visits, choice = prepared.problem, prepared.start.order.copy(), prepared.start.choice.copy()
        shuffled(np.random.default_rng(seed), visits)
        choose_globally(problem, new_scratch(problem), np.random.default_rng(seed), choice)
        names = [prepared.fixed.machines[number].id for number in machines_of(problem, choice)]
        assert names == slow_climitmin(prepared.work.operations, visits.tolist()), seed


def test_every_visiting_order_is_as_likely():
    rng, order, seen = np.random.default_rng(0), genes(0, 0, 0), Counter()
    for _ in range(1200):
        shuffled(rng, order)
        seen[tuple(order.tolist())] += 1
    assert seen == pytest.approx(dict.fromkeys(permutations(range(3)), 200), abs=50)


def test_the_local_start_counts_load_within_a_job_only():
    problem = problem_of(
        job("a", on(A=2, B=3), on(A=2, B=3), on(A=2, B=3)), job("b", on(A=4, B=9), on(A=1, B=4))
    )
    choice = genes(0, 0, 0, 0, 0)
    choose_locally(problem, new_scratch(problem), choice)
    assert machines_of(problem, choice) == [0, 1, 0, 0, 1]


@pytest.mark.parametrize("kind", [GLOBAL, LOCAL])
def test_a_machine_that_is_still_busy_starts_out_loaded(kind):
    running = Progress("a", "1", "running", "A", 0)
    problem = problem_of(job("a", on(A=9)), job("b", on(A=1, B=5)), progress=[running])
    choice = genes(0)
    new_sparrow(problem, new_scratch(problem), np.random.default_rng(0), kind, genes(0), choice)
    assert machines_of(problem, choice) == [1]


def test_the_random_start_takes_each_eligible_machine_alike():
    problem = problem_of(job("a", on(A=1, B=50, C=99), on(B=1)))
    rng, choice, seen = np.random.default_rng(0), genes(0, 0), Counter()
    for _ in range(600):
        choose_randomly(problem, rng, choice)
        seen[tuple(machines_of(problem, choice))] += 1
    assert seen == pytest.approx({(0, 1): 200, (1, 1): 200, (2, 1): 200}, abs=45)


@pytest.mark.parametrize("kind", [GLOBAL, LOCAL, RANDOM, VARIATION])
@pytest.mark.parametrize("shop", [busy_shop(), Shop([job("a", on(A=0))])], ids=["busy", "one operation"])
def test_a_new_sparrow_is_well_formed(shop, kind):
    prepared, rng = prepare(shop), np.random.default_rng(0)
    problem, chain, choice = prepared.problem, prepared.start.order.copy(), prepared.start.choice.copy()
    for _ in range(10):
        new_sparrow(problem, new_scratch(problem), rng, kind, chain, choice)
        assert follows_routings(problem, chain)
        assert all(
            (problem.operations["first_option"] <= choice) & (choice < problem.operations["end_option"])
        )


def test_a_variation_stays_near_its_seed():
    prepared, rng, strayed = prepare(busy_shop()), np.random.default_rng(0), []
    problem, seed = prepared.problem, prepared.start
    for _ in range(20):
        chain, choice = seed.order.copy(), seed.choice.copy()
        new_sparrow(problem, new_scratch(problem), rng, VARIATION, chain, choice)
        strayed.append(abs(np.argsort(chain) - np.argsort(seed.order)).max())
        assert np.count_nonzero(choice != seed.choice) <= 1
    assert 0 < max(strayed) < len(seed.order) / 4
