"""When the lots of an operation reach the step that overlaps it."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable
from fractions import Fraction

from fjsp_daemon.planner.machine_times import exact
from fjsp_daemon.trials.simulator.clock import NEVER
from fjsp_solver import Operation

EVEN_SAMPLE = 32


class Lots:
    """Pieces are counted as shares of the quantity, and lots from 0."""

    def __init__(self, step: Operation, made_at: Callable[[Fraction], Fraction]) -> None:
        assert step.transfer_quantity is not None
        self.size = exact(step.transfer_quantity) / exact(step.quantity)
        self.count = math.ceil(1 / self.size)
        self.lag, self._made_at = step.lag, made_at

    def arrival(self, lot: int) -> Fraction:
        """Never, if that cannot be told yet."""
        return min(self._made_at(min((lot + 1) * self.size, Fraction(1))) + self.lag, Fraction(NEVER))

    def arrived(self, instant: int) -> int:
        return bisect_right(range(self.count), Fraction(instant), key=self.arrival)

    def deciding(self, first: int, edges: Iterable[int]) -> list[int]:
        """Those that may be the furthest behind the step that takes them, out of perhaps millions.

        Between the instants at which either step pauses or goes on, both have a steady pace. The sample is
        for a giver whose pace is uneven because it waits for lots itself.
        """
        lots = {*range(first, self.count, 1 + self.count // EVEN_SAMPLE), self.count - 2, self.count - 1}
        for edge in edges if self.count >= EVEN_SAMPLE else ():
            arrived = self.arrived(edge)
            lots.update((arrived - 1, arrived))
        return sorted(lot for lot in lots if first <= lot < self.count)
