from concurrent.futures import ThreadPoolExecutor

import pytest

from fjsp_solver import repair, solve
from tests.support.kernel import busy_shop
from tests.support.shops import STATIC_RULES, mutated, random_shop

PLAIN = busy_shop(jobs=7)
RULED = random_shop(3, jobs=14, rules=STATIC_RULES, objective="flow_time")


def outcome(result):
    return result.schedule, [point[1:] for point in result.history], result.moves


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("shop", [PLAIN, RULED], ids=["plain", "rules"])
def test_the_same_seed_workers_and_iterations_give_the_same_search(shop, workers):
    first, second = (solve(shop, iterations=2, workers=workers, seed=5) for _ in range(2))
    assert first.generations == 2
    assert outcome(first) == outcome(second)


def test_the_stability_search_is_repeatable_too():
    options = {"warm_start": repair(RULED).schedule, "stability": 0.05, "iterations": 1, "workers": 3}
    first, second = (solve(mutated(RULED, 1), **options) for _ in range(2))
    assert outcome(first) == outcome(second)


@pytest.mark.parametrize("algorithm", ["glvssa", "glvssa-tabu"])
def test_other_seeds_search_otherwise(algorithm):
    results = [
        solve(PLAIN, algorithm=algorithm, iterations=1, workers=1, seed=seed) for seed in (0, -1, 2**70 + 1)
    ]
    assert len({(result.schedule, result.moves) for result in results}) == 3


def test_solves_in_threads_do_not_disturb_each_other():
    def search(case):
        return outcome(solve(case[0], algorithm=case[1], iterations=1, workers=2))

    cases = [(shop, algorithm) for shop in (PLAIN, RULED) for algorithm in ("glvssa", "glvssa-tabu")]
    with ThreadPoolExecutor(len(cases)) as pool:
        together = list(pool.map(search, cases))
    assert together == list(map(search, cases))
