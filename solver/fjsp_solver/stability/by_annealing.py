"""Fewer changes by annealing with a penalty on each, which rises only while the plan is good enough."""

import functools
from dataclasses import replace

import numpy as np

from fjsp_solver.search.evolution.improvers import counted_effort
from fjsp_solver.search.evolution.windows import Annealed, Windows, window_threads
from fjsp_solver.search.evolution.worker_pool import Task, Worker, run_workers, tasks_out
from fjsp_solver.search.reinsertion.annealer import Aim
from fjsp_solver.stability.nearest_plan import NearestPlan

PATIENCE, PATIENCE_PER_ITERATION = 60, 6
SMALL = 360
"""Below this many operations, every few attempts begin afresh, from the repaired or from the nearest plan."""


def approach_by_annealing(nearest: NearestPlan) -> None:
    run, allowed = nearest.run, nearest.allowed
    prepared, best, count = run.prepared, run.plan, len(run.plan.order)
    threads = 1 if count < SMALL else window_threads(run)
    windows = Windows(run, nearest.plan, tasks_out(run, threads))
    rng, issued = np.random.default_rng([run.seed, 3]), 0
    by_makespan = not prepared.problem.sums_lateness or allowed[1] <= best.cost[1]
    penalty = 0.05 if by_makespan else 0.5
    effort = min(windows.effort / 3, counted_effort(run))

    def aim(penalty: float, temperature: float, worker: Worker) -> Aim:
        prices = worker.annealer.prices.objective
        if by_makespan:
            target = min(allowed[2 if prepared.problem.sums_lateness else 1], 4 * best.cost[2])
            prices = worker.annealer.makespan_prices(target, best)
        prices = replace(prices, change=penalty).with_machine_time(0.03 * penalty, 0.03 * penalty)
        return Aim(
            prices=prices, hot=temperature * penalty, cold=0.08 * penalty, effort=effort, allowed=allowed
        )

    def next_task() -> Task[Annealed] | None:
        nonlocal issued
        if nearest.is_settled(PATIENCE * (1 + count // SMALL), PATIENCE_PER_ITERATION):
            return None
        issued += 1
        if count < SMALL and issued % 3 == 1:
            windows.plan = prepared.start if issued % 2 else nearest.plan
        temperature = 0.3 * (10 ** rng.random() if count < SMALL else 1)
        return windows.task(
            functools.partial(aim, penalty, temperature), rng.spawn(1)[0], whole=count < SMALL
        )

    def merge(annealed: Annealed) -> None:
        nonlocal penalty
        windows.merge(annealed)
        nearest.offer(windows.plan)
        step = 1 + 0.5 * (annealed.end - annealed.first) / count
        penalty = min(max(penalty * (step if windows.plan.cost <= allowed else 1 / step), 1e-4), 1e4)

    run_workers(run, next_task, merge, threads)
