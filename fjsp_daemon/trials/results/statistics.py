"""Means with confidence intervals, of single policies and of paired differences."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import fmean, stdev

CONFIDENCE = 0.95


@dataclass(frozen=True, slots=True)
class Estimate:
    mean: float
    margin: float | None
    """Half the width of the Student's t interval; one sample gives none."""
    count: int


@dataclass(frozen=True, slots=True)
class Comparison:
    """A policy less its baseline, over the replications that both completed."""

    difference: Estimate
    baseline_mean: float
    lower: int
    equal: int
    higher: int


def estimate(samples: Sequence[float]) -> Estimate:
    count = len(samples)
    if count == 1:
        return Estimate(samples[0], None, 1)
    return Estimate(fmean(samples), critical_t(count - 1) * stdev(samples) / math.sqrt(count), count)


@cache
def critical_t(freedom: int) -> float:
    """Student's two-sided quantile. scipy has it, but numba starts more slowly wherever that is installed."""
    low, high = 0.0, math.pi / 2
    for _ in range(50):
        angle = (low + high) / 2
        low, high = (angle, high) if _within(angle, freedom) < CONFIDENCE else (low, angle)
    return math.sqrt(freedom) * math.tan(low)


def _within(angle: float, freedom: int) -> float:
    """The chance that |t| is below sqrt(freedom) * tan(angle): a finite series in the angle's cosine."""
    odd, cosine = freedom % 2, math.cos(angle)
    total, term = 0.0, cosine**odd
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= cosine**2 * (power + 1) / (power + 2)
    return (angle + math.sin(angle) * total) * 2 / math.pi if odd else math.sin(angle) * total


def compare(policy: Mapping[int, float], baseline: Mapping[int, float]) -> Comparison | None:
    """Both are by replication. Pairing takes out the luck of the draw, which the two share."""
    shared = sorted(policy.keys() & baseline.keys())
    if not shared:
        return None
    differences = [policy[number] - baseline[number] for number in shared]
    return Comparison(
        estimate(differences),
        fmean(baseline[number] for number in shared),
        lower=sum(difference < 0 for difference in differences),
        equal=sum(difference == 0 for difference in differences),
        higher=sum(difference > 0 for difference in differences),
    )
