"""Short, repeatable searches whose results are always checked."""

import pytest

from fjsp_solver import Glvssa, solve
from tests.support.verdicts import assert_sound

SEARCHES = {
    "glvssa": {"algorithm": Glvssa(population=40), "iterations": 15},
    "glvssa-tabu": {"algorithm": "glvssa-tabu", "iterations": 2},
}
BRIEF = {
    "glvssa": {"algorithm": Glvssa(population=10), "iterations": 4},
    "glvssa-tabu": {"algorithm": "glvssa-tabu", "iterations": 1},
}
both_algorithms = pytest.mark.parametrize("algorithm", SEARCHES)


def solved(shop, algorithm, /, **options):
    result = solve(shop, **{"workers": 1, **SEARCHES[algorithm], **options})
    assert_sound(shop, result)
    return result


def briefly_solved(shop, algorithm, **options):
    """For what must hold of any plan, however good it is."""
    return solved(shop, algorithm, **BRIEF[algorithm] | options)
