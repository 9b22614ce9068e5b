"""GLVSSA with tabu search: the population chooses where to search, and tabu search improves each child."""

from dataclasses import dataclass
from typing import ClassVar, cast

import numpy as np

from fjsp_solver.engine.arrays import Candidate
from fjsp_solver.engine.plans import inserted
from fjsp_solver.glvssa.chains import new_scratch
from fjsp_solver.glvssa.flock import GLOBAL, hatch
from fjsp_solver.plugins import Search
from fjsp_solver.preparation.prepared import Prepared
from fjsp_solver.run import Run
from fjsp_solver.tabu.breeding import MIX, recombine
from fjsp_solver.tabu.crew import Task, work_together
from fjsp_solver.tabu.population import Population
from fjsp_solver.tabu.searcher import Searcher

CHILDREN_PER_GENERATION = 8


@dataclass(frozen=True, kw_only=True)
class GlvssaTabu:
    """The default algorithm. The switches are for finding out what each part is worth."""

    name: ClassVar[str] = "glvssa-tabu"

    sparrow_moves: bool = True
    genetic_operators: bool = True
    restarts: bool = False
    """Every search starts from a fresh sparrow, and no population is kept."""

    def __call__(self, search: Search, /) -> None:
        run = cast(Run, search)
        run.accept(run.prepared.constructed)
        evolution = _Evolution(self, run)
        work_together(run, evolution.next_task, evolution.merge)

    def _precompile(self, sample: Prepared) -> None:
        problem, rng, scratch = sample.problem, np.random.default_rng(0), new_scratch(sample.problem)
        chain, choice = sample.start.order.copy(), sample.start.choice.copy()
        hatch(problem, scratch, rng, GLOBAL, chain, choice)
        recombine(problem, scratch, rng, MIX, 0.5, False, (chain, choice, chain, choice))


class _Evolution:
    def __init__(self, settings: GlvssaTabu, run: Run) -> None:
        self.settings, self.run, self.problem = settings, run, run.prepared.problem
        self.population, self.rng = Population(self.problem), np.random.default_rng(run.seed)
        self.issued = 0
        self.size = 8
        self.stall = (
            min(4000, 20 * len(self.problem.operations)) // (8 if self.problem.has_deadlines else 1) + 10
        )

    def merge(self, plan: Candidate) -> None:
        self.run.accept(plan)
        self.population.admit(plan, self.size, 0.2 * (1 - self.run.fraction))

    def next_task(self) -> Task | None:
        if self.issued % CHILDREN_PER_GENERATION == 0 and not self.run.begin_generation():
            return None
        self.issued += 1
        rng, members, issued = self.rng.spawn(1)[0], self.population.members, self.issued
        start = self.run.plan

        def task(searcher: Searcher) -> Candidate:
            scratch = new_scratch(self.problem)
            chain, choice = start.order.copy(), start.choice.copy()
            if issued > self.size and len(members) > 1:
                a, b = (members[i].plan for i in rng.choice(len(members), 2, replace=False))
                chain, choice = a.order.copy(), a.choice.copy()
                recombine(
                    self.problem, scratch, rng, MIX, 0.5, False, (chain, choice, b.order, b.choice.copy())
                )
            elif issued > 1:
                hatch(self.problem, scratch, rng, GLOBAL, chain, choice)
            plan = inserted(self.problem, searcher.graph, chain, choice)
            return searcher.improve(
                plan, rng, stall=self.stall, moves=20 * self.stall, target=self.run.bounds.cost
            )

        return task
