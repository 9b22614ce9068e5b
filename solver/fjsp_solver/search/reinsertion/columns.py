"""Which job has which column of the tails. Jobs far beyond the window share some, which bounds the width."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fjsp_solver.engine.arrays import NONE, Floats, Ticks
from fjsp_solver.search.reinsertion.arrays import FIRST_JOB

LANES = 32
"""The compiled loops take this many columns at a time."""
SHARED_COLUMNS, MOST_OWN_COLUMNS = 32, 600


class Jobs(NamedTuple):
    """Of each job with open work."""

    weights: Floats
    lateness: Floats
    ends: Ticks
    near: Ticks
    """Those with work in the window."""
    far: Ticks
    """Those whose work goes on beyond it, but that have none in it."""


def assign_columns(jobs: Jobs, rng: Generator) -> tuple[Ticks, Floats]:
    """Each job's column, or NONE, and each column's weight."""
    near, far = (each[jobs.weights[each] > 0] for each in (jobs.near, jobs.far))
    if len(near) > MOST_OWN_COLUMNS:
        near, rest = np.split(rng.permutation(near), [MOST_OWN_COLUMNS])
        far = np.concatenate([rest, far])
    width = -(-(FIRST_JOB + len(near) + min(len(far), SHARED_COLUMNS)) // LANES) * LANES
    columns, weights = np.full(len(jobs.weights), NONE), np.zeros(width)
    room = width - FIRST_JOB - len(near)
    exact = np.concatenate([near, far]) if len(far) <= room else near
    columns[exact] = np.arange(FIRST_JOB, FIRST_JOB + len(exact))
    weights[columns[exact]] = jobs.weights[exact]
    if len(far) > room:
        far = far[np.argsort(jobs.ends[far], kind="stable")]
        late, early = far[jobs.lateness[far] > 0], far[jobs.lateness[far] <= 0]
        for_early = min(len(early), max(room // 4, room - len(late)))
        first = FIRST_JOB + len(near)
        if len(early):
            # Jobs that are on time share a column, which shows the first of them to become late.
            groups = np.arange(len(early)) * for_early // len(early)
            columns[early] = first + groups
            weights[first : first + for_early] = np.bincount(groups, jobs.weights[early]) / np.sqrt(
                np.bincount(groups)
            )
        if len(late):
            # Late jobs that end close together gain and lose together, so a random one stands for all.
            groups = np.arange(len(late)) * min(len(late), room - for_early) // len(late)
            sizes = np.bincount(groups)
            shared = first + for_early + np.arange(len(sizes))
            columns[late[np.cumsum(sizes) - 1 - rng.integers(sizes)]] = shared
            weights[shared] = np.bincount(groups, jobs.weights[late])
    return columns, weights
