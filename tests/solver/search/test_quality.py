"""How near each algorithm gets to a known optimum, with counted iterations and fixed seeds.

Each limit lies between what the whole algorithm reaches and what it reaches with a part taken out: the tabu
list, either kind of move or the focus on late jobs; selection, crossover, mutation or the informed starts.
"""

from statistics import mean

import pytest

from fjsp_solver import Glvssa, solve
from tests.support.shops import planted_shop

pytestmark = pytest.mark.long

LEAST_MAKESPAN = 300


def mean_objective(objective, machines, **options):
    shops = [
        planted_shop(seed, machines=machines, length=LEAST_MAKESPAN, objective=objective) for seed in range(6)
    ]
    return mean(
        solve(shop, workers=1, seed=number + offset, **options).objective
        for number, shop in enumerate(shops)
        for offset in (0, 100, 200)
    )


@pytest.mark.parametrize(
    ("objective", "generations", "optimum", "limit"),
    [("makespan", 1, LEAST_MAKESPAN, 304), ("tardiness", 2, 0, 30)],
)
def test_the_first_generations_come_near_the_optimum(objective, generations, optimum, limit):
    assert optimum <= mean_objective(objective, 10, iterations=generations) <= limit


@pytest.mark.parametrize(
    ("objective", "optimum", "limit"), [("makespan", LEAST_MAKESPAN, 329), ("tardiness", 0, 510)]
)
def test_the_published_method_comes_near_the_optimum(objective, optimum, limit):
    assert optimum <= mean_objective(objective, 6, algorithm=Glvssa(population=100), iterations=80) <= limit


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_sparrow_moves_alone_improve_on_the_first_population(objective):
    """Beside the genetic operators they add too little for the limits above to show."""
    moves_only = Glvssa(population=20, tournament=0, crossover=0, mutation=0)
    first, last = (mean_objective(objective, 6, algorithm=moves_only, iterations=count) for count in (0, 20))
    assert last < 0.97 * first
