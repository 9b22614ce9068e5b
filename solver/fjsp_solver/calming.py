"""Among plans that are good enough, finding the one that differs least from the warm start."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from fjsp_solver.engine.arrays import NEVER, NONE, Candidate, Cost, Problem, Ticks
from fjsp_solver.engine.plans import queued, time_plan
from fjsp_solver.preparation.home import Home
from fjsp_solver.run import Run
from fjsp_solver.tabu.crew import Task, work_together
from fjsp_solver.tabu.restoring import restore_order
from fjsp_solver.tabu.searcher import Searcher

PATIENCE = 150
"""Attempts in a row that may fail. With counted iterations, at most this many for each of them:"""
PATIENCE_PER_ITERATION = 6


def calmest(run: Run, home: Home, allowed: float) -> Candidate:
    """Fewest machine changes first, then the fewest places lost or gained in the machines' queues."""
    calming = _Calming(run, home, (0.0, allowed, math.inf), run.plan, np.random.default_rng([run.seed, 1]))
    calming.merge(run.prepared.start)
    run.phase, run.time_share, run.halt[0] = "calming", 1.0, False
    if calming.unrest(calming.plan)[:2] != (0, 0) and run.running():
        work_together(run, calming.next_task, calming.merge)
    return calming.plan


@dataclass
class _Calming:
    run: Run
    home: Home
    target: Cost
    plan: Candidate
    rng: Generator
    failures: int = 0
    issued: int = 0
    stride: float = 0.5
    """The share of the moved operations that the next attempt tries to do without."""

    @property
    def problem(self) -> Problem:
        return self.run.prepared.problem

    def unrest(self, plan: Candidate) -> tuple[int, int, Cost]:
        homes, machines = (
            self.problem.operations["home_machine"],
            self.problem.options["machine"][plan.choice],
        )
        stayed = machines == homes
        queues = [order[stayed[order]] for order in (plan.order, self.home.chain)]
        now, before = (queue[np.argsort(homes[queue], kind="stable")] for queue in queues)
        displaced = int(np.abs(np.argsort(now) - np.argsort(before)).sum())
        return int(((homes != NONE) & ~stayed).sum()), displaced, plan.cost

    def merge(self, plan: Candidate) -> None:
        ours = self.unrest(self.plan)
        theirs = self.unrest(plan) if plan.cost <= self.target else ours
        self.failures = 0 if theirs[:2] < ours[:2] else self.failures + 1
        self.stride = min(0.5, 1.5 * self.stride) if theirs[0] < ours[0] else 0.7 * self.stride
        if theirs < ours:
            self.plan = plan

    def next_task(self) -> Task[Candidate] | None:
        moved, displaced, _ = self.unrest(self.plan)
        iterations = self.run.controls.iterations
        patience = PATIENCE if iterations is None else min(PATIENCE, PATIENCE_PER_ITERATION * iterations)
        if self.failures >= patience or (moved, displaced) == (0, 0):
            return None
        self.issued += 1
        plan, rng, kind = self.plan, self.rng.spawn(1)[0], self.issued % 4
        fewer = moved - max(1, int(self.stride * moved))
        if fewer < 0 or kind == 0:
            return lambda searcher: self._attempt(
                searcher, self._in_home_order(searcher, plan), rng, moved, moved
            )
        if kind == 1:
            return lambda searcher: self._attempt(searcher, self.run.prepared.start, rng, fewer, fewer)
        # Sending a few more home than needed leaves room to move others instead.
        return lambda searcher: self._attempt(
            searcher, plan, rng, fewer, max(0, fewer - int(rng.integers(4)))
        )

    def _attempt(
        self, searcher: Searcher, plan: Candidate, rng: Generator, away: int, sent_home: int
    ) -> Candidate:
        count = len(plan.order)
        stall = (
            min(20 * count, 2000, 20 + 2_000_000 // count) // (8 if self.problem.has_deadlines else 1) + 10
        )
        homesickness = 0.3 * rng.random() * self.problem.options["duration"].mean()
        found = searcher.improve(
            plan,
            rng,
            stall=stall,
            moves=10 * stall,
            target=self.target,
            homesickness=homesickness,
            away=(away, sent_home),
        )
        if found.cost > self.target:
            return found
        turns = self._turns(searcher, found)
        restore_order(self.problem, searcher.graph, turns, self.target, self.run.halt)
        return queued(
            self.problem,
            searcher.graph,
            searcher.graph.order.copy(),
            searcher.graph.nodes["option"][:count].copy(),
        )

    def _turns(self, searcher: Searcher, plan: Candidate) -> Ticks:
        """Loads the plan. An operation on its home machine belongs at its old start; any other, where it is."""
        time_plan(self.problem, searcher.graph, plan.order, plan.choice)
        return np.where(plan.choice == self.home.choice, self.home.starts, NEVER)

    def _in_home_order(self, searcher: Searcher, plan: Candidate) -> Candidate:
        turns = self._turns(searcher, plan)
        starts = np.where(turns < NEVER, turns, searcher.graph.nodes["start"][: len(turns)])
        return queued(
            self.problem,
            searcher.graph,
            plan.order[np.argsort(starts[plan.order], kind="stable")],
            plan.choice,
        )
