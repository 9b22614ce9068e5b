"""A few good plans that are kept apart, and how two of them breed the start of the next search."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from fjsp_solver.compilation.jit import entry
from fjsp_solver.engine.arrays import Candidate, Indices, Problem
from fjsp_solver.search.glvssa import sparrows
from fjsp_solver.search.glvssa.encoding import Scratch, chain_to_keys, copy_genes, keys_to_chain
from fjsp_solver.search.glvssa.genetic import mask_crossover, mutate, pox, split_jobs

STAY, APPROACH, SPIRAL, POX = range(4)


class Member(NamedTuple):
    plan: Candidate
    parameters: Any
    """Of the search that found it."""
    next_on_machine: Indices


def new_member(problem: Problem, plan: Candidate, parameters: object) -> Member:
    machines = problem.options["machine"][plan.choice]
    queues = plan.order[np.argsort(machines[plan.order], kind="stable")]
    successor = np.empty_like(queues)
    successor[queues] = np.roll(queues, -1)
    return Member(plan, parameters, successor)


def distance(one: Member, other: Member) -> float:
    """The share of operations that differ in their machine or in what follows them there."""
    differs = (one.plan.choice != other.plan.choice) | (one.next_on_machine != other.next_on_machine)
    return np.count_nonzero(differs) / len(differs)


def admitted(members: list[Member], newcomer: Member, size: int, close: float) -> list[Member]:
    """Best first. A plan within `close` of others may only replace those; any other pushes out the worst."""
    near = [distance(newcomer, member) <= close for member in members]
    if any(
        is_near and member.plan.cost < newcomer.plan.cost
        for member, is_near in zip(members, near, strict=True)
    ):
        return members
    far = [member for member, is_near in zip(members, near, strict=True) if not is_near]
    return sorted([newcomer, *far], key=lambda member: member.plan.cost)[:size]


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
