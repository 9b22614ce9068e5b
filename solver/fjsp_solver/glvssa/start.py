"""The three ways to a first machine chain."""

import math

from numpy.random import Generator

from fjsp_solver.engine.arrays import Floats, Indices, Problem
from fjsp_solver.engine.jit import inlined, kernel, signed
from fjsp_solver.glvssa.chains import Scratch


@inlined
def below(rng: Generator, limit: int) -> int:
    return signed(rng.random() * limit)


@kernel
def shuffled(rng: Generator, order: Indices) -> None:
    for index in range(len(order)):
        other = below(rng, index + 1)
        order[index] = order[other]
        order[other] = index


@kernel
def reset_loads(problem: Problem, loads: Floats) -> None:
    """A machine that is still busy with fixed work starts out loaded."""
    for machine in range(len(loads)):
        loads[machine] = problem.floor.machines[machine].ready - problem.origin


@kernel
def choose_globally(problem: Problem, scratch: Scratch, rng: Generator, choice: Indices) -> None:
    """CLimitMin: in random order, take the machine that least raises the heaviest load or the longest job."""
    order, loads, totals, limit = scratch.ranked[0], scratch.loads, scratch.job_totals, 0.0
    shuffled(rng, order)
    reset_loads(problem, loads)
    for operation in range(len(order)):
        totals[operation] = 0.0
    for position in range(len(order)):
        facts, best = problem.operations[order[position]], (math.inf, math.inf)
        for index in range(facts.first_option, facts.end_option):
            option = problem.options[index]
            load = loads[option.machine] + option.duration
            raised = max(limit, load, totals[facts.job_first] + option.duration)
            if raised < best[0] or (raised == best[0] and load < best[1]):
                best, choice[order[position]] = (raised, load), index
        option = problem.options[choice[order[position]]]
        limit, loads[option.machine] = best
        totals[facts.job_first] += option.duration


@kernel
def choose_locally(problem: Problem, scratch: Scratch, choice: Indices) -> None:
    """The least load plus duration, with the loads reset for each job."""
    for operation in range(len(choice)):
        facts, least = problem.operations[operation], math.inf
        if facts.job_first == operation:
            reset_loads(problem, scratch.loads)
        for index in range(facts.first_option, facts.end_option):
            load = scratch.loads[problem.options[index].machine] + problem.options[index].duration
            if load < least:
                least, choice[operation] = load, index
        scratch.loads[problem.options[choice[operation]].machine] = least


@inlined
def random_option(problem: Problem, rng: Generator, operation: int) -> int:
    facts = problem.operations[operation]
    return signed(facts.first_option + below(rng, facts.end_option - facts.first_option))


@kernel
def choose_randomly(problem: Problem, rng: Generator, choice: Indices) -> None:
    for operation in range(len(choice)):
        choice[operation] = random_option(problem, rng, operation)


@kernel
def random_keys(rng: Generator, keys: Floats) -> None:
    for index in range(len(keys)):
        keys[index] = rng.random()
