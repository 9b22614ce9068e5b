"""A clock that runs while the shop's bottlenecks are open, and on average as fast as real time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fjsp_solver.engine.arrays import INDEX, Floats, Indices, Problem

MOST_CELLS = 2**16
MOST_MACHINES = 40
BOTTLENECK_POWER = 6
"""Of a machine's utilisation, as its calendar's share in the clock. Delays add up where there is no slack."""
IDLE_RATE = 0.002
"""Keeps it going while all is closed."""


class Clock(NamedTuple):
    origin: int
    rate: float
    """Cells a tick."""
    lead: Floats
    """At each cell's start, how far it is ahead of real time."""
    cells: Indices
    """The cell in which it shows what real time does at each cell's start."""
    pace: float
    """How far it goes for a tick of work."""

    def reading(self, times: ArrayLike) -> Floats:
        cells = (np.asarray(times) - self.origin) * self.rate
        return np.asarray(times + np.interp(cells, np.arange(len(self.lead)), self.lead))


def mean_duration(problem: Problem) -> float:
    shortest = np.minimum.reduceat(problem.options["duration"], problem.operations["first_option"])
    return max(1.0, float(shortest.mean()))


def working_clock(problem: Problem, makespan: float, mean_duration: float) -> Clock:
    origin = int(problem.operations["release"].min())
    if not problem.has_calendars:
        return Clock(origin, 0.0, np.zeros(2), np.zeros(2, INDEX), 1.0)
    span = max(1.0, 1.5 * (problem.origin + makespan - origin))
    cells = int(min(MOST_CELLS, 16 + 16 * span / mean_duration))
    grid = np.linspace(0, span, cells + 1)
    utilisation = _utilisation(problem, origin, span)
    busiest = np.argsort(-utilisation)[:MOST_MACHINES]
    open_times = np.array([_open_time(problem, machine, origin, grid) for machine in busiest])
    shares = (utilisation[busiest] / utilisation.max()) ** BOTTLENECK_POWER
    worked = IDLE_RATE * grid + (1 - IDLE_RATE) * (shares[:, None] * open_times).sum(axis=0) / shares.sum()
    pace = span / worked[-1]
    inverse = np.clip(np.searchsorted(worked * pace, grid, "right") - 1, 0, cells - 1).astype(INDEX)
    return Clock(origin, cells / span, worked * pace - grid, inverse, pace)


def _utilisation(problem: Problem, origin: int, span: float) -> Floats:
    """Of each machine, if every operation is shared out among its machines by their open time."""
    starts, ends = (np.clip(problem.openings[edge] - origin, 0, span) for edge in ("start", "end"))
    sums, machines = np.cumsum(np.append(0, ends - starts)), problem.options["machine"]
    open_time = 1 + sums[problem.machines["last_opening"] + 1] - sums[problem.machines["first_opening"]]
    firsts, sizes = problem.operations["first_option"], np.diff(problem.operations["end_option"], prepend=0)
    together = np.repeat(np.add.reduceat(open_time[machines], firsts), sizes)
    return np.asarray(np.bincount(machines, (problem.options["duration"] + 1e-9) / together), float)


def _open_time(problem: Problem, machine: int, origin: int, grid: Floats) -> Floats:
    """From the origin to each instant of the grid."""
    state = problem.machines[machine]
    openings = problem.openings[state.first_opening : state.last_opening + 1]
    starts, ends = (np.clip(openings[edge] - origin, 0, grid[-1]) for edge in ("start", "end"))
    after = np.cumsum(ends - starts)
    edges, sums = np.column_stack([starts, ends]), np.column_stack([after - (ends - starts), after])
    return np.asarray(np.interp(grid, edges.ravel(), sums.ravel()))
