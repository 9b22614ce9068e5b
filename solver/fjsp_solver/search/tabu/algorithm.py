"""GLVSSA with tabu search: the population chooses where to search, and tabu search improves each child."""

import functools
from dataclasses import dataclass
from typing import ClassVar, cast

import numpy as np
from numpy.random import Generator

from fjsp_solver.engine.arrays import Candidate
from fjsp_solver.engine.decoding import inserted, queued
from fjsp_solver.plugins import Search
from fjsp_solver.problem.preparation import Prepared
from fjsp_solver.search.glvssa.encoding import new_scratch
from fjsp_solver.search.glvssa.initialisation import GLOBAL, LOCAL, RANDOM, new_sparrow
from fjsp_solver.search.run import Run
from fjsp_solver.search.tabu.parameters import (
    CHILDREN_PER_GENERATION,
    TabuParameters,
    inherited_parameters,
    initial_parameters,
    plan_effort,
)
from fjsp_solver.search.tabu.population import (
    APPROACH,
    POX,
    SPIRAL,
    STAY,
    Member,
    Recipe,
    admitted,
    new_member,
    recombine,
)
from fjsp_solver.search.tabu.tabu_search import Limits, Searcher
from fjsp_solver.search.tabu.worker_pool import Task, run_workers

CLOSE = 0.3
"""At first, plans that differ in less than this share of their operations count as the same."""
CONVERGED_AT = 0.9
"""By this share of the budget, only equal plans do."""
INITIAL_MEMBERS = 4
"""At least this many sets of tabu parameters are tried before any is inherited."""
INITIAL_MACHINES = (None, None, None, GLOBAL, None, LOCAL, None, RANDOM)
"""In turn, how a fresh sparrow chooses its machines. None: as the balanced assignment has them."""
SPARROW_MOVES = (APPROACH, APPROACH, APPROACH, SPIRAL)
GENETIC_MOVES = (POX,)
MUTATION = 0.3


@dataclass(frozen=True, kw_only=True)
class GlvssaTabu:
    """The default algorithm. The switches are for finding out what each part is worth."""

    name: ClassVar[str] = "glvssa-tabu"
    _breaks_ties: ClassVar[bool] = True
    """The search for the least machine time follows it."""

    sparrow_moves: bool = True
    genetic_operators: bool = True
    restarts: bool = False
    """Every search starts from a fresh sparrow, and nothing is bred."""

    def __call__(self, search: Search, /) -> None:
        run = cast(Run, search)
        for plan in run.prepared.further_starts():
            run.accept(plan)
            if not run.running():
                return
        evolution = _Evolution(self, run)
        run_workers(run, evolution.next_task, evolution.merge)

    def _precompile(self, sample: Prepared) -> None:
        problem, rng, scratch = sample.problem, np.random.default_rng(0), new_scratch(sample.problem)
        chain, choice = sample.start.order.copy(), sample.start.choice.copy()
        new_sparrow(problem, scratch, rng, GLOBAL, chain, choice)
        recombine(problem, scratch, rng, Recipe(STAY, 0.5, False, False), (chain, choice, chain, choice))


class _Evolution:
    def __init__(self, settings: GlvssaTabu, run: Run) -> None:
        self.settings, self.run, self.problem = settings, run, run.prepared.problem
        self.effort = plan_effort(self.problem, run.workers * run.seconds_left, run.iterations)
        self.rng = np.random.default_rng(run.seed)
        self.members: list[Member] = []
        self.issued, self.balanced = 0, run.prepared.balance.choice

    def merge(self, child: Member) -> None:
        self.run.accept(child.plan)
        close = CLOSE * max(0.0, 1 - self.run.fraction / CONVERGED_AT)
        self.members = admitted(self.members, child, self.effort.population, close)

    def next_task(self) -> Task[Member] | None:
        if self.issued % CHILDREN_PER_GENERATION == 0 and not self.run.begin_generation():
            return None
        number, rng = self.issued, self.rng.spawn(1)[0]
        self.issued += 1
        several = self.effort.population > 1 or self.settings.restarts
        initial = number < max(self.effort.population, INITIAL_MEMBERS) or self.settings.restarts
        if initial or len(self.members) < 1 + several:
            if number > 0 and several:
                return functools.partial(self._from_new_sparrow, number, rng)
            return functools.partial(self._from_plan, self.run.plan, number, rng)
        # The better of two leads: a tournament whose loser is the mate.
        ranks = sorted(rng.choice(len(self.members), 2, replace=len(self.members) < 2))
        return functools.partial(self._breed, self.members[ranks[0]], self.members[ranks[1]], rng)

    def _from_plan(self, plan: Candidate, number: int, rng: Generator, searcher: Searcher) -> Member:
        """Every other one is rebalanced: a search mends a poor order much faster than poor loads."""
        if number % 2:
            plan = inserted(self.problem, searcher.graph, plan.order, self.balanced)
        return self._improve(plan, initial_parameters(number // 2, rng), rng, searcher)

    def _from_new_sparrow(self, number: int, rng: Generator, searcher: Searcher) -> Member:
        machines = INITIAL_MACHINES[number % len(INITIAL_MACHINES)]
        chain, choice = np.zeros_like(self.balanced), np.zeros_like(self.balanced)
        kind = RANDOM if machines is None else machines
        new_sparrow(self.problem, new_scratch(self.problem), rng, kind, chain, choice)
        plan = inserted(self.problem, searcher.graph, chain, self.balanced if machines is None else choice)
        return self._improve(plan, initial_parameters(number, rng), rng, searcher)

    def _breed(self, leader: Member, mate: Member, rng: Generator, searcher: Searcher) -> Member:
        plan, genetic = leader.plan, self.settings.genetic_operators
        if mate is not leader:
            orderings = SPARROW_MOVES * self.settings.sparrow_moves + GENETIC_MOVES * genetic or (STAY,)
            recipe = Recipe(
                orderings[rng.integers(len(orderings))], 0.5, genetic, genetic and rng.random() < MUTATION
            )
            genes = plan.order.copy(), plan.choice.copy(), mate.plan.order, mate.plan.choice.copy()
            recombine(self.problem, new_scratch(self.problem), rng, recipe, genes)
            decoded = queued if recipe.ordering == APPROACH else inserted
            plan = decoded(self.problem, searcher.graph, *genes[:2])
        return self._improve(plan, inherited_parameters(leader.parameters, rng), rng, searcher)

    def _improve(self, plan: Candidate, tabu: TabuParameters, rng: Generator, searcher: Searcher) -> Member:
        limits = Limits(self.effort.stall, 4 * self.effort.stall, self.run.prepared.bounds.cost, tabu)
        return new_member(self.problem, searcher.improve(plan, rng, limits), tabu)
