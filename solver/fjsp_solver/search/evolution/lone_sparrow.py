"""Where the budget allows no population, all threads anneal one sparrow, window by window.

Threads for which the plan has no room anneal copies of it, and now and then all go on from the best copy.
"""

import functools
import math
from dataclasses import replace

import numpy as np

from fjsp_solver.engine.arrays import Candidate
from fjsp_solver.search.evolution.improvers import (
    SECOND,
    AnnealingParameters,
    counted_effort,
    only_makespan_is_left,
    steps_per_operation,
    usual_aim,
)
from fjsp_solver.search.evolution.windows import Annealed, Windows, window_size
from fjsp_solver.search.evolution.worker_pool import Task, Worker, run_workers, tasks_out
from fjsp_solver.search.reinsertion.annealer import Aim
from fjsp_solver.search.reinsertion.annealing import temperature_at
from fjsp_solver.search.run import Run
from fjsp_solver.search.tabu.parameters import CHILDREN_PER_GENERATION

WARM_SHARE = 0.3
"""Of a cold start's temperature and workload weight."""
COLD = 0.17
USUAL_LATE_JOBS, LARGEST_SCALE = 80, 2.5
"""Where more jobs are late, a move changes more and has further to go, so heat and reach are raised."""
STAGES = 8
"""After each, the best copy replaces the others."""
FIRST_ROUND_SECONDS = 10
"""Without any limit it cools again and again, each time for twice as long."""
LEAST_SHARE = 0.2
"""Of the budget, for this search and for the population after it."""


def lone_share(run: Run) -> float:
    """Of the budget. The larger the shop, the longer one anneal goes on beating many short ones."""
    count, steps = len(run.plan.order), max(1.0, steps_per_operation(run))
    windows = count / window_size(run)
    if only_makespan_is_left(run, run.plan):
        return float(run.prepared.modes.needed and (windows > 4 or (windows > 1.2 and steps < 100)))
    share = 5 * count * len(run.prepared.fixed.machines) / steps
    return 1.0 if share > 1 - LEAST_SHARE else share * (share > LEAST_SHARE)


def anneal_alone(run: Run, share: float, warmth: float) -> None:
    """`warmth` is 1 for a cold start. It ends early where tabu search can go on."""
    sparrow = _LoneSparrow(run, share, warmth)
    run_workers(run, sparrow.next_task, sparrow.merge)


class _LoneSparrow:
    def __init__(self, run: Run, share: float, warmth: float) -> None:
        self.run, self.rng = run, np.random.default_rng(run.seed)
        self.began, self.span = run.fraction, max(1e-9, share * (1 - run.fraction))
        self.issued = self.stage = 0
        prepared = run.prepared
        prepared.decoder.load(run.plan)
        late_jobs = np.count_nonzero(prepared.nodes["end"] > prepared.problem.operations["due"])
        self.scale = min(max(1.0, late_jobs / USUAL_LATE_JOBS), LARGEST_SCALE)
        # A temperature that there is no time to cool from only does harm.
        temperature = self.scale * min(1.2, 0.06 * steps_per_operation(run) ** 0.5)
        self.parameters = AnnealingParameters(max(0.01, warmth * temperature), warmth)
        first = Windows(run, run.plan, tasks_out(run, run.workers))
        copies = -(-tasks_out(run, run.workers) // first.most_out)
        self.copies = [first, *(first.copy() for _ in range(1, copies))]
        self.effort = counted_effort(run)
        if run.iterations is None:
            self.effort = min(first.effort, max(1e6, run.seconds_left * SECOND / 25))

    def next_task(self) -> Task[tuple[Windows, Annealed]] | None:
        run, done = self.run, self._done()
        if run.interrupted or (run.suits_tabu and only_makespan_is_left(run, run.plan)):
            return None
        if self.issued % CHILDREN_PER_GENERATION == 0 and (done == 1 or not run.begin_generation()):
            return None
        self.issued += 1
        if int(done * STAGES) != self.stage:
            self.stage, best = int(done * STAGES), min(self.copies, key=lambda each: each.plan.cost)
            self.copies = [each if each is best else best.copy() for each in self.copies]
        windows = min(self.copies, key=lambda each: len(each.out))
        task = windows.task(functools.partial(self._aim, run.plan, done), self.rng.spawn(1)[0])
        return lambda worker: (windows, task(worker))

    def merge(self, result: tuple[Windows, Annealed]) -> None:
        windows, annealed = result
        if not self.run.interrupted:  # Timing a large plan once more would keep the host waiting.
            windows.merge(annealed)
            self.run.accept(windows.plan)

    def _done(self) -> float:
        """The share of the cooling that is over."""
        if self.run.iterations is not None:
            generations = max(1, round(self.span * self.run.iterations))
            return self.issued / (CHILDREN_PER_GENERATION * generations)
        if self.run.seconds_left == math.inf:
            return math.log2(1 + self.run.seconds / FIRST_ROUND_SECONDS) % 1
        return min(1.0, (self.run.fraction - self.began) / self.span)

    def _aim(self, best: Candidate, done: float, worker: Worker) -> Aim:
        usual = usual_aim(self.run, best, self.parameters, self.effort, worker)
        now = temperature_at(usual.hot, min(usual.hot / 3, COLD * self.scale), done)
        first, last = usual.prices.machine_time, usual.prices.last_machine_time
        prices = usual.prices.with_machine_time(*[first + done * (last - first)] * 2)
        return replace(usual, prices=prices, hot=now, cold=now, reach=usual.reach * self.scale)
