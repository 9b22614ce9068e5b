"""Short tabu searches before a warm start is annealed. They clear what an event has blocked much sooner."""

import numpy as np

from fjsp_solver.engine.arrays import Candidate
from fjsp_solver.search.evolution.worker_pool import Task, run_workers
from fjsp_solver.search.run import Run
from fjsp_solver.search.tabu.parameters import TabuParameters, moves_per_second
from fjsp_solver.search.tabu.tabu_search import Limits

MOVES = 600
MOST_SHARE, MOST_COUNTED = 0.35, 4
"""Of the time; and the number of searches, when iterations are counted."""
LEAST_GAIN = 0.002
"""They end when two in a row have gained less than this share of the objective."""


def repair_by_tabu(run: Run) -> None:
    rng, issued, failures = np.random.default_rng([run.seed, 4]), 0, 0
    affordable = MOST_SHARE / 2 * run.seconds_left * moves_per_second(run.prepared.problem)
    moves = MOVES if run.iterations is not None else int(min(MOVES, max(1, affordable)))

    def next_task() -> Task[tuple[Candidate, Candidate]] | None:
        nonlocal issued
        spent = (
            run.fraction > MOST_SHARE
            if run.iterations is None
            else issued >= min(MOST_COUNTED, run.iterations)
        )
        if spent or failures >= 2:
            return None
        issued += 1
        plan, own = run.plan, rng.spawn(1)[0]
        limits = Limits(moves, moves, run.prepared.bounds.cost, TabuParameters(3 ** own.uniform(-1, 1), 8.0))
        return lambda worker: (plan, worker.searcher.improve(plan, own, limits))

    def merge(result: tuple[Candidate, Candidate]) -> None:
        nonlocal failures
        before, after = result
        failures = 0 if after.cost[1] < (1 - LEAST_GAIN) * before.cost[1] else failures + 1
        run.accept(after)

    run_workers(run, next_task, merge)
