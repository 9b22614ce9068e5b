import math

import numpy as np
import pytest

from fjsp_solver.search.glvssa.encoding import chain_to_keys, keys_to_chain, new_scratch, rank_keys
from tests.support.kernel import follows_routings, genes, problem_of
from tests.support.tiny import job, on


@pytest.fixture(scope="module")
def problem():
    """Operations 0 and 1 are one job, and 2 to 4 the other."""
    return problem_of(job("a", on(A=1), on(A=1)), job("b", on(A=1), on(A=1), on(A=1)))


def chain_for(problem, keys):
    chain = genes(0, 0, 0, 0, 0)
    keys_to_chain(problem, new_scratch(problem), np.array(keys, float), chain)
    return chain.tolist()


@pytest.mark.parametrize("count", [1, 2, 9, 300])
def test_keys_are_ranked_largest_first_and_ties_keep_their_order(count):
    rng, scratch = np.random.default_rng(count), new_scratch(problem_of(job("a", *[on(A=1)] * count)))
    tied, nearly_tied = rng.integers(-5, 5, count) / 2, 1 + 1e-12 * rng.random(count)
    for keys in (tied, nearly_tied, -nearly_tied, rng.standard_cauchy(count) ** 9):
        rank_keys(keys, scratch)
        assert scratch.ranked[1].tolist() == np.argsort(-keys, kind="stable").tolist()


@pytest.mark.parametrize(
    ("keys", "chain"),
    [
        ([0.1, 0.8, 0.3, 0.5, 0.9], [2, 0, 3, 4, 1]),
        ([7, 7, 7, 7, 7], [0, 1, 2, 3, 4]),
        ([-math.inf, math.inf, 1e308, -1e308, 0], [0, 2, 3, 4, 1]),
        ([-0.0, 0.0, 5e-324, -5e-324, -1], [2, 0, 1, 3, 4]),
    ],
)
def test_the_kth_mention_of_a_job_is_its_kth_operation(problem, keys, chain):
    assert chain_for(problem, keys) == chain


def test_keys_that_are_not_numbers_still_give_a_chain(problem):
    for keys in np.random.default_rng(0).choice([math.nan, math.inf, -math.inf, 0, 1], (100, 5)):
        assert follows_routings(problem, chain_for(problem, keys)), keys


def test_keys_written_back_are_normalised_and_give_the_same_chain(problem):
    keys = np.zeros(5)
    chain_to_keys(genes(2, 0, 3, 4, 1), keys)
    assert keys == pytest.approx([0.8, 0.2, 1.0, 0.6, 0.4])
    assert chain_for(problem, keys) == [2, 0, 3, 4, 1]
