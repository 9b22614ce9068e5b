"""The search for the least machine time, in a shop with resources, places or lots."""

import numpy as np

from fjsp_solver.engine.arrays import Candidate
from fjsp_solver.search.evolution.worker_pool import Worker
from fjsp_solver.search.reinsertion.annealer import Aim
from fjsp_solver.search.run import Run

ROUNDS, ROUNDS_PER_ITERATION = 12, 3
EFFORT_PER_OPERATION = 1e5
WINDOW = 400


def anneal_ties(run: Run, plan: Candidate) -> Candidate:
    """A plan that costs no more."""
    annealer, rng, count = Worker(run).annealer, np.random.default_rng([run.seed, 2]), len(plan.order)
    rounds = ROUNDS if run.iterations is None else min(ROUNDS, ROUNDS_PER_ITERATION * run.iterations)
    size = min(count, WINDOW)

    def search() -> None:
        nonlocal plan
        for number in range(rounds * count // size):
            if run.halt[0]:
                return
            # A cold round takes what is free. A warm one may pass through plans that cost more.
            hot, workload_weight = (0.3, 0.5) if number % 2 and size == count else (1e-4, 0.01)
            prices = annealer.makespan_prices(plan.cost[2], plan).with_machine_time(
                workload_weight, workload_weight / 3
            )
            aim = Aim(prices=prices, hot=hot, cold=hot / 30, effort=EFFORT_PER_OPERATION * size)
            if size == count:
                found = annealer.improve(plan, rng, aim)
            else:
                first = min(max(0, int(rng.integers(count)) - size // 2), count - size)
                found = annealer.decoder.queued(annealer.anneal_window(plan, rng, aim, first, first + size))
            plan = min(plan, found, key=lambda each: (each.cost, each.work))

    run.supervise([search])
    return plan
