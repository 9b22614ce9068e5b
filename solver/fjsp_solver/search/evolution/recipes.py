"""Choosing how to breed, by what has paid so far in this search."""

import numpy as np
from numpy.random import Generator

from fjsp_solver.engine.arrays import WORST, Candidate, Flag
from fjsp_solver.modes.arrays import Modes
from fjsp_solver.search.evolution.population import APPROACH, POX, SPIRAL, STAY, Recipe

UNCHANGED = Recipe(STAY, 0.5, False, False)
SPLICE = Recipe(-1, 0.5, True, False)
"""See `spliced`."""
PRIORS = {
    SPLICE: 0.25,
    Recipe(APPROACH, 0.5, False, False): 0.4,
    Recipe(SPIRAL, 0.5, False, False): 0.2,
    Recipe(APPROACH, 0.5, True, False): 0.2,
    Recipe(APPROACH, 0.5, False, True): 0.12,
    Recipe(POX, 0.5, True, False): 0.12,
    Recipe(STAY, 0.5, True, False): 0.12,
    UNCHANGED: 0.12,
}
"""How often each is expected to give a child that beats a parent."""
LATENESS_FACTOR = 0.25
"""On the sparrow moves. Blending two orders breaks up the runs of one family that both have."""
PRIOR_CHILDREN = 6
MEMORY = 0.99


class Recipes:
    def __init__(self, sparrow_moves: bool, genetic_operators: bool, for_lateness: bool = False) -> None:
        self._recipes = [
            recipe
            for recipe in PRIORS
            if (sparrow_moves or recipe.ordering not in (APPROACH, SPIRAL))
            and (
                genetic_operators or not (recipe.ordering == POX or recipe.crosses_machines or recipe.mutates)
            )
        ]
        self._priors = np.array([PRIORS[recipe] for recipe in self._recipes])
        if for_lateness:
            self._priors[[recipe.ordering in (APPROACH, SPIRAL) for recipe in self._recipes]] *= (
                LATENESS_FACTOR
            )
        self._tries, self._successes = np.zeros((2, len(self._recipes)))

    def draw(self, rng: Generator) -> Recipe:
        overall = (self._successes.sum() + 1) / (self._tries @ self._priors + 1)
        rates = (self._successes + PRIOR_CHILDREN * overall * self._priors) / (self._tries + PRIOR_CHILDREN)
        return self._recipes[rng.choice(len(rates), p=rates**2 / (rates**2).sum())]

    def learn(self, recipe: Recipe, success: float) -> None:
        self._tries *= MEMORY
        self._successes *= MEMORY
        self._tries[self._recipes.index(recipe)] += 1
        self._successes[self._recipes.index(recipe)] += success


def spliced(modes: Modes, leader: Candidate, mate: Candidate, rng: Generator) -> Candidate:
    """A two-point order crossover: a stretch of the leader takes the mate's order and modes. Not timed."""
    count = len(leader.order)
    size = int(count * rng.uniform(0.25, 0.7))
    first = min(max(0, int(rng.integers(count)) - size // 2), count - size)
    inside, order = np.zeros(count, bool), leader.order.copy()
    inside[order[first : first + size]] = True
    order[first : first + size] = mate.order[inside[mate.order]]
    return with_modes_of(modes, leader._replace(order=order, cost=WORST), mate, inside)


def with_modes_of(modes: Modes, plan: Candidate, other: Candidate, operations: Flag) -> Candidate:
    units = plan.units
    if units is not None and other.units is not None:
        units = np.where(
            np.repeat(operations, modes.steps["end_hold"] - modes.steps["first_hold"]), other.units, units
        )
    return plan._replace(choice=np.where(operations, other.choice, plan.choice), units=units)
