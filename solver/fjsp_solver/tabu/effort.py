"""Fitting the population and the depth of each search to the shop's size and the budget."""

import math
from typing import NamedTuple

from fjsp_solver.engine.arrays import Problem

CHILDREN_PER_GENERATION = 8
PACE = 5e7
"""Roughly the moves that a thread makes in a second, times the operations."""
TIMED_MOVE, PRICED_MOVE = 3, 8
"""How many times dearer a move is with calendars, and when the shortlist has to be priced exactly."""
ROUNDS = 20
"""How often each member should have been bred from by the end."""
SIZE_DIVISOR = 13.0
LARGEST_POPULATION = 30
COUNTED_SECONDS = 0.02
"""What a child may take, by the pace above, when iterations are counted instead of time."""


class Effort(NamedTuple):
    population: int
    stall: int
    """A search ends after this many moves without a better plan."""

    @property
    def moves(self) -> int:
        return 4 * self.stall


def moves_per_second(problem: Problem) -> float:
    effort = PRICED_MOVE if len(problem.watched) else TIMED_MOVE if problem.has_deadlines else 1
    return PACE / len(problem.operations) / effort


def plan_effort(problem: Problem, thread_seconds: float, iterations: int | None) -> Effort:
    """Population and depth both grow with the square root of the moves that the budget buys."""
    count = len(problem.operations)
    if iterations is not None:
        children = iterations * CHILDREN_PER_GENERATION
        population = max(min(children // 4, _population(problem, children * 2 * COUNTED_SECONDS)), 1)
        stall = min(COUNTED_SECONDS * moves_per_second(problem), 20 * count)
    else:
        population = _population(problem, thread_seconds)
        stall = thread_seconds * moves_per_second(problem) / (2 * ROUNDS * population)
        stall = min(stall, _useful_depth(problem))
    return Effort(population, int(stall) + 10)


def _population(problem: Problem, thread_seconds: float) -> int:
    moves_per_operation = max(0.0, thread_seconds) * moves_per_second(problem) / len(problem.operations)
    return max(1, round(min(math.sqrt(moves_per_operation) / SIZE_DIVISOR, LARGEST_POPULATION)))


def _useful_depth(problem: Problem) -> float:
    """Beyond this, more children beat deeper searches. Where machines can be chosen, that is much sooner."""
    count = len(problem.operations)
    flexibility = min(len(problem.options) / count, 3)
    return 50 + (count / flexibility) ** 2 / 6
