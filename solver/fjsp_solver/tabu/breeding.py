"""Where the next tabu search starts: GLVSSA's moves and operators, applied to two searched plans."""

from numpy.random import Generator

from fjsp_solver.engine.arrays import Indices, Problem
from fjsp_solver.engine.jit import entry
from fjsp_solver.glvssa import sparrows
from fjsp_solver.glvssa.chains import Scratch, chain_to_keys, copy_genes, keys_to_chain
from fjsp_solver.glvssa.genetic import mask_crossover, pox, split_jobs, unload_heaviest

PRODUCE, SPIRAL, SCOUT, MIX, POX = range(5)


@entry
def recombine(
    problem: Problem,
    scratch: Scratch,
    rng: Generator,
    kind: int,
    share: float,
    mutate: bool,
    parents: tuple[Indices, Indices, Indices, Indices],
) -> None:
    """Turns the first chain and choice into the child of both; `share` is what the second gives."""
    chain, choice, mate_chain, mate_choice = parents
    keys, mate = scratch.keys[0], scratch.keys[1]
    chain_to_keys(chain, keys)
    chain_to_keys(mate_chain, mate)
    if kind == POX:
        split_jobs(rng, scratch.per_job, 1 - share)
        copy_genes(chain, scratch.trial)
        pox(problem, scratch.per_job, scratch.trial, mate_chain, chain)
    else:
        if kind == PRODUCE:
            sparrows.levy_flight(rng, keys, mate, share)
        elif kind == SPIRAL:
            sparrows.spiral(rng, mate, keys)
            keys = mate
        elif kind == SCOUT:
            sparrows.scout(rng, keys, keys, mate)
        else:
            for index in range(len(keys)):
                keys[index] += share * (mate[index] - keys[index])
        keys_to_chain(problem, scratch, keys, chain)
    mask_crossover(rng, choice, mate_choice, share)
    if mutate:
        unload_heaviest(problem, scratch, rng, choice)
