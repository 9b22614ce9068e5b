"""New sparrows: random keys with one of three ways to choose machines, or a variation on a plan."""

import math

from numpy.random import Generator

from fjsp_solver.compilation.jit import entry, kernel
from fjsp_solver.engine.arrays import Floats, Indices, Problem
from fjsp_solver.search.glvssa.encoding import Scratch, chain_to_keys, keys_to_chain
from fjsp_solver.search.glvssa.genetic import below, random_option, reset_loads, unload_heaviest

GLOBAL, LOCAL, RANDOM, VARIATION = range(4)
VARIATION_SPREAD = 0.03
"""How far, as a share of the chain, a variation's operations may stray."""


@kernel
def shuffled(rng: Generator, order: Indices) -> None:
    for index in range(len(order)):
        other = below(rng, index + 1)
        order[index] = order[other]
        order[other] = index


@kernel
def choose_globally(problem: Problem, scratch: Scratch, rng: Generator, choice: Indices) -> None:
    """CLimitMin: in random order, take the machine that least raises the heaviest load or the longest job."""
    order, loads, totals, limit = scratch.ranked[0], scratch.loads, scratch.job_totals, 0.0
    shuffled(rng, order)
    reset_loads(problem, loads)
    for operation in range(len(order)):
        totals[operation] = 0.0
    for position in range(len(order)):
        spec, best = problem.operations[order[position]], (math.inf, math.inf)
        for index in range(spec.first_option, spec.end_option):
            option = problem.options[index]
            load = loads[option.machine] + option.duration
            raised = max(limit, load, totals[spec.job_first] + option.duration)
            if raised < best[0] or (raised == best[0] and load < best[1]):
                best, choice[order[position]] = (raised, load), index
        option = problem.options[choice[order[position]]]
        limit, loads[option.machine] = best
        totals[spec.job_first] += option.duration


@kernel
def choose_locally(problem: Problem, scratch: Scratch, choice: Indices) -> None:
    """The least load plus duration, with the loads reset for each job."""
    for operation in range(len(choice)):
        spec, least = problem.operations[operation], math.inf
        if spec.job_first == operation:
            reset_loads(problem, scratch.loads)
        for index in range(spec.first_option, spec.end_option):
            load = scratch.loads[problem.options[index].machine] + problem.options[index].duration
            if load < least:
                least, choice[operation] = load, index
        scratch.loads[problem.options[choice[operation]].machine] = least


@kernel
def choose_randomly(problem: Problem, rng: Generator, choice: Indices) -> None:
    for operation in range(len(choice)):
        choice[operation] = random_option(problem, rng, operation)


@kernel
def random_keys(rng: Generator, keys: Floats) -> None:
    for index in range(len(keys)):
        keys[index] = rng.random()


@entry
def new_sparrow(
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
