"""Where the budget allows no population, all threads anneal one sparrow, window by window."""

from dataclasses import replace

import numpy as np

from fjsp_solver.search.evolution.improvers import (
    AnnealingParameters,
    counted_effort,
    only_makespan_is_left,
    steps_per_operation,
    usual_aim,
)
from fjsp_solver.search.evolution.windows import Annealed, Windows, window_size
from fjsp_solver.search.evolution.worker_pool import Task, Worker, run_workers
from fjsp_solver.search.reinsertion.annealer import Aim
from fjsp_solver.search.reinsertion.annealing import QUENCH_SHARE
from fjsp_solver.search.run import Run
from fjsp_solver.search.tabu.parameters import CHILDREN_PER_GENERATION

WARM_SHARE = 0.3
"""Of a cold start's temperature and workload weight."""
COLD = 0.35
TABU_SIZE = 2500
"""The smaller a shop is than this, the more time is left to tabu search, which finds other gains."""


def is_for_one_sparrow(run: Run) -> bool:
    """In a large shop, one long anneal beats many short ones until the budget is ample."""
    ample = 100 if only_makespan_is_left(run, run.plan) else 5000
    windows = len(run.plan.order) / window_size(run)
    return windows > 4 or (windows > 1.2 and steps_per_operation(run) < ample)


def anneal_alone(run: Run, warm: bool) -> None:
    """A `warm` plan is kept cool. It ends early where tabu search can go on."""
    windows, rng, issued = Windows(run, run.plan), np.random.default_rng(run.seed), 0
    # A temperature that there is no time to cool from only does harm.
    temperature = min(1.5, 0.06 * steps_per_operation(run) ** 0.5) * (WARM_SHARE if warm else 1.0)
    effort = windows.effort if run.iterations is None else counted_effort(run)
    if run.iterations is None:
        effort = min(effort, max(1e6, run.seconds_left * 1e9 / 25))
    began = run.fraction
    until = 1.0 if run.prepared.modes.needed else min(1.0, max(0.4, len(run.plan.order) / TABU_SIZE))

    until = began + (1 - began) * until

    def is_cold() -> bool:
        return run.fraction >= until and (run.iterations is None or issued % CHILDREN_PER_GENERATION == 0)

    def next_task() -> Task[Annealed] | None:
        nonlocal issued
        best = run.plan
        if not run.prepared.modes.needed and (only_makespan_is_left(run, best) or is_cold()):
            return None
        if issued % CHILDREN_PER_GENERATION == 0 and not run.begin_generation():
            return None
        issued += 1
        done = min(1.0, (run.fraction - began) / max(1e-9, until - began))

        def aim(worker: Worker) -> Aim:
            whole = usual_aim(run, best, AnnealingParameters(max(temperature, 0.01), 1.0), effort, worker)
            cold = min(whole.hot / 3, COLD)
            now = whole.hot * (cold / whole.hot) ** done * max(0.02, min(1.0, (1 - done) / QUENCH_SHARE))
            workload_weight = whole.workload_weight + done * (
                whole.last_workload_weight - whole.workload_weight
            )
            workload_weight *= WARM_SHARE if warm else 1
            return replace(
                whole,
                hot=now,
                cold=now,
                workload_weight=workload_weight,
                last_workload_weight=workload_weight,
            )

        return windows.task(aim, rng.spawn(1)[0])

    def merge(annealed: Annealed) -> None:
        windows.merge(annealed)
        run.accept(windows.plan)

    run_workers(run, next_task, merge, windows.threads)
