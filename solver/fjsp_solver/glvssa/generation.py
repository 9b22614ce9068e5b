"""One generation of GLVSSA."""

from typing import NamedTuple

from numpy.random import Generator

from fjsp_solver.engine.arrays import Flag, Problem
from fjsp_solver.engine.graph import Graph
from fjsp_solver.engine.jit import entry, inlined, kernel, signed
from fjsp_solver.glvssa import sparrows
from fjsp_solver.glvssa.chains import Scratch, chain_to_keys, copy_genes
from fjsp_solver.glvssa.flock import Flock, cost_at, evaluate, rank_flock, set_cost, try_position
from fjsp_solver.glvssa.genetic import mask_crossover, mutate, pox, split_jobs, tournament
from fjsp_solver.glvssa.start import below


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
def place_ranked(flock: Flock, scratch: Scratch, row: int, rank: int) -> None:
    chain_to_keys(flock.chains[flock.by_rank[rank]], scratch.keys[row])


@inlined
def move_producer(rng: Generator, scratch: Scratch, settings: Settings, rank: int) -> None:
    if rng.random() < settings.safety:
        sparrows.forage(rng, scratch.keys[0], settings.weight, rank + 1, settings.generations)
    else:
        sparrows.flee(rng, scratch.keys[0], settings.weight)
    if settings.levy_scale > 0:
        sparrows.levy_flight(rng, scratch.keys[0], scratch.keys[1], settings.levy_scale)


@inlined
def move_follower(rng: Generator, scratch: Scratch, settings: Settings, rank: int, population: int) -> None:
    if rank + 1 > population / 2:
        sparrows.starve(rng, scratch.keys[0], scratch.keys[2], rank + 1)
    elif settings.spiral:
        sparrows.spiral(rng, scratch.keys[0], scratch.keys[1])
    else:
        sparrows.follow(rng, scratch.keys[0], scratch.keys[1])


@inlined
def move_scout(rng: Generator, scratch: Scratch, settings: Settings, flock: Flock, rank: int) -> None:
    keys, best, worst = scratch.keys[0], scratch.keys[1], scratch.keys[2]
    if rank > 0 or settings.improved_scouts:
        sparrows.scout(rng, keys, best, keys if rank > 0 else worst)
    else:
        sparrows.sidestep(
            rng, keys, worst, abs(flock.costs[flock.by_rank[-1], 1] - flock.costs[flock.by_rank[0], 1])
        )


@kernel
def fly(
    problem: Problem,
    graph: Graph,
    scratch: Scratch,
    flock: Flock,
    settings: Settings,
    rng: Generator,
    halt: Flag,
) -> None:
    """Producers, followers, scouts and the Cauchy step, in turn. Each group sees where the last one went."""
    population = len(flock.by_rank)
    scouts_end = population + settings.scouts
    for turn in range(scouts_end + settings.cauchy):
        if halt[0]:
            return
        if turn == 0 or turn == settings.producers or turn == population or turn == scouts_end:  # noqa: SIM109
            rank_flock(flock)
            place_ranked(flock, scratch, 1, 0)
            place_ranked(flock, scratch, 2, population - 1)
        rank = turn if turn < population else below(rng, population) if turn < scouts_end else 0
        place_ranked(flock, scratch, 0, rank)
        if turn < settings.producers:
            move_producer(rng, scratch, settings, rank)
        elif turn < population:
            move_follower(rng, scratch, settings, rank, population)
        elif turn < scouts_end:
            move_scout(rng, scratch, settings, flock, rank)
        else:
            sparrows.cauchy_step(rng, scratch.keys[0])
        try_position(problem, graph, scratch, flock, signed(flock.by_rank[rank]), turn < scouts_end)


@kernel
def select(flock: Flock, heirs: Flock, rng: Generator, size: int) -> None:
    """Refills the population by tournaments, or without them as it is. The best comes first."""
    population = len(flock.by_rank)
    for heir in range(population):
        winner = flock.by_rank[tournament(rng, population, size) if heir > 0 and size > 0 else heir]
        copy_genes(flock.chains[winner], heirs.chains[heir])
        copy_genes(flock.choices[winner], heirs.choices[heir])
        set_cost(heirs, heir, cost_at(flock, winner))


@inlined
def cross(problem: Problem, scratch: Scratch, flock: Flock, rng: Generator, one: int, other: int) -> None:
    first, second = scratch.ranked[0], scratch.ranked[1]
    copy_genes(flock.chains[one], first)
    copy_genes(flock.chains[other], second)
    split_jobs(rng, scratch.per_job, 0.5)
    pox(problem, scratch.per_job, first, second, flock.chains[one])
    pox(problem, scratch.per_job, second, first, flock.chains[other])
    mask_crossover(rng, flock.choices[one], flock.choices[other], 0.5)


@kernel
def breed(
    problem: Problem,
    graph: Graph,
    scratch: Scratch,
    flock: Flock,
    settings: Settings,
    rng: Generator,
    halt: Flag,
) -> None:
    """Crosses neighbours and mutates them, sparing the first."""
    population = len(flock.by_rank)
    for first in range(1, population, 2):
        if halt[0]:
            return
        crossed = first + 1 < population and rng.random() < settings.crossover
        if crossed:
            cross(problem, scratch, flock, rng, first, first + 1)
        for child in range(first, min(first + 2, population)):
            mutated = rng.random() < settings.mutation
            if mutated:
                mutate(problem, scratch, rng, flock.choices[child])
            if crossed or mutated:
                set_cost(flock, child, evaluate(problem, graph, flock.chains[child], flock.choices[child]))


@entry
def run_generation(
    problem: Problem,
    graph: Graph,
    scratch: Scratch,
    flock: Flock,
    heirs: Flock,
    settings: Settings,
    rng: Generator,
    halt: Flag,
) -> None:
    """Leaves the next generation, ranked, in `heirs`."""
    fly(problem, graph, scratch, flock, settings, rng, halt)
    rank_flock(flock)
    select(flock, heirs, rng, settings.tournament)
    breed(problem, graph, scratch, heirs, settings, rng, halt)
    rank_flock(heirs)
