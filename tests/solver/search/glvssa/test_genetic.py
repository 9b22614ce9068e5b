import numpy as np
import pytest

from fjsp_solver.search.glvssa.encoding import new_scratch
from fjsp_solver.search.glvssa.genetic import (
    mask_crossover,
    mutate,
    pox,
    split_jobs,
    tournament,
    unload_heaviest,
)
from tests.support.kernel import genes, machines_of, problem_of
from tests.support.tiny import job, on


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("size", [1, 3])
def test_a_tournament_is_won_by_the_best_of_those_drawn(rng, size):
    shares = np.bincount([tournament(rng, 4, size) for _ in range(3000)]) / 3000
    assert shares == pytest.approx(
        [((4 - rank) ** size - (3 - rank) ** size) / 4**size for rank in range(4)], abs=0.03
    )


@pytest.mark.parametrize(
    ("kept", "expected"),
    [
        ([0], [0, 4, 5, 1, 2, 3]),
        ([2, 4], [0, 2, 4, 1, 3, 5]),
        ([4], [2, 3, 4, 0, 1, 5]),
        ([], [4, 5, 2, 3, 0, 1]),
        ([0, 2, 4], [0, 2, 4, 1, 3, 5]),
    ],
)
def test_pox_keeps_some_jobs_in_place_and_takes_the_others_in_the_mates_order(kept, expected):
    problem = problem_of(*(job(name, on(A=1), on(A=1)) for name in "abc"))
    child = genes(*[0] * 6)
    pox(problem, np.isin(range(6), kept), genes(0, 2, 4, 1, 3, 5), genes(4, 5, 2, 3, 0, 1), child)
    assert child.tolist() == expected


@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_jobs_are_split_by_the_share(rng, share):
    kept = genes(*[7] * 1000)
    split_jobs(rng, kept, share)
    assert kept.mean() == pytest.approx(share, abs=0.05)


@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_the_mask_trades_genes_in_their_places(rng, share):
    places = np.arange(1000)
    first, second = 2 * places, 2 * places + 1
    mask_crossover(rng, first, second, share)
    assert (first // 2 == places).all() and (first + second == 4 * places + 1).all()
    assert (first % 2).mean() == pytest.approx(share, abs=0.05)


def mutants(mutation, problem, rng):
    found = set()
    for _ in range(80):
        choice = problem.operations["first_option"].astype(np.uint32)
        mutation(problem, new_scratch(problem), rng, choice)
        found.add("".join("ABC"[machine] for machine in machines_of(problem, choice)))
    return found


STEPS = on(A=6, B=1), on(B=4, A=9, C=5), on(B=4, A=7, C=8)


@pytest.mark.parametrize("mutation", [unload_heaviest, mutate])
def test_mutation_moves_one_operation_of_the_heaviest_machine_to_its_fastest_other(rng, mutation):
    assert mutants(mutation, problem_of(job("a", *STEPS)), rng) == {"ACB", "ABA"}


def test_with_due_dates_mutation_also_reaches_machines_that_load_would_not_suggest(rng):
    assert mutants(mutate, problem_of(job("a", *STEPS, due=1)), rng) >= {"ACB", "ABA", "BBB"}


def test_an_operation_with_one_machine_stays_on_it(rng):
    assert mutants(unload_heaviest, problem_of(job("a", on(A=9), on(B=1, C=1))), rng) == {"AB"}
