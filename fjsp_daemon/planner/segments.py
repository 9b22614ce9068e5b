"""Who has a piece of work, and when."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from fjsp_solver import MAX_TICKS, Progress, Segment

NOT_YET = MAX_TICKS
"""Stands for the end of work that is not done."""


def end_of(fact: Progress) -> int:
    """Of its work, which a finished setup has still to do."""
    return fact.end if fact.status == "done" and fact.end is not None else NOT_YET


def segments_of(fact: Progress) -> Sequence[Segment]:
    """Of its work, or of its setup if only that has begun. There is at least one."""
    resources = fact.setup_resources if fact.status == "setup" else fact.resources
    return fact.segments or [Segment(fact.start, NOT_YET if fact.end is None else fact.end, tuple(resources))]


def stretched(segments: Sequence[Segment], start: int, end: int) -> list[Segment]:
    """Cut or lengthened, so that they begin and end just then."""
    kept = [each for each in segments if each.start < end and (each.end > start or each.start == start)]
    kept = kept or [begun_by(segments, start)[-1]]
    kept[0] = kept[0]._replace(start=start)
    kept[-1] = kept[-1]._replace(end=end)
    return kept


def begun_by(segments: Sequence[Segment], instant: int) -> list[Segment]:
    """The first one always counts."""
    return [segments[0], *(each for each in segments[1:] if each.start <= instant)]


def includes(resources: Iterable[str], some: Iterable[str]) -> bool:
    return not Counter(some) - Counter(resources)


def holders_at(segments: Sequence[Segment], instant: int, named: Sequence[str] = ()) -> tuple[str, ...]:
    """A hand-over at this very instant is still to come, unless its operators are `named` in a report."""
    next_ones = begun_by(segments, instant)[-1].resources
    return (
        next_ones if named and includes(next_ones, named) else begun_by(segments, instant - 1)[-1].resources
    )


def with_segments(
    fact: Progress, segments: Sequence[Segment], now: int, named: Sequence[str] = ()
) -> Progress:
    """Its resources become those who have it, or those who began it if it is over."""
    holders = holders_at(segments, now, named)
    if fact.end is not None and (fact.status == "done" or fact.end <= now):
        holders = segments[0].resources
    whole = len(segments) == 1 and segments[0].end == (NOT_YET if fact.end is None else fact.end)
    fact = replace(fact, segments=() if whole else tuple(segments))
    if fact.status == "setup":
        return replace(fact, setup_resources=holders, resources=fact.resources and holders)
    return replace(fact, resources=holders)
