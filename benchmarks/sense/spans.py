"""Stretches of time, as sorted lists in which none overlap."""

from collections.abc import Iterable, Sequence

Span = tuple[int, int]


def total(spans: Iterable[Span]) -> int:
    return sum(end - start for start, end in spans)


def common(these: Sequence[Span], those: Sequence[Span]) -> list[Span]:
    return [(max(a, c), min(b, d)) for a, b in these for c, d in those if max(a, c) < min(b, d)]


def gaps(spans: Iterable[Span], start: int, end: int) -> list[Span]:
    """What they leave free from `start` to `end`. These may overlap, and come in any order."""
    free = []
    for since, until in (*sorted(span for span in spans if span[0] < span[1]), (end, end)):
        if start < min(since, end):
            free.append((start, min(since, end)))
        start = max(start, until)
    return free
