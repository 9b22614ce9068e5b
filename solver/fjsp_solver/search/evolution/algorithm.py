"""GLVSSA with local search: the population chooses where to search, and each child is then improved."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, cast

import numpy as np
from numpy.random import Generator

from fjsp_solver.engine.arrays import WORST, Candidate
from fjsp_solver.modes.decoding import Decoder
from fjsp_solver.plugins import Search
from fjsp_solver.problem.preparation import Prepared
from fjsp_solver.search.evolution.improvers import (
    ByAnnealing,
    ByTabu,
    only_makespan_is_left,
    steps_per_operation,
)
from fjsp_solver.search.evolution.lone_sparrow import anneal_alone
from fjsp_solver.search.evolution.population import (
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
from fjsp_solver.search.evolution.windows import SMALLEST_WINDOW
from fjsp_solver.search.evolution.worker_pool import Task, Worker, run_workers
from fjsp_solver.search.glvssa.encoding import new_scratch
from fjsp_solver.search.glvssa.initialisation import GLOBAL, LOCAL, RANDOM, new_sparrow
from fjsp_solver.search.reinsertion.annealer import T
from fjsp_solver.search.run import Run
from fjsp_solver.search.tabu.parameters import (
    CHILDREN_PER_GENERATION,
)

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
        by_tabu = not run.prepared.modes.needed and only_makespan_is_left(run, run.plan)
        if (
            not by_tabu
            and len(run.plan.order) > 2 * SMALLEST_WINDOW
            and steps_per_operation(run) < T.get("lone", 3000)
        ):
            anneal_alone(
                run, warm=run.prepared.baseline is not None and run.plan.cost < run.prepared.constructed.cost
            )
            by_tabu = not run.prepared.modes.needed
            if not (by_tabu and run.running()):
                return
        evolution = _Evolution(self, run, ByTabu(run) if by_tabu else ByAnnealing(run))
        run_workers(run, evolution.next_task, evolution.merge)

    def _precompile(self, sample: Prepared) -> None:
        problem, rng, scratch = sample.problem, np.random.default_rng(0), new_scratch(sample.problem)
        chain, choice = sample.start.order.copy(), sample.start.choice.copy()
        new_sparrow(problem, scratch, rng, GLOBAL, chain, choice)
        recombine(problem, scratch, rng, Recipe(STAY, 0.5, False, False), (chain, choice, chain, choice))


class _Evolution:
    def __init__(self, settings: GlvssaTabu, run: Run, improver: ByTabu | ByAnnealing) -> None:
        self.settings, self.run, self.problem = settings, run, run.prepared.problem
        self.improver = improver
        self.rng = np.random.default_rng(run.seed)
        self.members: list[Member] = []
        self.issued, self.balanced = 0, run.prepared.balance.choice

    def merge(self, child: Member) -> None:
        self.run.accept(child.plan)
        close = CLOSE * max(0.0, 1 - self.run.fraction / CONVERGED_AT)
        self.members = admitted(self.members, child, self.improver.population, close)

    def next_task(self) -> Task[Member] | None:
        if self.issued % CHILDREN_PER_GENERATION == 0 and not self.run.begin_generation():
            return None
        number, rng = self.issued, self.rng.spawn(1)[0]
        self.issued += 1
        several = self.improver.population > 1 or self.settings.restarts
        initial = number < max(self.improver.population, INITIAL_MEMBERS) or self.settings.restarts
        best = self.run.plan
        if initial or len(self.members) < 1 + several:
            fresh = number > 0 and several
            parameters = self.improver.initial(number if fresh else number // 2, rng)
            start = (
                functools.partial(self._new_sparrow, number, rng)
                if fresh
                else functools.partial(self._varied, best, number)
            )
        else:
            # The better of two leads: a tournament whose loser is the mate.
            ranks = sorted(rng.choice(len(self.members), 2, replace=len(self.members) < 2))
            leader, mate = self.members[ranks[0]], self.members[ranks[1]]
            parameters = self.improver.inherited(leader.parameters, rng)
            start = functools.partial(self._bred, leader.plan, mate.plan, rng)
        return functools.partial(self._improved, start, parameters, best, rng)

    def _improved(
        self,
        start: Callable[[Decoder], Candidate],
        parameters: Any,
        best: Candidate,
        rng: Generator,
        worker: Worker,
    ) -> Member:
        return new_member(
            self.problem,
            self.improver.improve(start(worker.decoder), parameters, best, rng, worker),
            parameters,
        )

    def _varied(self, plan: Candidate, number: int, decoder: Decoder) -> Candidate:
        """Every other one is rebalanced: a search mends a poor order much faster than poor loads."""
        return decoder.inserted(plan.order, self.balanced) if number % 2 else plan

    def _new_sparrow(self, number: int, rng: Generator, decoder: Decoder) -> Candidate:
        machines = INITIAL_MACHINES[number % len(INITIAL_MACHINES)]
        chain, choice = np.zeros_like(self.balanced), np.zeros_like(self.balanced)
        kind = RANDOM if machines is None else machines
        new_sparrow(self.problem, new_scratch(self.problem), rng, kind, chain, choice)
        return decoder.inserted(chain, self.balanced if machines is None else choice)

    def _bred(self, leader: Candidate, mate: Candidate, rng: Generator, decoder: Decoder) -> Candidate:
        if mate is leader:
            return leader
        genetic = self.settings.genetic_operators
        orderings = SPARROW_MOVES * self.settings.sparrow_moves + GENETIC_MOVES * genetic or (STAY,)
        recipe = Recipe(
            orderings[rng.integers(len(orderings))], 0.5, genetic, genetic and rng.random() < MUTATION
        )
        chain, choice = leader.order.copy(), leader.choice.copy()
        recombine(
            self.problem,
            new_scratch(self.problem),
            rng,
            recipe,
            (chain, choice, mate.order, mate.choice.copy()),
        )
        if recipe.ordering == APPROACH and leader.units is None:
            return decoder.queued(Candidate(chain, choice, WORST))
        return decoder.inserted(chain, choice)
