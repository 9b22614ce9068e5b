"""A clock that runs the faster the more of the shop is open, and on average as fast as real time."""

from typing import NamedTuple

import numpy as np

from fjsp_solver.engine.arrays import Floats, Problem

MOST_CELLS = 2**16
MOST_MACHINES = 40
IDLE_RATE = 0.02
"""Keeps it going while all is closed."""


class Clock(NamedTuple):
    origin: int
    rate: float
    """Cells a tick."""
    lead: Floats
    """At each cell's start, how far it is ahead of real time."""
    pace: float
    """How far it goes for a tick of work."""


def working_clock(problem: Problem, makespan: float, mean_duration: float) -> Clock:
    origin = int(problem.operations["release"].min())
    if not problem.has_calendars:
        return Clock(origin, 0.0, np.zeros(2), 1.0)
    span = max(1.0, 1.5 * (problem.origin + makespan - origin))
    cells = int(min(MOST_CELLS, 16 + 16 * span / mean_duration))
    grid = np.linspace(0, span, cells + 1)
    sizes = problem.operations["end_option"] - problem.operations["first_option"]
    loads = (
        np.bincount(problem.options["machine"], problem.options["duration"] / np.repeat(sizes, sizes)) + 1e-9
    )
    busiest = np.argsort(-loads)[:MOST_MACHINES]
    worked = IDLE_RATE * grid
    for machine, share in zip(problem.machines[busiest], loads[busiest] / loads[busiest].sum(), strict=True):
        openings = problem.openings[machine.first_opening : machine.last_opening + 1]
        starts, ends = (np.clip(openings[edge] - origin, 0, span) for edge in ("start", "end"))
        after = np.cumsum(ends - starts)
        edges, sums = (
            np.column_stack([starts, ends]).ravel(),
            np.column_stack([after - (ends - starts), after]).ravel(),
        )
        worked += (1 - IDLE_RATE) * share * np.interp(grid, edges, sums)
    pace = span / worked[-1]
    return Clock(origin, cells / span, worked * pace - grid, pace)
