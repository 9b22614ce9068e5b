"""For how long calendars keep being open together."""

import math
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise

from fjsp_solver.calendars import Calendar, Span

SAMPLE = 48
"""The openings from which it is judged how often a calendar opens."""
PROBED = ((12, 13), (8, 16))
"""In lengths of the sample from now, beyond the days that a calendar lists: a short stretch, then a long."""


class Overlaps:
    def __init__(self, now: int) -> None:
        self._now = now
        self._samples: dict[int, list[Span]] = {}
        self._openings: dict[tuple[int, Span], list[Span]] = {}
        self._longest: dict[tuple[frozenset[frozenset[int]], Span], float] = {}

    def keep_lasting(self, groups: Iterable[Sequence[Calendar | None]], ticks: int) -> bool:
        """Whether some calendar of each group is open for so long, again and again. None is always open."""
        listed = ([each for each in group if each is not None] for group in groups if None not in group)
        by_ids = {frozenset(map(id, group)): group for group in listed}
        for stretch in PROBED:
            if (key := (frozenset(by_ids), stretch)) not in self._longest:
                closing = (
                    group
                    for group in by_ids.values()
                    if all(each.longest_opening is not None for each in group)
                )
                self._longest[key] = self._probe(list(closing), stretch)
            if self._longest[key] >= ticks:
                return True
        return False

    def has_breaks_under(self, calendar: Calendar | None, ticks: int) -> bool:
        if calendar is None or calendar.longest_opening is None:
            return False
        return any(0 < start - end < ticks for (_, end), (start, _) in pairwise(self._sample(calendar)))

    def _probe(self, groups: list[list[Calendar]], stretch: Span) -> float:
        alone = [group[0].longest_opening or 0 for group in groups if len(group) == 1]
        if 0 in alone or sum(map(len, groups)) < 2:
            return min(alone, default=math.inf)
        length = max(self._sample(each)[-1][1] for group in groups for each in group) - self._now
        joint = [window := (self._now + stretch[0] * length, self._now + stretch[1] * length)]
        for group in groups:
            joint = _shared(joint, joined(span for each in group for span in self._within(each, window)))
        return max((last - first for first, last in joint), default=0)

    def _sample(self, calendar: Calendar) -> list[Span]:
        if id(calendar) not in self._samples:
            found, start, window = list[Span](), self._now, SAMPLE * (calendar.longest_opening or 1)
            for _ in range(26):
                found += islice(calendar.openings(start, start + window), SAMPLE - len(found))
                if len(found) == SAMPLE:
                    break
                start, window = start + window, start + window - self._now
            self._samples[id(calendar)] = found or [(self._now, self._now + 1)]
        return self._samples[id(calendar)]

    def _within(self, calendar: Calendar, window: Span) -> list[Span]:
        if (key := (id(calendar), window)) not in self._openings:
            self._openings[key] = list(islice(calendar.openings(*window), 2000 * SAMPLE))
        return self._openings[key]


def joined(spans: Iterable[Span]) -> list[Span]:
    """In order, with those that touch or overlap made one."""
    found: list[Span] = []
    for start, end in sorted(spans):
        if found and found[-1][1] >= start:
            found[-1] = found[-1][0], max(end, found[-1][1])
        else:
            found.append((start, end))
    return found


def _shared(one: list[Span], other: list[Span]) -> list[Span]:
    found, at = list[Span](), 0
    for start, end in one:
        while at < len(other) and other[at][0] < end:
            if other[at][1] > start:
                found.append((max(start, other[at][0]), min(end, other[at][1])))
            if other[at][1] > end:
                break
            at += 1
    return found
