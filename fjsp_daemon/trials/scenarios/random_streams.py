"""Seeded random streams, and the distributions that are drawn from them."""

import math
from dataclasses import dataclass
from random import Random


@dataclass(frozen=True, slots=True)
class RandomStreams:
    """Each random process has its own stream, so adding one leaves the others' draws as they were."""

    seed: str

    def of(self, *names: object) -> "RandomStreams":
        return RandomStreams(f"{self.seed}/{names!a}")

    def stream(self) -> Random:
        return Random(self.seed)


def exponential(stream: Random, mean: int) -> int:
    """From `random()` alone: it is the only method whose sequence is the same in every Python version."""
    return max(1, round(-mean * math.log(1 - stream.random())))


def log_normal(stream: Random, spread: float) -> float:
    """With a mean of 1 and this standard deviation."""
    variance = math.log1p(spread**2)
    normal = math.sqrt(-2 * math.log(1 - stream.random())) * math.cos(math.tau * stream.random())
    return math.exp(math.sqrt(variance) * normal - variance / 2)
