"""Sets of instants that can be measured quickly."""

from bisect import bisect_right
from collections.abc import Iterable

from fjsp_solver import Span


class SpanSet:
    """The union of spans, which may overlap and come in any order."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self._starts: list[int] = []
        self._ends: list[int] = []
        for start, end in sorted(spans):
            if self._ends and start <= self._ends[-1]:
                self._ends[-1] = max(self._ends[-1], end)
            elif start < end:
                self._starts.append(start)
                self._ends.append(end)
        self._totals = [0]
        for start, end in zip(self._starts, self._ends, strict=True):
            self._totals.append(self._totals[-1] + end - start)

    def within(self, start: int, end: int) -> int:
        """How many ticks of [start, end) are in the set."""
        if start >= end or not self._starts:
            return 0
        return self._before(end) - self._before(start)

    def _before(self, tick: int) -> int:
        begun = bisect_right(self._starts, tick)
        return self._totals[begun] - max(0, self._ends[begun - 1] - tick) if begun else 0
