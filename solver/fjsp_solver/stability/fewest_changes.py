"""Among plans that are good enough, finding the one that differs least from the baseline."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fjsp_solver.engine.arrays import ANY_VALID, NEVER, NONE, Candidate, Cost, Ticks
from fjsp_solver.engine.decoding import queued, time_plan
from fjsp_solver.problem.warm_start import Baseline
from fjsp_solver.search.run import Run
from fjsp_solver.search.tabu.parameters import initial_parameters, moves_per_second
from fjsp_solver.search.tabu.tabu_search import Limits, Searcher
from fjsp_solver.search.tabu.worker_pool import Task, run_workers
from fjsp_solver.stability.held_starts import hold_starts
from fjsp_solver.stability.restore_order import restore_order

SEARCH_SHARE = 0.7
"""Of the time limit, when the rest goes to the stability search."""
TIE_LEEWAY = 0.1
"""Where plans tie on lateness, stability may cost this share of the makespan, so that no shop idles."""
PATIENCE = 200
"""Attempts in a row that may fail."""
PATIENCE_PER_ITERATION = 6
"""With counted iterations, no more than this many for each of them."""
ATTEMPT_SECONDS = 0.008
"""Roughly how long an attempt may go without getting nearer to the allowed objective."""


class Changes(NamedTuple):
    """How far a plan is from the baseline."""

    moved: int
    displaced: int
    """Places gained or lost in the machines' queues, by the operations that stayed."""
    shifted: int


def search_with_stability(run: Run, stability: float, search: Callable[[], None]) -> tuple[Candidate, Cost]:
    """Runs `search`, then trades what it may for fewer changes. Returns the plan, and what it may cost."""
    prepared, time_share = run.prepared, run.time_share
    assert prepared.baseline is not None
    _, repaired, repaired_makespan = hold_starts(prepared, prepared.start, ANY_VALID)
    bounds, passed = prepared.bounds, max(0, run.shop.now - run.shop.origin)
    settled = bounds.objective if prepared.problem.sums_lateness else passed

    def allowance(objective: float, makespan: float) -> Cost:
        """Only what planning can still change counts."""
        return (
            0.0,
            min(repaired, _raised(objective, settled, stability)),
            _raised(makespan, passed, max(stability, TIE_LEEWAY)),
        )

    nothing_new = len(prepared.baseline.chain) == len(prepared.numbers)
    if nothing_new and (0.0, repaired, repaired_makespan) <= allowance(bounds.objective, bounds.makespan):
        run.halt[0] = True  # No search could find a plan good enough to be worth a change.
    run.time_share = SEARCH_SHARE
    search()
    allowed = allowance(*run.plan.cost[1:])
    fewest = _FewestChanges(run, prepared.baseline, allowed)
    fewest.merge(prepared.start)
    run.phase = "calming"
    if not fewest.settled and run.begin_phase(time_share):
        run_workers(run, fewest.next_task, fewest.merge)
    return fewest.plan, allowed


def _raised(value: float, settled: float, share: float) -> float:
    if share == math.inf:
        return math.inf
    return value + share * max(0.0, value - settled)


class _FewestChanges:
    """Each attempt is a tabu search under a cap on machine changes, ended as soon as it is good enough."""

    def __init__(self, run: Run, baseline: Baseline, allowed: Cost) -> None:
        self.run, self.baseline, self.problem = run, baseline, run.prepared.problem
        self.target = allowed
        self.plan, self.changes = run.plan, self._measure(run.plan)
        self.rng = np.random.default_rng([run.seed, 1])
        self.failures = self.issued = 0
        # The share of the moved operations that the next attempt tries to do without.
        self.stride = 0.5

    @property
    def settled(self) -> bool:
        iterations = self.run.iterations
        patience = PATIENCE if iterations is None else min(PATIENCE, PATIENCE_PER_ITERATION * iterations)
        return self.failures > patience or self.changes.moved == self.changes.displaced == 0

    def merge(self, plan: Candidate) -> None:
        good = plan.cost <= self.target
        changes = self._measure(plan) if good else self.changes
        self.failures = 0 if changes < self.changes else self.failures + 1
        self.stride = min(0.5, 2 * self.stride) if changes.moved < self.changes.moved else 0.8 * self.stride
        if good and (changes, plan.cost, plan.work) < (self.changes, self.plan.cost, self.plan.work):
            self.plan, self.changes = plan, changes

    def next_task(self) -> Task[Candidate] | None:
        if self.settled:
            return None
        self.issued += 1
        rng, moved, turn = self.rng.spawn(1)[0], self.changes.moved, self.issued % 6
        attempt = functools.partial(self._attempt, rng, self.issued)
        fewer = moved - max(1, int(self.stride * moved))
        if fewer < 0 or turn == 0:
            plan = self.plan
            return lambda searcher: attempt(self._in_baseline_order(searcher, plan), moved, moved, searcher)
        if turn in (1, 3):
            cap = fewer if turn == 1 else moved
            return functools.partial(attempt, self.run.prepared.start, cap, cap)
        # Reverting a few more than needed leaves room to move others instead.
        return functools.partial(attempt, self.plan, fewer, max(0, fewer - int(rng.integers(4))))

    def _measure(self, plan: Candidate) -> Changes:
        machines = self.baseline.machines
        stayed = plan.choice == self.baseline.choice
        queues = (order[stayed[order]] for order in (plan.order, self.baseline.chain))
        now, before = (np.argsort(queue[np.argsort(machines[queue], kind="stable")]) for queue in queues)
        hold_starts(self.run.prepared, plan, self.target)
        shifted = stayed & (self.run.prepared.graph.nodes["start"][: len(machines)] != self.baseline.starts)
        return Changes(
            int(((machines != NONE) & ~stayed).sum()), int(abs(now - before).sum()), int(shifted.sum())
        )

    def _attempt(
        self, rng: Generator, number: int, plan: Candidate, cap: int, revert_to: int, searcher: Searcher
    ) -> Candidate:
        count = len(plan.order)
        stall = 20 + int(min(20 * count, ATTEMPT_SECONDS * moves_per_second(self.problem)))
        parameters = initial_parameters(number, rng)
        penalty = 0.3 * rng.random() * self.problem.options["duration"].mean()
        limits = Limits(stall, 10 * stall, self.target, parameters, penalty, cap, revert_to)
        found = searcher.improve(plan, rng, limits)
        if found.cost > self.target:
            return found
        graph, turns = searcher.graph, self._turns(searcher, found)
        restore_order(self.problem, graph, turns, self.target, 4 * stall, self.run.halt)
        return queued(self.problem, graph, graph.order.copy(), graph.nodes["option"][:count].copy())

    def _turns(self, searcher: Searcher, plan: Candidate) -> Ticks:
        """Loads the plan. Work on its baseline machine belongs at its old start; other work has no turn."""
        time_plan(self.problem, searcher.graph, plan.order, plan.choice)
        return np.where(plan.choice == self.baseline.choice, self.baseline.starts, NEVER)

    def _in_baseline_order(self, searcher: Searcher, plan: Candidate) -> Candidate:
        turns = self._turns(searcher, plan)
        starts = np.where(turns < NEVER, turns, searcher.graph.nodes["start"][: len(turns)])
        chain = plan.order[np.argsort(starts[plan.order], kind="stable")]
        return queued(self.problem, searcher.graph, chain, plan.choice)
