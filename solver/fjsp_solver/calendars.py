"""When a machine is open."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from operator import index
from typing import Protocol

Span = tuple[int, int]
"""A stretch of time, from its first tick up to but not including its second."""


class Calendar(Protocol):
    """Open time without a horizon: the solver asks for as much of it as a plan needs."""

    @property
    def longest_opening(self) -> int | None:
        """The longest unbroken opening that keeps coming back: 0 if it never opens, None if unlimited."""

    def openings(self, start: int, end: int) -> Iterator[Span]:
        """The openings within [start, end), cut to it, in order. They may touch but not overlap."""


@dataclass(frozen=True, slots=True)
class Shifts:
    """A calendar whose shifts repeat every `period` ticks, counted from tick 0."""

    period: int
    shifts: tuple[Span, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "shifts", tuple(sorted((start, end) for start, end in self.shifts)))
        edges = [index(edge) for edge in (0, *chain(*self.shifts), self.period)]
        if self.period <= 0 or edges != sorted(edges) or any(start == end for start, end in self.shifts):
            raise ValueError("shifts must have a length, lie within one positive period and not overlap")

    @property
    def _open_ticks(self) -> int:
        return sum(end - start for start, end in self.shifts)

    @property
    def longest_opening(self) -> int | None:
        if self._open_ticks == self.period:
            return None
        longest, opened, closed = 0, 0, 0
        for start, end in self.openings(0, 2 * self.period):
            opened, closed = (opened if start == closed else start), end
            longest = max(longest, closed - opened)
        return longest

    def openings(self, start: int, end: int) -> Iterator[Span]:
        if self._open_ticks in (0, self.period):
            yield from [(start, end)] if self.shifts and start < end else []
            return
        for base in range(start - start % self.period, end, self.period):
            for opens, closes in self.shifts:
                first, last = max(base + opens, start), min(base + closes, end)
                if first < last:
                    yield first, last
