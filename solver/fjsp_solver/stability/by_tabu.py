"""Fewer changes by tabu searches under a cap on machine changes, each ended as soon as it is good enough."""

import functools

import numpy as np
from numpy.random import Generator

from fjsp_solver.engine.arrays import NEVER, Candidate, Ticks
from fjsp_solver.engine.decoding import queued, time_plan
from fjsp_solver.search.evolution.worker_pool import Task, Worker, run_workers
from fjsp_solver.search.tabu.parameters import initial_parameters, moves_per_second
from fjsp_solver.search.tabu.tabu_search import Limits, Searcher
from fjsp_solver.stability.nearest_plan import NearestPlan
from fjsp_solver.stability.restore_order import restore_order

PATIENCE = 200
"""Attempts in a row that may fail."""
PATIENCE_PER_ITERATION = 6
"""With counted iterations, no more than this many for each of them."""
ATTEMPT_SECONDS = 0.008
"""Roughly how long an attempt may go without getting nearer to the allowed objective."""


def approach_by_tabu(nearest: NearestPlan) -> None:
    attempts = _Attempts(nearest)
    run_workers(nearest.run, attempts.next_task, attempts.merge)


class _Attempts:
    def __init__(self, nearest: NearestPlan) -> None:
        self.nearest, self.run, self.baseline = nearest, nearest.run, nearest.baseline
        self.problem, self.target = self.run.prepared.problem, nearest.allowed
        self.rng = np.random.default_rng([self.run.seed, 1])
        self.issued = nearest.failures = 0
        # The share of the moved operations that the next attempt tries to do without.
        self.stride = 0.5

    def merge(self, plan: Candidate) -> None:
        moved = self.nearest.changes.moved
        self.nearest.offer(plan)
        self.stride = min(0.5, 2 * self.stride) if self.nearest.changes.moved < moved else 0.8 * self.stride

    def next_task(self) -> Task[Candidate] | None:
        if self.nearest.is_settled(PATIENCE, PATIENCE_PER_ITERATION):
            return None
        self.issued += 1
        rng, plan, moved, turn = (
            self.rng.spawn(1)[0],
            self.nearest.plan,
            self.nearest.changes.moved,
            self.issued % 6,
        )
        attempt = functools.partial(self._attempt, rng, self.issued)
        fewer = moved - max(1, int(self.stride * moved))
        if fewer < 0 or turn == 0:
            return lambda worker: attempt(
                self._in_baseline_order(worker.searcher, plan), moved, moved, worker
            )
        if turn in (1, 3):
            cap = fewer if turn == 1 else moved
            return functools.partial(attempt, self.run.prepared.start, cap, cap)
        # Reverting a few more than needed leaves room to move others instead.
        return functools.partial(attempt, plan, fewer, max(0, fewer - int(rng.integers(4))))

    def _attempt(
        self, rng: Generator, number: int, plan: Candidate, cap: int, revert_to: int, worker: Worker
    ) -> Candidate:
        count, searcher = len(plan.order), worker.searcher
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
