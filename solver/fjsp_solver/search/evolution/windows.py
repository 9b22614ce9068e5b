"""Annealing one plan with several threads, each in a window of its own."""

import copy
import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fjsp_solver.engine.arrays import Candidate
from fjsp_solver.search.evolution.recipes import with_modes_of
from fjsp_solver.search.evolution.worker_pool import Task, Worker, tasks_out
from fjsp_solver.search.reinsertion.annealer import Aim
from fjsp_solver.search.run import Run

AimOf = Callable[[Worker], Aim]
SMALLEST_WINDOW, SMALLEST_LATENESS_WINDOW = 300, 500
SMALLEST_CREWED_WINDOW = 150
"""Each move times its window, which with operators and tools takes several times as long."""
QUEUE_DEPTH = 3.5
"""Operations of each machine that a window holds, for each step of an average job."""


class Annealed(NamedTuple):
    first: int
    end: int
    plan: Candidate
    aim: Aim
    tolerance: float
    """By how much the plan may get worse, in the objective's own unit."""


def window_size(run: Run) -> float:
    """On average. It has to hold most of a job's steps, and the queues between them."""
    problem = run.prepared.problem
    places = int((problem.machines["owner"] < len(run.prepared.fixed.machines)).sum())
    steps = len(problem.operations) / (int(problem.operations["job"].max()) + 1)
    if problem.sums_lateness and run.prepared.modes.steps["detailed"].any():
        return max(SMALLEST_CREWED_WINDOW, min(steps, 8) * min(places, 60))
    return max(
        SMALLEST_LATENESS_WINDOW if problem.sums_lateness else SMALLEST_WINDOW,
        QUEUE_DEPTH * min(steps, 8) * min(places, 60),
    )


def window_threads(run: Run) -> int:
    """As many as have room in one plan."""
    return max(1, min(run.workers, round(1.2 * len(run.plan.order) / window_size(run))))


class Windows:
    """Holds the plan. Windows that are out together do not overlap, so their results always fit."""

    def __init__(self, run: Run, plan: Candidate, most_out: int) -> None:
        count = len(plan.order)
        self._decoder = run.new_decoder()
        self.plan = self._decoder.snapshot(self._decoder.load(plan))
        self._size = window_size(run)
        self.most_out = min(most_out, tasks_out(run, window_threads(run)))
        self.out: set[tuple[int, int]] = set()
        self.effort = 1e7 + 2500 * count
        """For a task, so that setting it up takes only a small share."""

    def copy(self) -> "Windows":
        """With no window out. Only one thread at a time may merge into either."""
        twin = copy.copy(self)
        twin.out = set()
        return twin

    def task(self, aim: AimOf, rng: Generator, whole: bool = False) -> Task[Annealed]:
        count = len(self.plan.order)
        if whole:
            self.out.add((0, count))
            return functools.partial(_anneal, self.plan, aim, 0, count, rng)
        size = min(count, int(self._size * 2 ** rng.uniform(-1, 1)))
        edges = [0, *sorted(edge for window in self.out for edge in window), count]
        free = np.array(edges).reshape(-1, 2)
        lengths = (free[:, 1] - free[:, 0]).astype(float) ** 2
        low, high = free[rng.choice(len(free), p=lengths / lengths.sum())].tolist()
        # Room is left for the other threads.
        size = max(
            1, min(size, high - low - (self.most_out - 1 - len(self.out)) * count // (2 * self.most_out))
        )
        first = min(max(low, int(rng.integers(low - size // 2, high - size // 2))), high - size)
        self.out.add((first, first + size))
        return functools.partial(_anneal, self.plan, aim, first, first + size, rng)

    def merge(self, annealed: Annealed) -> None:
        """Estimates for the work beyond a window can be wrong, so a result that is much worse is dropped."""
        first, end, found, aim, tolerance = annealed
        self.out.remove((first, end))
        plan, inside = self.plan, np.zeros(len(found.order), bool)
        inside[found.order[first:end]] = True
        order = np.concatenate([plan.order[:first], found.order[first:end], plan.order[end:]])
        joined = with_modes_of(self._decoder.modes, plan._replace(order=order), found, inside)
        cost, nodes = self._decoder.load(joined), self._decoder.mode_graph.nodes
        joined = joined._replace(
            cost=cost, work=int(nodes["duration"].sum() + nodes["setup"][: len(order)].sum())
        )
        rise = cost[1] - plan.cost[1] + min(0.0, aim.prices.last_machine_time * (joined.work - plan.work))
        if int(cost[0]) <= int(plan.cost[0]) and (rise <= tolerance or aim.calms):
            self.plan = joined


def _anneal(plan: Candidate, aim_of: AimOf, first: int, end: int, rng: Generator, worker: Worker) -> Annealed:
    annealer, aim = worker.annealer, aim_of(worker)
    whole = end - first == len(plan.order) and aim.calms
    found = annealer.improve(plan, rng, aim) if whole else annealer.anneal_window(plan, rng, aim, first, end)
    return Annealed(
        first,
        end,
        found,
        aim,
        2 * math.sqrt(end - first) * aim.cold * annealer.temperature_unit(aim),
    )
