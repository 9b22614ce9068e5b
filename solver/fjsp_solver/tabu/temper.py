"""How a tabu search behaves. What suits one shop hurts another, so each plan passes its own on."""

import math
from typing import NamedTuple

from numpy.random import Generator

GOLDEN = (math.sqrt(5) - 1) / 2


class Temper(NamedTuple):
    thrift: float
    """What a tick of added work adds to a move's score."""
    tenure: float
    """A move stays tabu for between one and about three times this many moves."""


MILD = Temper(thrift=0.2, tenure=7.0)


def founding_temper(number: int, rng: Generator) -> Temper:
    """Steps of the golden ratio cover the range of thrift evenly, however few founders there are."""
    return Temper(0.1 * 60 ** ((0.3 + number * GOLDEN) % 1), rng.uniform(6, 14))


def inherited_temper(parent: Temper, rng: Generator) -> Temper:
    thrift, tenure = parent.thrift * rng.lognormal(0, 0.4), parent.tenure * rng.lognormal(0, 0.2)
    return Temper(min(max(thrift, 0.03), 12.0), min(max(tenure, 3.0), 30.0))
