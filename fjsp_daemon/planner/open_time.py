"""A machine's open time, for reckoning what happened before now. The future is the solver's business."""

from collections.abc import Iterable

from fjsp_solver import Machine, Span

LONGEST_LOOK_BACK = 2**32
"""In ticks. Ends the walk back over a calendar that never opens."""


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


def closed_by_calendar(machine: Machine, start: int, end: int) -> list[Span]:
    return gaps(machine.calendar.openings(start, end), start, end) if machine.calendar else []


def down_spans(machine: Machine, start: int, end: int) -> list[Span]:
    cut = (
        (max(down.start, start), end if down.end is None else min(down.end, end)) for down in machine.downtime
    )
    return [(first, last) for first, last in cut if first < last]


def open_spans(machine: Machine, start: int, end: int) -> list[Span]:
    return gaps([*closed_by_calendar(machine, start, end), *down_spans(machine, start, end)], start, end)


def open_ticks(machine: Machine, start: int, end: int) -> int:
    return sum(last - first for first, last in open_spans(machine, start, end))


def end_of_work(machine: Machine, start: int, work: int, deadline: int) -> int | None:
    """When work begun at `start` is done, or None if that is after the deadline."""
    if work == 0:
        return start if start <= deadline else None
    for first, last in open_spans(machine, start, deadline):
        if work <= last - first:
            return first + work
        work -= last - first
    return None


def start_of_work(machine: Machine, end: int, work: int) -> int:
    """When work must have begun to be done at `end`."""
    reach = work
    while 0 < reach <= LONGEST_LOOK_BACK:
        left = work
        for first, last in reversed(open_spans(machine, end - reach, end)):
            if left <= last - first:
                return last - left
            left -= last - first
        reach *= 4
    return end - work
