"""The population, and how one sparrow of it is made, judged and replaced."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fjsp_solver.engine.arrays import INDEX, Cost, Floats, Indices, Problem
from fjsp_solver.engine.cost import better
from fjsp_solver.engine.decoding import decode, respect_precedence
from fjsp_solver.engine.graph import Graph
from fjsp_solver.engine.jit import entry, inlined, kernel
from fjsp_solver.engine.timing import stripped
from fjsp_solver.glvssa.chains import Scratch, chain_to_keys, copy_genes, keys_to_chain
from fjsp_solver.glvssa.genetic import unload_heaviest
from fjsp_solver.glvssa.start import choose_globally, choose_locally, choose_randomly, random_keys

GLOBAL, LOCAL, RANDOM, VARIATION = range(4)
VARIATION_SPREAD = 0.03
"""How far, as a share of the chain, a variation's operations may stray."""


class Flock(NamedTuple):
    chains: Indices
    choices: Indices
    costs: Floats
    by_rank: Indices


def new_flock(size: int, operations: int) -> Flock:
    chains, choices = np.zeros((2, size, operations), INDEX)
    return Flock(chains, choices, np.full((size, 3), np.inf), np.arange(size, dtype=INDEX))


@entry
def hatch(
    problem: Problem, scratch: Scratch, rng: Generator, kind: int, chain: Indices, choice: Indices
) -> None:
    """Makes a new sparrow; a VARIATION starts from the one that `chain` and `choice` hold."""
    keys = scratch.keys[0]
    if kind == VARIATION:
        chain_to_keys(chain, keys)
        spread = 2 * VARIATION_SPREAD * rng.random()
        for index in range(len(keys)):
            keys[index] += spread * (2 * rng.random() - 1)
        unload_heaviest(problem, scratch, rng, choice)
    else:
        random_keys(rng, keys)
    if kind == GLOBAL:
        choose_globally(problem, scratch, rng, choice)
    elif kind == LOCAL:
        choose_locally(problem, scratch, choice)
    elif kind == RANDOM:
        choose_randomly(problem, rng, choice)
    keys_to_chain(problem, scratch, keys, chain)


@kernel
def evaluate(problem: Problem, graph: Graph, chain: Indices, choice: Indices) -> Cost:
    if len(problem.links) > 0:
        respect_precedence(problem, graph, chain)
    else:
        copy_genes(chain, graph.order)
    if problem.has_setups or problem.has_deadlines:
        return decode(problem, graph, choice, False)
    return decode(stripped(problem), graph, choice, False)


@inlined
def cost_at(flock: Flock, sparrow: int) -> Cost:
    return flock.costs[sparrow, 0], flock.costs[sparrow, 1], flock.costs[sparrow, 2]


@inlined
def set_cost(flock: Flock, sparrow: int, cost: Cost) -> None:
    flock.costs[sparrow, 0], flock.costs[sparrow, 1], flock.costs[sparrow, 2] = cost


@kernel
def rank_flock(flock: Flock) -> None:
    for sparrow in range(len(flock.by_rank)):
        rank = sparrow
        while rank > 0 and better(cost_at(flock, sparrow), cost_at(flock, flock.by_rank[rank - 1])):
            flock.by_rank[rank] = flock.by_rank[rank - 1]
            rank -= 1
        flock.by_rank[rank] = sparrow


@kernel
def try_position(
    problem: Problem, graph: Graph, scratch: Scratch, flock: Flock, sparrow: int, on_a_tie: bool
) -> None:
    """Moves a sparrow to the position in `scratch.keys[0]` if that is better, or else as good."""
    keys_to_chain(problem, scratch, scratch.keys[0], scratch.trial)
    cost, current = evaluate(problem, graph, scratch.trial, flock.choices[sparrow]), cost_at(flock, sparrow)
    if better(cost, current) or (on_a_tie and not better(current, cost)):
        copy_genes(scratch.trial, flock.chains[sparrow])
        set_cost(flock, sparrow, cost)
