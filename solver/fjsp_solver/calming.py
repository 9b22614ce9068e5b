"""Among plans that are good enough, finding the one that differs least from the warm start."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fjsp_solver.engine.arrays import NEVER, NONE, Candidate, Cost, Ticks
from fjsp_solver.engine.plans import queued, time_plan
from fjsp_solver.holding import hold_starts
from fjsp_solver.preparation.home import Home
from fjsp_solver.run import Run
from fjsp_solver.tabu.crew import Task, work_together
from fjsp_solver.tabu.effort import moves_per_second
from fjsp_solver.tabu.restoring import restore_order
from fjsp_solver.tabu.searcher import Searcher
from fjsp_solver.tabu.temper import founding_temper

PATIENCE = 200
"""Attempts in a row that may fail."""
PATIENCE_PER_ITERATION = 6
"""With counted iterations, no more than this many for each of them."""
ATTEMPT_SECONDS = 0.008
"""Roughly how long an attempt may go without getting nearer to the allowed objective."""


class Unrest(NamedTuple):
    """Smaller is calmer."""

    moved: int
    displaced: int
    """Places gained or lost in the machines' queues, by the operations that stayed."""
    shifted: int


def calmest(run: Run, home: Home, allowed: Cost) -> Candidate:
    calming = _Calming(run, home, allowed)
    calming.merge(run.prepared.start)
    run.phase, run.time_share, run.halt[0] = "calming", 1.0, False
    if not calming.settled and run.running():
        work_together(run, calming.next_task, calming.merge)
    return calming.plan


class _Calming:
    """Each attempt is a tabu search under a cap on machine changes, ended as soon as it is good enough."""

    def __init__(self, run: Run, home: Home, allowed: Cost) -> None:
        self.run, self.home, self.problem = run, home, run.prepared.problem
        self.target = allowed
        self.plan, self.unrest = run.plan, self._measure(run.plan)
        self.rng = np.random.default_rng([run.seed, 1])
        self.failures = self.issued = 0
        # The share of the moved operations that the next attempt tries to do without.
        self.stride = 0.5

    @property
    def settled(self) -> bool:
        iterations = self.run.controls.iterations
        patience = PATIENCE if iterations is None else min(PATIENCE, PATIENCE_PER_ITERATION * iterations)
        return self.failures > patience or self.unrest.moved == self.unrest.displaced == 0

    def merge(self, plan: Candidate) -> None:
        good = plan.cost <= self.target
        unrest = self._measure(plan) if good else self.unrest
        self.failures = 0 if unrest < self.unrest else self.failures + 1
        self.stride = min(0.5, 2 * self.stride) if unrest.moved < self.unrest.moved else 0.8 * self.stride
        if good and (unrest, plan.cost) < (self.unrest, self.plan.cost):
            self.plan, self.unrest = plan, unrest

    def next_task(self) -> Task[Candidate] | None:
        if self.settled:
            return None
        self.issued += 1
        rng, moved, turn = self.rng.spawn(1)[0], self.unrest.moved, self.issued % 6
        attempt = functools.partial(self._attempt, rng, self.issued)
        fewer = moved - max(1, int(self.stride * moved))
        if fewer < 0 or turn == 0:
            plan = self.plan
            return lambda searcher: attempt(self._in_home_order(searcher, plan), moved, moved, searcher)
        if turn in (1, 3):
            cap = fewer if turn == 1 else moved
            return functools.partial(attempt, self.run.prepared.start, cap, cap)
        # Sending a few more home than needed leaves room to move others instead.
        return functools.partial(attempt, self.plan, fewer, max(0, fewer - int(rng.integers(4))))

    def _measure(self, plan: Candidate) -> Unrest:
        homes = self.home.machines
        stayed = plan.choice == self.home.choice
        queues = (order[stayed[order]] for order in (plan.order, self.home.chain))
        now, before = (np.argsort(queue[np.argsort(homes[queue], kind="stable")]) for queue in queues)
        hold_starts(self.run.prepared, plan, self.target)
        shifted = stayed & (self.run.prepared.graph.nodes["start"][: len(homes)] != self.home.starts)
        return Unrest(
            int(((homes != NONE) & ~stayed).sum()), int(abs(now - before).sum()), int(shifted.sum())
        )

    def _attempt(
        self, rng: Generator, number: int, plan: Candidate, cap: int, sent_home: int, searcher: Searcher
    ) -> Candidate:
        count = len(plan.order)
        stall = 20 + int(min(20 * count, ATTEMPT_SECONDS * moves_per_second(self.problem)))
        found = searcher.improve(
            plan,
            rng,
            stall=stall,
            moves=10 * stall,
            target=self.target,
            temper=founding_temper(number, rng),
            homesickness=0.3 * rng.random() * self.problem.options["duration"].mean(),
            away=(cap, sent_home),
        )
        if found.cost > self.target:
            return found
        graph = searcher.graph
        restore_order(
            self.problem, graph, self._turns(searcher, found), self.target, 4 * stall, self.run.halt
        )
        return queued(self.problem, graph, graph.order.copy(), graph.nodes["option"][:count].copy())

    def _turns(self, searcher: Searcher, plan: Candidate) -> Ticks:
        """Loads the plan. An operation on its home machine belongs at its old start; others have no turn."""
        time_plan(self.problem, searcher.graph, plan.order, plan.choice)
        return np.where(plan.choice == self.home.choice, self.home.starts, NEVER)

    def _in_home_order(self, searcher: Searcher, plan: Candidate) -> Candidate:
        turns = self._turns(searcher, plan)
        starts = np.where(turns < NEVER, turns, searcher.graph.nodes["start"][: len(turns)])
        chain = plan.order[np.argsort(starts[plan.order], kind="stable")]
        return queued(self.problem, searcher.graph, chain, plan.choice)
