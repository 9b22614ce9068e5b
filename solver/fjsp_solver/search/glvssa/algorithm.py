"""GLVSSA's parameters and its outer loop."""

from dataclasses import dataclass, replace
from operator import index
from typing import ClassVar, Self, cast

import numpy as np
from numpy.random import Generator

from fjsp_solver.engine.arrays import NEVER, Problem
from fjsp_solver.plugins import Search
from fjsp_solver.problem.preparation import Prepared
from fjsp_solver.search.glvssa.encoding import new_scratch
from fjsp_solver.search.glvssa.generation import (
    Population,
    Settings,
    new_graphs,
    new_population,
    run_generation,
)
from fjsp_solver.search.glvssa.initialisation import GLOBAL, LOCAL, RANDOM, VARIATION, new_sparrow
from fjsp_solver.search.glvssa.sparrows import inertia_weight, scout_count
from fjsp_solver.search.run import Run

PAPER_GENERATIONS = 150
"""Stands for the last generation's number when only time is limited."""


@dataclass(frozen=True, kw_only=True)
class Glvssa:
    """GLVSSA as published, on one thread and with no local search."""

    name: ClassVar[str] = "glvssa"
    _counts_first_plan: ClassVar[bool] = False
    """From a cold start, the result is the method's own, even where a dispatch rule does better."""

    population: int = 200
    global_share: float = 0.6
    local_share: float = 0.3
    """The rest of the fresh sparrows take their machines at random."""
    warm_share: float = 0.5
    """Of the population, for the warm start and variations on it."""
    producer_share: float = 0.2
    scout_share: float = 0.1
    safety: float = 0.8
    """The chance that a producer hears no alarm."""
    peak_weight: float | None = 0.2
    """None: the weight stays 1."""
    levy_scale: float = 0.01
    spiral: bool = True
    improved_scouts: bool = True
    dwindling_scouts: bool = True
    cauchy_above: int | None = 80
    """The Cauchy step is for shops with more operations than this. None: for none."""
    tournament: int = 3
    """0: no selection."""
    crossover: float = 0.8
    mutation: float = 0.8

    def __post_init__(self) -> None:
        if index(self.population) < 2 or index(self.tournament) < 0 or self.levy_scale < 0:
            raise ValueError("population must be at least 2, and tournament and levy_scale at least 0")
        shares = self.global_share, self.local_share, self.global_share + self.local_share, self.warm_share
        chances = self.producer_share, self.scout_share, self.safety, self.crossover, self.mutation
        if not all(0 <= share <= 1 for share in shares + chances):
            raise ValueError("shares and chances must lie between 0 and 1")

    @classmethod
    def plain(cls, population: int = 200) -> Self:
        """The plain sparrow search: every improvement switched off."""
        return replace(
            cls(population=population),
            global_share=0.0,
            local_share=0.0,
            peak_weight=None,
            levy_scale=0.0,
            spiral=False,
            improved_scouts=False,
            dwindling_scouts=False,
            cauchy_above=None,
            tournament=0,
            crossover=0.0,
            mutation=0.0,
        )

    def __call__(self, search: Search, /) -> None:
        run = cast(Run, search)
        run.supervise([lambda: self._evolve(run)])

    def _evolve(self, run: Run) -> None:
        problem, rng = run.prepared.problem, np.random.default_rng(run.seed)
        decoder, scratch = run.prepared.decoder.for_another_thread(), new_scratch(problem)
        population, offspring = (
            self._first_population(run, rng),
            new_population(self.population, len(problem.operations)),
        )
        while True:
            best = population.by_rank[0]
            if run.incumbent is None or tuple(population.costs[best]) < run.incumbent.cost:
                run.accept(decoder.inserted(population.chains[best], population.choices[best]))
            if not run.begin_generation():
                return
            settings = self._settings(problem, run.fraction, run.iterations or PAPER_GENERATIONS)
            run_generation(
                problem, new_graphs(decoder), scratch, population, offspring, settings, rng, run.halt
            )
            population, offspring = offspring, population

    def _first_population(self, run: Run, rng: Generator) -> Population:
        problem, start = run.prepared.problem, run.prepared.start
        decoder, scratch = run.prepared.decoder.for_another_thread(), new_scratch(problem)
        population = new_population(self.population, len(problem.operations))
        # Random chains hardly ever keep a pin, so such shops are seeded too.
        closing = any(
            gap.end is None and gap.start > run.shop.now
            for each in run.prepared.fixed.units.owners
            for gap in each.downtime
        )
        bound = closing or (problem.operations["pinned_start"] < NEVER).any()
        seeded = max(1, round(self.warm_share * self.population)) if run.prepared.baseline or bound else 0
        by_load = self.global_share + self.local_share
        for sparrow, (chain, choice) in enumerate(zip(population.chains, population.choices, strict=True)):
            if sparrow < seeded:
                chain[:], choice[:] = start.order, start.choice
                kind = VARIATION
            else:
                place = (sparrow - seeded + 0.5) / (self.population - seeded)
                kind = GLOBAL if place < self.global_share else LOCAL if place < by_load else RANDOM
            if sparrow > 0 or not seeded:
                new_sparrow(problem, scratch, rng, kind, chain, choice)
            population.costs[sparrow] = decoder.decoded(chain, choice).cost
            if run.halt[0]:
                break
        population.by_rank[:] = np.lexsort(population.costs.T[::-1])
        return population

    def _settings(self, problem: Problem, elapsed: float, generations: int) -> Settings:
        fixed_scouts = round(self.scout_share * self.population)
        return Settings(
            generations=int(generations),
            producers=max(1, round(self.producer_share * self.population)),
            scouts=scout_count(self.scout_share, self.population, elapsed)
            if self.dwindling_scouts
            else fixed_scouts,
            weight=1.0 if self.peak_weight is None else inertia_weight(self.peak_weight, elapsed),
            safety=float(self.safety),
            levy_scale=float(self.levy_scale),
            spiral=bool(self.spiral),
            improved_scouts=bool(self.improved_scouts),
            cauchy=self.cauchy_above is not None and len(problem.operations) > self.cauchy_above,
            tournament=int(self.tournament),
            crossover=float(self.crossover),
            mutation=float(self.mutation),
        )

    def _precompile(self, sample: Prepared) -> None:
        problem, rng = sample.problem, np.random.default_rng(0)
        scratch, population = new_scratch(problem), new_population(2, len(problem.operations))
        new_sparrow(problem, scratch, rng, RANDOM, population.chains[0], population.choices[0])
        settings = self._settings(problem, 0.0, 1)
        run_generation(
            problem,
            new_graphs(sample.decoder),
            scratch,
            population,
            population,
            settings,
            rng,
            np.ones(1, bool),
        )
