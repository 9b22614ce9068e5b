"""Between a sparrow's position, one key for each operation, and its operation chain."""

from typing import NamedTuple

import numpy as np

from fjsp_solver.engine.arrays import INDEX, Floats, Indices, Problem
from fjsp_solver.engine.jit import kernel, signed


class Scratch(NamedTuple):
    keys: Floats
    """Three positions: the sparrow that moves, and two that it steers by."""
    ranked: Indices
    """Two rows, between which a merge sort goes back and forth."""
    trial: Indices
    per_job: Indices
    """Indexed by a job's first operation."""
    job_totals: Floats
    loads: Floats


def new_scratch(problem: Problem) -> Scratch:
    count = len(problem.operations)
    return Scratch(
        np.zeros((3, count)),
        np.zeros((2, count), INDEX),
        np.zeros(count, INDEX),
        np.zeros(count, INDEX),
        np.zeros(count),
        np.zeros(len(problem.floor.machines)),
    )


@kernel
def rank_keys(keys: Floats, ranked: Indices) -> int:
    """Sorts the keys' indices, largest first, into the row that it returns. numba's own sorts allocate."""
    count, row, width = len(keys), 0, 1
    for index in range(count):
        ranked[0, index] = index
    while width < count:
        source, target = ranked[row], ranked[1 - row]
        for first in range(0, count, 2 * width):
            left, middle = first, min(first + width, count)
            right, end, place = middle, min(middle + width, count), first
            while left < middle and right < end:
                one, other = source[left], source[right]
                takes_right = signed(keys[other] > keys[one])
                target[place] = other if takes_right else one
                left, right, place = left + 1 - takes_right, right + takes_right, place + 1
            rest = left if left < middle else right
            for offset in range(end - place):
                target[place + offset] = source[rest + offset]
        row, width = 1 - row, 2 * width
    return row


@kernel
def keys_to_chain(problem: Problem, scratch: Scratch, keys: Floats, chain: Indices) -> None:
    """Reads each key's job, largest key first: the k-th mention of a job is its k-th operation."""
    ranked, next_of_job = scratch.ranked[rank_keys(keys, scratch.ranked)], scratch.per_job
    for operation in range(len(chain)):
        next_of_job[operation] = operation
    for position in range(len(chain)):
        job = problem.operations[ranked[position]].job_first
        chain[position] = next_of_job[job]
        next_of_job[job] += 1


@kernel
def chain_to_keys(chain: Indices, keys: Floats) -> None:
    """Evenly spaced keys in (0, 1]. Storing only chains is what keeps positions normalised."""
    for position in range(len(chain)):
        keys[chain[position]] = 1.0 - position / len(chain)


@kernel
def copy_genes(source: Indices, target: Indices) -> None:
    for index in range(len(source)):
        target[index] = source[index]
