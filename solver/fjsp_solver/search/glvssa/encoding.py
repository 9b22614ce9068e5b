"""Between a sparrow's position, one key for each operation, and its operation chain."""

from typing import NamedTuple

import numpy as np

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import INDEX, Floats, Indices, Problem


class Scratch(NamedTuple):
    keys: Floats
    """Three positions: the sparrow that moves, and two that it steers by."""
    ranked: Indices
    """Two rows, between which a sort goes back and forth."""
    byte_offsets: Indices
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
        np.zeros(257, INDEX),
        np.zeros(count, INDEX),
        np.zeros(count, INDEX),
        np.zeros(count),
        np.zeros(len(problem.machines)),
    )


@inlined
def key_byte(key: float, byte: int) -> int:
    """One of a key's three leading bytes, lowest first, coded so that larger keys get smaller numbers."""
    bits = np.float64(key).view(np.int64)
    return signed((bits ^ (~(bits >> 63) & 0x7FFFFFFFFFFFFFFF)) >> (40 + 8 * byte) & 0xFF)


@kernel
def rank_keys(keys: Floats, scratch: Scratch) -> None:
    """Sorts the keys' indices into `scratch.ranked[1]`, largest first. numba's own sorts allocate.

    A radix sort by the leading bytes leaves little for the insertion sort that ends it.
    """
    offsets = scratch.byte_offsets
    for index in range(len(keys)):
        scratch.ranked[0, index] = index
    for byte in range(3):
        source, target = scratch.ranked[byte % 2], scratch.ranked[1 - byte % 2]
        for value in range(len(offsets)):
            offsets[value] = 0
        for index in range(len(keys)):
            offsets[key_byte(keys[index], byte) + 1] += 1
        for value in range(1, len(offsets)):
            offsets[value] += offsets[value - 1]
        for index in range(len(keys)):
            value = key_byte(keys[source[index]], byte)
            target[offsets[value]] = source[index]
            offsets[value] += 1
    ranked = scratch.ranked[1]
    for index in range(1, len(keys)):
        moving, place = ranked[index], index
        while place > 0 and keys[ranked[place - 1]] < keys[moving]:
            ranked[place] = ranked[place - 1]
            place -= 1
        ranked[place] = moving


@kernel
def keys_to_chain(problem: Problem, scratch: Scratch, keys: Floats, chain: Indices) -> None:
    """Reads each key's job, largest key first: the k-th mention of a job is its k-th operation."""
    rank_keys(keys, scratch)
    ranked, next_of_job = scratch.ranked[1], scratch.per_job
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
