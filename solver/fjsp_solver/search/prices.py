"""What a plan costs the annealing. Each objective, ties and stability are settings of the same prices."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fjsp_solver.engine.arrays import Floats, Problem, Ticks

KEPT_WEIGHT = 20.0
"""Of a tick by which a job ends later than it may, against one of the makespan."""
TIE_WEIGHT = 0.02
"""Of a tick of makespan, against one of an average job's lateness."""
ORDER_PENALTY = 0.3
"""For following another operation than in the baseline, against a change of machine."""


@dataclass(frozen=True, kw_only=True)
class Anticipation:
    """What a plan costs besides its lateness on paper. Times are those of the working clock."""

    shares: Floats
    knees: Floats
    """Rows, with for each job a share of its weight and how far past its due date that begins to count."""
    time_prices: Floats
    """For each option, of a tick of work or setup."""
    now: int
    horizon: float
    discount: float
    """On that price. It is this share now, and falls to nothing at the horizon."""
    change_weights: Floats
    """For each operation, on the price of a change."""
    late_price: float = 0.0
    """For having any late job at all."""


@dataclass(frozen=True, kw_only=True)
class Prices:
    """In ticks by which an average job is late, or else in ticks of makespan."""

    dues: Ticks
    weights: Floats
    """For each job with open work: from when its end costs something, and how much for each tick."""
    makespan_weight: float
    makespan: float | None = None
    """If it is given, reaching it is the goal, and only what lies above it costs anything."""
    machine_time: float = 0.0
    last_machine_time: float = 0.0
    """For a tick of work or setup, as the annealing begins and as it ends."""
    change: float = 0.0
    """In mean operations, for another machine or resource than in the baseline."""
    unit: float = 1.0
    """What a price of 1 is in the objective."""
    anticipation: Anticipation | None = None

    @property
    def curves(self) -> tuple[Floats, Floats]:
        """As `shares` and `knees` of an anticipation. The first row is for the due dates."""
        if self.anticipation is None:
            return np.ones((1, len(self.dues))), np.zeros((1, len(self.dues)))
        return self.anticipation.shares, self.anticipation.knees

    def with_machine_time(self, first: float, last: float) -> "Prices":
        return replace(self, machine_time=first, last_machine_time=last)


class PriceList:
    """A shop's prices for each thing that a search may be after."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.job_firsts = np.flatnonzero(np.diff(problem.operations["job"], prepend=-1))

    @cached_property
    def objective(self) -> Prices:
        operations = self._problem.operations
        weights = np.maximum.reduceat(operations["weight"], self.job_firsts)
        mean = float(weights[weights > 0].mean()) if weights.any() else 1.0
        return Prices(
            dues=np.minimum.reduceat(operations["due"], self.job_firsts),
            weights=(weights / mean).astype(float),
            makespan_weight=TIE_WEIGHT if self._problem.sums_lateness else 1.0,
            unit=mean,
        )

    def makespan(self, target: float, job_ends: Ticks | None = None) -> Prices:
        """Meanwhile, no job may be later than it is with these ends."""
        count, objective = len(self.job_firsts), self.objective
        if job_ends is None:
            # Each job that ends too late counts, which shows the way across the makespan's plateaus.
            dues, weights = (
                np.full(count, self._problem.origin + int(target)),
                np.full(count, 0.5 / math.sqrt(count)),
            )
        else:
            dues, weights = (
                np.maximum(objective.dues, job_ends),
                np.where(objective.weights > 0, KEPT_WEIGHT, 0.0),
            )
        return Prices(dues=dues, weights=weights, makespan_weight=1.0, makespan=target)
