"""Tabu tenure and workload weight, and the population and search depth that suit a shop and a budget."""

import math
from typing import NamedTuple

from numpy.random import Generator

from fjsp_solver.engine.arrays import Problem

CHILDREN_PER_GENERATION = 8
MOVE_RATE = 5e7
"""Roughly the moves that a thread makes in a second, times the operations."""
TIMED_MOVE, EVALUATED_MOVE = 3, 8
"""How many times dearer a move is with calendars, and when the shortlist has to be evaluated exactly."""
ROUNDS = 20
"""How often each member should have been bred from by the end."""
SIZE_DIVISOR = 13.0
LARGEST_POPULATION = 30
COUNTED_SECONDS = 0.02
"""What a child may take, at the rate above, when iterations are counted instead of time."""
GOLDEN = (math.sqrt(5) - 1) / 2


class TabuParameters(NamedTuple):
    """What suits one shop hurts another, so each plan passes on those of the search that found it."""

    workload_weight: float
    """What a tick of added work adds to a move's score."""
    tenure: float
    """A move stays tabu for between one and about three times this many moves."""


DEFAULT_PARAMETERS = TabuParameters(workload_weight=0.2, tenure=7.0)


def initial_parameters(number: int, rng: Generator) -> TabuParameters:
    """Steps of the golden ratio cover the range of the weight evenly, however few members there are."""
    return TabuParameters(0.1 * 60 ** ((0.3 + number * GOLDEN) % 1), rng.uniform(6, 14))


def inherited_parameters(parent: TabuParameters, rng: Generator) -> TabuParameters:
    workload_weight, tenure = (
        parent.workload_weight * rng.lognormal(0, 0.4),
        parent.tenure * rng.lognormal(0, 0.2),
    )
    return TabuParameters(min(max(workload_weight, 0.03), 12.0), min(max(tenure, 3.0), 30.0))


class Effort(NamedTuple):
    population: int
    stall: int
    """A search ends after this many moves without a better plan."""


def moves_per_second(problem: Problem) -> float:
    effort = EVALUATED_MOVE if len(problem.due_or_pinned) else TIMED_MOVE if problem.has_deadlines else 1
    return MOVE_RATE / len(problem.operations) / effort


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
