"""GLVSSA with local search: the population chooses where to search, and each child is then improved."""

from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, NamedTuple, cast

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
)
from fjsp_solver.search.evolution.lone_sparrow import WARM_SHARE, anneal_alone, lone_share
from fjsp_solver.search.evolution.long_jobs import pack_and_anneal, suits_packing
from fjsp_solver.search.evolution.population import (
    APPROACH,
    Member,
    Recipe,
    admitted,
    distance,
    new_member,
    recombine,
)
from fjsp_solver.search.evolution.quick_repair import repair_by_tabu
from fjsp_solver.search.evolution.recipes import SPLICE, UNCHANGED, Recipes, spliced
from fjsp_solver.search.evolution.worker_pool import Task, Worker, run_workers
from fjsp_solver.search.glvssa.encoding import new_scratch
from fjsp_solver.search.glvssa.initialisation import GLOBAL, LOCAL, RANDOM, new_sparrow
from fjsp_solver.search.run import Run
from fjsp_solver.search.tabu.parameters import (
    CHILDREN_PER_GENERATION,
)

CLOSE = 0.3
"""At first, plans that differ in less than this share of their operations count as the same."""
CONVERGED_AT = 0.9
"""By this share of the budget, only equal plans do."""
PATIENCE, LEAST_GAIN = 80, 1e-6
"""No bound proves an anticipating plan best, so its search ends after so many children that gain nothing."""
INITIAL_MEMBERS = 4
"""At least this many sets of parameters are tried before any is inherited."""
INITIAL_MACHINES = (None, None, None, GLOBAL, None, LOCAL, None, RANDOM)
"""In turn, how a fresh sparrow chooses its machines. None: as the balanced assignment has them."""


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
        share = 0.0 if self.restarts else lone_share(run)
        if share == 1 and suits_packing(run):
            pack_and_anneal(run)
        elif share:
            warm = (
                run.prepared.baseline is not None
                and run.plan.cost < run.priced(run.prepared.constructed)[0].cost
            )
            if warm and run.suits_tabu:
                repair_by_tabu(run)
            if run.running():
                anneal_alone(run, share, WARM_SHARE if warm else 1.0)
        by_tabu = run.suits_tabu and only_makespan_is_left(run, run.plan)
        if (share == 1 and not by_tabu) or not run.running():
            return
        annealed = share > 0 and run.fraction > 0.5
        evolution = _Evolution(self, run, ByTabu(run, annealed) if by_tabu else ByAnnealing(run))
        run_workers(run, evolution.next_task, evolution.merge)

    def _precompile(self, sample: Prepared) -> None:
        problem, rng, scratch = sample.problem, np.random.default_rng(0), new_scratch(sample.problem)
        chain, choice = sample.start.order.copy(), sample.start.choice.copy()
        new_sparrow(problem, scratch, rng, GLOBAL, chain, choice)
        recombine(problem, scratch, rng, UNCHANGED, (chain, choice, chain, choice))


class _Child(NamedTuple):
    member: Member
    recipe: Recipe | None
    parents: tuple[Member, ...]


class _Evolution:
    def __init__(self, settings: GlvssaTabu, run: Run, improver: ByTabu | ByAnnealing) -> None:
        self.settings, self.run, self.problem = settings, run, run.prepared.problem
        self.improver = improver
        self.rng = np.random.default_rng(run.seed)
        for_lateness = not only_makespan_is_left(run, run.plan)
        self.recipes = Recipes(settings.sparrow_moves, settings.genetic_operators, for_lateness)
        self.members: list[Member] = []
        self.issued, self.failures, self.balanced = 0, 0, run.prepared.balance.choice

    def merge(self, child: _Child) -> None:
        member, recipe, parents = child
        best = self.run.plan.cost[1]
        self.run.accept(member.plan)
        self.failures = 0 if self.run.plan.cost[1] < (1 - LEAST_GAIN) * best else self.failures + 1
        close = CLOSE * max(0.0, 1 - self.run.fraction / CONVERGED_AT)
        self.members = admitted(self.members, member, self.improver.population, close)
        if recipe is not None:
            beaten = [member.plan.cost < parent.plan.cost for parent in parents]
            is_new = all(distance(member, parent) > close for parent in parents)
            self.recipes.learn(recipe, 1.0 if all(beaten) else 0.5 * (is_new and any(beaten)))

    def next_task(self) -> Task[_Child] | None:
        if self.run.anticipator and self.failures >= PATIENCE:
            return None
        if self.issued % CHILDREN_PER_GENERATION == 0 and not self.run.begin_generation():
            return None
        number, rng, best = self.issued, self.rng.spawn(1)[0], self.run.plan
        self.issued += 1
        several = self.improver.population > 1 or self.settings.restarts
        initial = number < max(self.improver.population, INITIAL_MEMBERS) or self.settings.restarts
        recipe, parents = None, tuple[Member, ...]()
        parameters: Any
        if initial or len(self.members) < 1 + several:
            fresh = number > 0 and several and (self.improver.affords_new_sparrows or self.settings.restarts)
            # A warm start that an event has spoilt must not be the only plan to go on from.
            origin = self.run.prepared.constructed if several and number in (1, 2) else best
            parameters = self.improver.initial(number if several else number // 2, rng)
            start = (
                partial(self._new_sparrow, number, rng)
                if fresh
                else partial(self._varied, origin, number * (not several and self.improver.rebalances))
            )
        else:
            # The better of two leads: a tournament whose loser is the mate.
            ranks = sorted(rng.choice(len(self.members), 2, replace=len(self.members) < 2))
            leader, mate = parents = self.members[ranks[0]], self.members[ranks[1]]
            parameters = self.improver.inherited(leader.parameters, rng)
            recipe = None if mate is leader else self.recipes.draw(rng)
            start = partial(self._bred, leader.plan, mate.plan, recipe, rng)

        def task(worker: Worker) -> _Child:
            plan = self.improver.improve(start(worker.decoder), parameters, best, rng, worker)
            return _Child(new_member(self.problem, plan, parameters), recipe, parents)

        return task

    def _varied(self, plan: Candidate, number: int, decoder: Decoder) -> Candidate:
        """Every other one is rebalanced: a search mends a poor order much faster than poor loads."""
        return decoder.inserted(plan.order, self.balanced) if number % 2 else plan

    def _new_sparrow(self, number: int, rng: Generator, decoder: Decoder) -> Candidate:
        machines = INITIAL_MACHINES[number % len(INITIAL_MACHINES)]
        chain, choice = np.zeros_like(self.balanced), np.zeros_like(self.balanced)
        kind = RANDOM if machines is None else machines
        new_sparrow(self.problem, new_scratch(self.problem), rng, kind, chain, choice)
        return decoder.inserted(chain, self.balanced if machines is None else choice)

    def _bred(
        self, leader: Candidate, mate: Candidate, recipe: Recipe | None, rng: Generator, decoder: Decoder
    ) -> Candidate:
        if recipe is None or recipe == UNCHANGED:
            return leader
        if recipe == SPLICE:
            return decoder.queued(spliced(decoder.modes, leader, mate, rng))
        chain, choice = leader.order.copy(), leader.choice.copy()
        genes = chain, choice, mate.order, mate.choice.copy()
        recombine(self.problem, new_scratch(self.problem), rng, recipe, genes)
        if recipe.ordering == APPROACH and leader.units is None:
            return decoder.queued(Candidate(chain, choice, WORST))
        return decoder.inserted(chain, choice)
