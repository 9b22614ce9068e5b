"""GLVSSA with tabu search: the population chooses where to search, and tabu search improves each child."""

import functools
from dataclasses import dataclass
from typing import ClassVar, cast

import numpy as np
from numpy.random import Generator

from fjsp_solver.engine.arrays import Candidate
from fjsp_solver.engine.plans import inserted, queued
from fjsp_solver.glvssa.chains import new_scratch
from fjsp_solver.glvssa.flock import GLOBAL, LOCAL, RANDOM, hatch
from fjsp_solver.plugins import Search
from fjsp_solver.preparation.prepared import Prepared
from fjsp_solver.run import Run
from fjsp_solver.tabu.breeding import APPROACH, POX, SPIRAL, STAY, Recipe, recombine
from fjsp_solver.tabu.crew import Task, work_together
from fjsp_solver.tabu.effort import CHILDREN_PER_GENERATION, plan_effort
from fjsp_solver.tabu.population import Member, admitted, describe
from fjsp_solver.tabu.searcher import Searcher
from fjsp_solver.tabu.temper import Temper, founding_temper, inherited_temper

CLOSE = 0.3
"""At first, plans that differ in less than this share of their operations count as the same."""
CONVERGED_AT = 0.9
"""By this share of the budget, only equal plans do."""
FOUNDERS = 4
"""At least this many tempers are tried before any is inherited."""
FOUNDING_MACHINES = (None, None, None, GLOBAL, None, LOCAL, None, RANDOM)
"""In turn, how a fresh sparrow chooses its machines. None: as the balanced assignment has them."""
SPARROW_MOVES = (APPROACH, APPROACH, APPROACH, SPIRAL)
GENETIC_MOVES = (POX,)
MUTATION = 0.3


@dataclass(frozen=True, kw_only=True)
class GlvssaTabu:
    """The default algorithm. The switches are for finding out what each part is worth."""

    name: ClassVar[str] = "glvssa-tabu"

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
        work_together(run, evolution.next_task, evolution.merge)

    def _precompile(self, sample: Prepared) -> None:
        problem, rng, scratch = sample.problem, np.random.default_rng(0), new_scratch(sample.problem)
        chain, choice = sample.start.order.copy(), sample.start.choice.copy()
        hatch(problem, scratch, rng, GLOBAL, chain, choice)
        recombine(problem, scratch, rng, Recipe(STAY, 0.5, False, False), (chain, choice, chain, choice))


class _Evolution:
    def __init__(self, settings: GlvssaTabu, run: Run) -> None:
        self.settings, self.run, self.problem = settings, run, run.prepared.problem
        self.effort = plan_effort(self.problem, run.workers * run.seconds_left, run.controls.iterations)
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
        founding = number < max(self.effort.population, FOUNDERS) or self.settings.restarts
        if founding or len(self.members) < 1 + several:
            if number > 0 and several:
                return functools.partial(self._found_afresh, number, rng)
            return functools.partial(self._found_on, self.run.plan, number, rng)
        # The better of two leads: a tournament whose loser is the mate.
        ranks = sorted(rng.choice(len(self.members), 2, replace=len(self.members) < 2))
        return functools.partial(self._breed, self.members[ranks[0]], self.members[ranks[1]], rng)

    def _found_on(self, plan: Candidate, number: int, rng: Generator, searcher: Searcher) -> Member:
        """Every other one is rebalanced: a search mends a poor order much faster than poor loads."""
        if number % 2:
            plan = inserted(self.problem, searcher.graph, plan.order, self.balanced)
        return self._improve(plan, founding_temper(number // 2, rng), rng, searcher)

    def _found_afresh(self, number: int, rng: Generator, searcher: Searcher) -> Member:
        machines = FOUNDING_MACHINES[number % len(FOUNDING_MACHINES)]
        chain, choice = np.zeros_like(self.balanced), np.zeros_like(self.balanced)
        hatch(
            self.problem,
            new_scratch(self.problem),
            rng,
            RANDOM if machines is None else machines,
            chain,
            choice,
        )
        plan = inserted(self.problem, searcher.graph, chain, self.balanced if machines is None else choice)
        return self._improve(plan, founding_temper(number, rng), rng, searcher)

    def _breed(self, leader: Member, mate: Member, rng: Generator, searcher: Searcher) -> Member:
        plan, genetic = leader.plan, self.settings.genetic_operators
        if mate is not leader:
            orderings = SPARROW_MOVES * self.settings.sparrow_moves + GENETIC_MOVES * genetic or (STAY,)
            recipe = Recipe(
                orderings[rng.integers(len(orderings))], 0.5, genetic, genetic and rng.random() < MUTATION
            )
            genes = plan.order.copy(), plan.choice.copy(), mate.plan.order, mate.plan.choice.copy()
            recombine(self.problem, new_scratch(self.problem), rng, recipe, genes)
            plan = (queued if recipe.ordering == APPROACH else inserted)(
                self.problem, searcher.graph, *genes[:2]
            )
        return self._improve(plan, inherited_temper(leader.temper, rng), rng, searcher)

    def _improve(self, plan: Candidate, temper: Temper, rng: Generator, searcher: Searcher) -> Member:
        effort, target = self.effort, self.run.bounds.cost
        found = searcher.improve(
            plan, rng, stall=effort.stall, moves=effort.moves, target=target, temper=temper
        )
        return describe(self.problem, found, temper)
