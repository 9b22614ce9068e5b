"""The population of sparrows, and one generation of it."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fjsp_solver.compilation.jit import entry, inlined, kernel, signed
from fjsp_solver.engine.arrays import INDEX, Cost, Flag, Floats, Indices, Problem
from fjsp_solver.engine.cost import better
from fjsp_solver.engine.decoding import decode, respect_precedence
from fjsp_solver.engine.graph import Graph
from fjsp_solver.engine.timing import as_plain
from fjsp_solver.modes.arrays import ModeGraph
from fjsp_solver.modes.decoding import Decoder, decode_modes
from fjsp_solver.search.glvssa import sparrows
from fjsp_solver.search.glvssa.encoding import Scratch, chain_to_keys, copy_genes, keys_to_chain
from fjsp_solver.search.glvssa.genetic import below, mask_crossover, mutate, pox, split_jobs, tournament


class Population(NamedTuple):
    chains: Indices
    choices: Indices
    costs: Floats
    by_rank: Indices


def new_population(size: int, operations: int) -> Population:
    chains, choices = np.zeros((2, size, operations), INDEX)
    return Population(chains, choices, np.full((size, 3), np.inf), np.arange(size, dtype=INDEX))


class Graphs(NamedTuple):
    machines: Graph
    modes: ModeGraph
    has_modes: bool


def new_graphs(decoder: Decoder) -> Graphs:
    return Graphs(decoder.graph, decoder.mode_graph, decoder.modes.needed)


@kernel
def evaluate(problem: Problem, graphs: Graphs, chain: Indices, choice: Indices) -> Cost:
    """A sparrow has no genes for resources: each operation takes those with which it ends first."""
    if graphs.has_modes:
        respect_precedence(problem, graphs.modes, chain)
        return decode_modes(problem, graphs.modes, choice, False)
    graph = graphs.machines
    if len(problem.links) > 0:
        respect_precedence(problem, graph, chain)
    else:
        copy_genes(chain, graph.order)
    if problem.has_setups or problem.has_deadlines:
        return decode(problem, graph, choice, False)
    return decode(as_plain(problem), graph, choice, False)


@inlined
def cost_at(population: Population, sparrow: int) -> Cost:
    return population.costs[sparrow, 0], population.costs[sparrow, 1], population.costs[sparrow, 2]


@inlined
def set_cost(population: Population, sparrow: int, cost: Cost) -> None:
    population.costs[sparrow, 0], population.costs[sparrow, 1], population.costs[sparrow, 2] = cost


@kernel
def rank_population(population: Population) -> None:
    for sparrow in range(len(population.by_rank)):
        rank = sparrow
        while rank > 0 and better(
            cost_at(population, sparrow), cost_at(population, population.by_rank[rank - 1])
        ):
            population.by_rank[rank] = population.by_rank[rank - 1]
            rank -= 1
        population.by_rank[rank] = sparrow


@kernel
def try_position(
    problem: Problem, graphs: Graphs, scratch: Scratch, population: Population, sparrow: int, on_a_tie: bool
) -> None:
    """Moves a sparrow to the position in `scratch.keys[0]` if that is better, or else as good."""
    keys_to_chain(problem, scratch, scratch.keys[0], scratch.trial)
    cost, current = (
        evaluate(problem, graphs, scratch.trial, population.choices[sparrow]),
        cost_at(population, sparrow),
    )
    if better(cost, current) or (on_a_tie and not better(current, cost)):
        copy_genes(scratch.trial, population.chains[sparrow])
        set_cost(population, sparrow, cost)


class Settings(NamedTuple):
    """`Glvssa`'s parameters, for one generation."""

    generations: int
    producers: int
    scouts: int
    weight: float
    safety: float
    levy_scale: float
    spiral: bool
    improved_scouts: bool
    cauchy: bool
    tournament: int
    crossover: float
    mutation: float


@inlined
def place_ranked(population: Population, scratch: Scratch, row: int, rank: int) -> None:
    chain_to_keys(population.chains[population.by_rank[rank]], scratch.keys[row])


@inlined
def move_producer(rng: Generator, scratch: Scratch, settings: Settings, rank: int) -> None:
    if rng.random() < settings.safety:
        sparrows.forage(rng, scratch.keys[0], settings.weight, rank + 1, settings.generations)
    else:
        sparrows.flee(rng, scratch.keys[0], settings.weight)
    if settings.levy_scale > 0:
        sparrows.levy_flight(rng, scratch.keys[0], scratch.keys[1], settings.levy_scale)


@inlined
def move_follower(rng: Generator, scratch: Scratch, settings: Settings, rank: int, size: int) -> None:
    if rank + 1 > size / 2:
        sparrows.starve(rng, scratch.keys[0], scratch.keys[2], rank + 1)
    elif settings.spiral:
        sparrows.spiral(rng, scratch.keys[0], scratch.keys[1])
    else:
        sparrows.follow(rng, scratch.keys[0], scratch.keys[1])


@inlined
def move_scout(
    rng: Generator, scratch: Scratch, settings: Settings, population: Population, rank: int
) -> None:
    keys, best, worst = scratch.keys[0], scratch.keys[1], scratch.keys[2]
    if rank > 0 or settings.improved_scouts:
        sparrows.scout(rng, keys, best, keys if rank > 0 else worst)
    else:
        costs, by_rank = population.costs, population.by_rank
        sparrows.sidestep(rng, keys, worst, abs(costs[by_rank[-1], 1] - costs[by_rank[0], 1]))


@kernel
def move_sparrows(
    problem: Problem,
    graphs: Graphs,
    scratch: Scratch,
    population: Population,
    settings: Settings,
    rng: Generator,
    halt: Flag,
) -> None:
    """Producers, followers, scouts and the Cauchy step, in turn. Each group sees where the last one went."""
    size = len(population.by_rank)
    scouts_end = size + settings.scouts
    for turn in range(scouts_end + settings.cauchy):
        if halt[0]:
            return
        if turn == 0 or turn == settings.producers or turn == size or turn == scouts_end:  # noqa: SIM109
            rank_population(population)
            place_ranked(population, scratch, 1, 0)
            place_ranked(population, scratch, 2, size - 1)
        rank = turn if turn < size else below(rng, size) if turn < scouts_end else 0
        place_ranked(population, scratch, 0, rank)
        if turn < settings.producers:
            move_producer(rng, scratch, settings, rank)
        elif turn < size:
            move_follower(rng, scratch, settings, rank, size)
        elif turn < scouts_end:
            move_scout(rng, scratch, settings, population, rank)
        else:
            sparrows.cauchy_step(rng, scratch.keys[0])
        try_position(
            problem, graphs, scratch, population, signed(population.by_rank[rank]), turn < scouts_end
        )


@kernel
def select(population: Population, offspring: Population, rng: Generator, entrants: int) -> None:
    """Refills the population by tournaments, or without them as it is. The best comes first."""
    size = len(population.by_rank)
    for child in range(size):
        winner = population.by_rank[tournament(rng, size, entrants) if child > 0 and entrants > 0 else child]
        copy_genes(population.chains[winner], offspring.chains[child])
        copy_genes(population.choices[winner], offspring.choices[child])
        set_cost(offspring, child, cost_at(population, winner))


@inlined
def cross(
    problem: Problem, scratch: Scratch, population: Population, rng: Generator, one: int, other: int
) -> None:
    first, second = scratch.ranked[0], scratch.ranked[1]
    copy_genes(population.chains[one], first)
    copy_genes(population.chains[other], second)
    split_jobs(rng, scratch.per_job, 0.5)
    pox(problem, scratch.per_job, first, second, population.chains[one])
    pox(problem, scratch.per_job, second, first, population.chains[other])
    mask_crossover(rng, population.choices[one], population.choices[other], 0.5)


@kernel
def breed(
    problem: Problem,
    graphs: Graphs,
    scratch: Scratch,
    population: Population,
    settings: Settings,
    rng: Generator,
    halt: Flag,
) -> None:
    """Crosses neighbours and mutates them, sparing the first."""
    size = len(population.by_rank)
    for first in range(1, size, 2):
        if halt[0]:
            return
        crossed = first + 1 < size and rng.random() < settings.crossover
        if crossed:
            cross(problem, scratch, population, rng, first, first + 1)
        for child in range(first, min(first + 2, size)):
            mutated = rng.random() < settings.mutation
            if mutated:
                mutate(problem, scratch, rng, population.choices[child])
            if crossed or mutated:
                cost = evaluate(problem, graphs, population.chains[child], population.choices[child])
                set_cost(population, child, cost)


@entry
def run_generation(
    problem: Problem,
    graphs: Graphs,
    scratch: Scratch,
    population: Population,
    offspring: Population,
    settings: Settings,
    rng: Generator,
    halt: Flag,
) -> None:
    """Leaves the next generation, ranked, in `offspring`."""
    move_sparrows(problem, graphs, scratch, population, settings, rng, halt)
    rank_population(population)
    select(population, offspring, rng, settings.tournament)
    breed(problem, graphs, scratch, offspring, settings, rng, halt)
    rank_population(offspring)
