"""The sparrows' moves, in place on their keys. The numbers are those of the paper's formulas.

Every random number is drawn anew for each key: sorting would undo a scaling or shift shared by all.
"""

import math

from numpy.random import Generator

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import Floats

LEVY_EXPONENT = 1.5
LEVY_SIGMA = 0.6966
"""Mantegna's, for that exponent."""


@inlined
def inertia_weight(peak: float, elapsed: float) -> float:
    """(11): rises from 0 to its peak as the elapsed share of the run goes from 0 to 1."""
    return peak * math.cos(math.pi / 2 * (1 - elapsed))


@inlined
def scout_count(share: float, population: int, elapsed: float) -> int:
    """(20): falls to one."""
    return signed((1 - elapsed) * share * population + 0.5) + 1


@kernel
def forage(rng: Generator, keys: Floats, weight: float, rank: int, generations: int) -> None:
    """(12): a producer that hears no alarm."""
    for index in range(len(keys)):
        keys[index] *= weight * math.exp(-rank / ((1 - rng.random()) * generations))


@kernel
def flee(rng: Generator, keys: Floats, weight: float) -> None:
    """(12): a producer that does."""
    for index in range(len(keys)):
        keys[index] = weight * keys[index] + rng.standard_normal()


@kernel
def levy_flight(rng: Generator, keys: Floats, best: Floats, scale: float) -> None:
    """(13) to (16)."""
    for index in range(len(keys)):
        step = LEVY_SIGMA * rng.standard_normal()
        step /= (abs(rng.standard_normal()) + 1e-300) ** (1 / LEVY_EXPONENT)
        keys[index] += scale * (keys[index] - best[index]) * step


@kernel
def starve(rng: Generator, keys: Floats, worst: Floats, rank: int) -> None:
    """(17): a follower of the worse half flies off."""
    for index in range(len(keys)):
        keys[index] = rng.standard_normal() * math.exp((worst[index] - keys[index]) / (rank * rank))


@kernel
def spiral(rng: Generator, keys: Floats, producer: Floats) -> None:
    """(17), (18): any other follower circles the best producer."""
    for index in range(len(keys)):
        turn = 2 * rng.random() - 1
        keys[index] = producer[index] + abs(keys[index] - producer[index]) * math.exp(turn) * math.cos(
            2 * math.pi * turn
        )


@kernel
def follow(rng: Generator, keys: Floats, producer: Floats) -> None:
    """What plain SSA does in place of the spiral."""
    for index in range(len(keys)):
        keys[index] = producer[index] + abs(keys[index] - producer[index]) * (1 if rng.random() < 0.5 else -1)


@kernel
def scout(rng: Generator, keys: Floats, best: Floats, other: Floats) -> None:
    """(19): lands around the best, as far off as `other` is: itself, or for the best sparrow the worst."""
    for index in range(len(keys)):
        keys[index] = best[index] + rng.standard_normal() * abs(other[index] - best[index])


@kernel
def sidestep(rng: Generator, keys: Floats, worst: Floats, lead: float) -> None:
    """What plain SSA's best sparrow does as a scout; `lead` is how much better it is than the worst."""
    for index in range(len(keys)):
        keys[index] += (2 * rng.random() - 1) * abs(keys[index] - worst[index]) / (lead + 1e-9)


@kernel
def cauchy_step(rng: Generator, keys: Floats) -> None:
    """(21)."""
    for index in range(len(keys)):
        keys[index] *= 1 + math.tan(math.pi * (rng.random() - 0.5))
