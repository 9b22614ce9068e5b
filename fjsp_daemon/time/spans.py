"""Stretches of time, each from its start up to its end."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import accumulate

from fjsp_solver import Span


def joined(spans: Iterable[Span]) -> Iterator[Span]:
    """Spans in order of their starts, with those that touch or overlap made one."""
    current: Span | None = None
    for start, end in spans:
        if current is not None and start <= current[1]:
            current = current[0], max(current[1], end)
            continue
        if current is not None:
            yield current
        current = start, end
    if current is not None:
        yield current


def gaps(spans: Iterable[Span], start: int, end: int) -> list[Span]:
    """What the spans leave free of [start, end)."""
    free = []
    for first, last in sorted(spans):
        if first >= end:
            break
        if first >= last:
            continue
        if first > start:
            free.append((start, first))
        start = max(start, last)
    return [*free, (start, end)] if start < end else free


def crowded(spans: Iterable[Span], most: int) -> Iterator[Span]:
    """Where more than this many of the spans overlap."""
    count = since = 0
    for instant, change in sorted(edge for s, e in spans if s < e for edge in ((s, 1), (e, -1))):
        count += change
        if change > 0 and count == most + 1:
            since = instant
        elif change < 0 and count == most:
            yield since, instant


class SpanSet:
    """The union of spans, which may overlap and come in any order."""

    def __init__(self, spans: Iterable[Span]) -> None:
        union = list(joined(sorted(span for span in spans if span[0] < span[1])))
        self._starts, self._ends = [start for start, _ in union], [end for _, end in union]
        self._totals = list(accumulate((end - start for start, end in union), initial=0))

    def __iter__(self) -> Iterator[Span]:
        return zip(self._starts, self._ends, strict=True)

    def within(self, start: int, end: int) -> int:
        """How many ticks of [start, end) are in the set."""
        if start >= end or not self._starts:
            return 0
        return self._before(end) - self._before(start)

    def free(self, start: int, end: int) -> int:
        """How many are not."""
        return end - start - self.within(start, end) if start < end else 0

    def _before(self, tick: int) -> int:
        begun = bisect_right(self._starts, tick)
        return self._totals[begun] - max(0, self._ends[begun - 1] - tick) if begun else 0

    def outside(self, start: int, end: int) -> list[Span]:
        """What the set leaves free of [start, end)."""
        if start >= end:
            return []
        first, last = bisect_right(self._ends, start), bisect_left(self._starts, end)
        edges = zip([start, *self._ends[first:last]], [*self._starts[first:last], end], strict=True)
        return [(opens, closes) for opens, closes in edges if opens < closes]

    def forward(self, start: int, ticks: int) -> int:
        """The first instant with this many ticks outside the set since `start`."""
        target = start - self._before(start) + ticks
        return max(start, target + self._totals[bisect_left(self._free_before, target)])

    @cached_property
    def _free_before(self) -> list[int]:
        return [start - total for start, total in zip(self._starts, self._totals, strict=False)]
