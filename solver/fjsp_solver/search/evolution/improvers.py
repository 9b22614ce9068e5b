"""The two ways to improve a sparrow, and how much of each a shop and a budget call for."""

import math
from dataclasses import replace
from typing import NamedTuple

from numpy.random import Generator

from fjsp_solver.engine.arrays import Candidate
from fjsp_solver.search.evolution.worker_pool import Worker
from fjsp_solver.search.reinsertion.annealer import Aim
from fjsp_solver.search.run import Run
from fjsp_solver.search.tabu.parameters import (
    CHILDREN_PER_GENERATION,
    COUNTED_SECONDS,
    GOLDEN,
    TabuParameters,
    inherited_parameters,
    initial_parameters,
    plan_effort,
)
from fjsp_solver.search.tabu.tabu_search import Limits

SECOND = 1e9
"""Of annealing effort."""
LARGEST_POPULATION = 24
LATENESS_TEMPERATURE, MAKESPAN_TEMPERATURE = 5.0, 0.2
LATENESS_REACH, COOLING = 1.3, 40
CHILD_STEPS = 70
"""For each operation, when a population works on lateness."""
WORKLOAD_WEIGHTS, CALENDAR_WORKLOAD_WEIGHTS = (0.5, 0.0), (1.2, 0.8)
"""At first and at last. With calendars, prices are estimates, and saved work is the surer gain."""
TARGET_BELOW_BEST = 0.02
"""The makespan that is aimed at lies this share below the best."""
TIE_SHARE = 0.12
"""Of the children, those that shorten the makespan of a plan and leave its lateness alone."""


class ByTabu:
    """For the makespan of a shop that has machines alone. An `annealed` plan gets no rivals."""

    def __init__(self, run: Run, annealed: bool = False) -> None:
        self._run = run
        self.population, self._stall = plan_effort(
            run.prepared.problem, run.workers * run.seconds_left, run.iterations
        )
        self.population, self.rebalances = 1 if annealed else self.population, not annealed

    affords_new_sparrows = True
    initial = staticmethod(initial_parameters)
    inherited = staticmethod(inherited_parameters)

    def improve(
        self, plan: Candidate, tabu: TabuParameters, best: Candidate, rng: Generator, worker: Worker
    ) -> Candidate:
        limits = Limits(self._stall, 4 * self._stall, self._run.prepared.bounds.cost, tabu)
        return worker.searcher.improve(plan, rng, limits)


class AnnealingParameters(NamedTuple):
    """Like the tabu parameters, these are passed on with the plan that they found."""

    temperature: float
    workload_weight: float
    """Both are factors on the usual values."""


def only_makespan_is_left(run: Run, best: Candidate) -> bool:
    at_the_bound = run.anticipator is None and best.cost[1] <= run.prepared.bounds.objective
    return at_the_bound or not run.prepared.problem.sums_lateness


def annealing_budget(run: Run) -> float:
    if run.iterations is None:
        return run.workers * min(max(0.0, run.seconds_left), 1e6) * SECOND
    return run.iterations * CHILDREN_PER_GENERATION * counted_effort(run)


def counted_effort(run: Run) -> float:
    """For one child, when iterations are counted."""
    return min(COUNTED_SECONDS * SECOND, 4e4 * len(run.prepared.numbers) ** 1.5)


def steps_per_operation(run: Run) -> float:
    """Roughly what the budget buys."""
    count = len(run.prepared.numbers)
    return annealing_budget(run) / count / _step_effort(run)


def _step_effort(run: Run) -> float:
    return (800 + 25 * min(len(run.prepared.numbers), 800)) * (1 + 2 * run.prepared.modes.needed)


def usual_aim(
    run: Run,
    best: Candidate,
    parameters: AnnealingParameters,
    effort: float,
    worker: Worker,
    ties: bool = False,
) -> Aim:
    bounds, machines = run.prepared.bounds, len(run.prepared.fixed.machines)
    hot = LATENESS_TEMPERATURE * parameters.temperature
    if run.anticipator:
        prices = run.anticipator.prices(keep_on_time=run.objective == 0)
        return Aim(prices=prices, hot=hot, cold=hot / COOLING, effort=effort, reach=LATENESS_REACH)
    if not (ties or only_makespan_is_left(run, best)):
        first, last = CALENDAR_WORKLOAD_WEIGHTS if run.prepared.problem.has_calendars else WORKLOAD_WEIGHTS
        # On one machine, a tick that is saved shows in the lateness at once.
        factor = parameters.workload_weight * (1 - 1 / machines)
        prices = worker.annealer.prices.objective.with_machine_time(first * factor, last * factor)
        return Aim(
            prices=prices,
            hot=hot,
            cold=hot / COOLING,
            effort=effort,
            reach=LATENESS_REACH,
            enough=bounds.cost,
        )
    hot, workload_weight = (
        MAKESPAN_TEMPERATURE * parameters.temperature,
        2 * parameters.workload_weight / machines,
    )
    left = best.cost[2] - max(0, run.shop.now - run.shop.origin)
    prices = worker.annealer.makespan_prices(
        max(bounds.makespan, best.cost[2] - 1 - TARGET_BELOW_BEST * left), best
    )
    prices = prices.with_machine_time(workload_weight, 0.7 * workload_weight)
    return Aim(prices=prices, hot=hot, cold=hot / 5, effort=effort, enough=bounds.cost)


class ByAnnealing:
    """For lateness, and for every shop with resources, places or lots."""

    def __init__(self, run: Run) -> None:
        self._run, steps, by_makespan = run, steps_per_operation(run), only_makespan_is_left(run, run.plan)
        children = max(4.0, steps / (max(12.0, 0.6 * math.sqrt(steps)) if by_makespan else CHILD_STEPS))
        self._effort = counted_effort(run)
        if run.iterations is None:
            self._effort = min(
                annealing_budget(run) / children, 10 * len(run.prepared.numbers) ** 2 * _step_effort(run)
            )
        else:
            children = run.iterations * CHILDREN_PER_GENERATION
        self.population = min(
            LARGEST_POPULATION,
            max(2, round(math.sqrt(children / (4 if by_makespan else 1.5)))),
        )
        self.affords_new_sparrows, self.rebalances = children >= 16, False
        self._tabu = ByTabu(run)
        # The makespan often needs slow machines to relieve a bottleneck, which a high workload weight bars.
        self._least_weight = 0.015 if by_makespan else 0.1

    def initial(self, number: int, rng: Generator) -> AnnealingParameters:
        temperature = 0.06 * 30 ** ((0.6 + number * GOLDEN) % 1)
        return AnnealingParameters(temperature, self._least_weight * 20 ** rng.random())

    @staticmethod
    def inherited(parent: AnnealingParameters, rng: Generator) -> AnnealingParameters:
        temperature, workload_weight = (value * rng.lognormal(0, 0.4) for value in parent)
        return AnnealingParameters(min(max(temperature, 0.003), 10.0), min(max(workload_weight, 0.005), 8.0))

    def improve(
        self,
        plan: Candidate,
        parameters: AnnealingParameters,
        best: Candidate,
        rng: Generator,
        worker: Worker,
    ) -> Candidate:
        run, sums_lateness = self._run, self._run.prepared.problem.sums_lateness
        ties = sums_lateness and (only_makespan_is_left(run, best) or rng.random() < TIE_SHARE)
        ties = ties and run.anticipator is None
        if ties and run.suits_tabu:
            start = plan if only_makespan_is_left(run, best) else best
            return self._tabu.improve(
                start, initial_parameters(int(rng.integers(100)), rng), best, rng, worker
            )
        if ties and not only_makespan_is_left(run, best):
            plan = best
        if not self.affords_new_sparrows and run.iterations is None:
            parameters = parameters._replace(
                temperature=parameters.temperature * max(0.1, 1 - run.fraction) ** 2
            )
        aim = usual_aim(run, best, parameters, self._effort, worker, ties)
        if run.iterations is None:
            # A child that the time limit cuts off before it has cooled is of no use.
            if worker.annealer.speed is None:
                trial = replace(aim, hot=aim.cold / 5, cold=aim.cold / 5, effort=min(aim.effort, 5e6))
                plan = worker.annealer.improve(plan, rng, trial)
            seconds = min(aim.effort / SECOND, 0.95 * run.seconds_left)
            aim = replace(aim, effort=seconds * (worker.annealer.speed or SECOND))
        return worker.annealer.improve(plan, rng, aim)
