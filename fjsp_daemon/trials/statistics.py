"""Means with confidence intervals, of single policies and of paired differences."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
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
    # Slow to import, and only the report needs it.
    from scipy.special import stdtrit

    quantile = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2))
    return Estimate(fmean(samples), quantile * stdev(samples) / math.sqrt(count), count)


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
