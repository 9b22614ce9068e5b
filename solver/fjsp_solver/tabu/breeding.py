"""Where the next tabu search starts: GLVSSA's moves and operators, applied to plans already searched."""

from typing import NamedTuple

from numpy.random import Generator

from fjsp_solver.engine.arrays import Indices, Problem
from fjsp_solver.engine.jit import entry
from fjsp_solver.glvssa import sparrows
from fjsp_solver.glvssa.chains import Scratch, chain_to_keys, copy_genes, keys_to_chain
from fjsp_solver.glvssa.genetic import mask_crossover, mutate, pox, split_jobs

STAY, APPROACH, SPIRAL, POX = range(4)


class Recipe(NamedTuple):
    ordering: int
    """STAY, APPROACH, SPIRAL or POX."""
    share: float
    """How much of the child comes from the mate."""
    crosses_machines: bool
    mutates: bool


@entry
def recombine(
    problem: Problem,
    scratch: Scratch,
    rng: Generator,
    recipe: Recipe,
    genes: tuple[Indices, Indices, Indices, Indices],
) -> None:
    """Turns the leader's chain and choice into the child's. The mate's choice is used up."""
    chain, choice, mate_chain, mate_choice = genes
    leader, keys = scratch.keys[0], scratch.keys[1]
    if recipe.ordering == POX:
        split_jobs(rng, scratch.per_job, 1 - recipe.share)
        copy_genes(chain, scratch.trial)
        pox(problem, scratch.per_job, scratch.trial, mate_chain, chain)
    elif recipe.ordering != STAY:
        chain_to_keys(chain, leader)
        chain_to_keys(mate_chain, keys)
        if recipe.ordering == SPIRAL:
            sparrows.spiral(rng, keys, leader)
        else:
            # A key is a rank, so the child keeps every precedence on which its parents agree.
            for index in range(len(keys)):
                keys[index] = leader[index] + recipe.share * (keys[index] - leader[index])
        keys_to_chain(problem, scratch, keys, chain)
    if recipe.crosses_machines:
        mask_crossover(rng, choice, mate_choice, recipe.share)
    if recipe.mutates:
        mutate(problem, scratch, rng, choice)
