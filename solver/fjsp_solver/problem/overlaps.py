"""For how long calendars keep being open together."""

import math
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise

from fjsp_solver.calendars import Calendar, Span

PROBED_OPENINGS = 800
"""Calendars count as going together if they still overlap in the second half of so many openings."""


class Overlaps:
    def __init__(self, now: int) -> None:
        self._now = now
        self._first: dict[int, list[Span]] = {}
        self._later: dict[tuple[int, Span], list[Span]] = {}
        self._known: dict[frozenset[frozenset[int]], float] = {}

    def longest(self, groups: Iterable[Sequence[Calendar | None]]) -> float:
        """Of the time in which any calendar of each group is open. None is always open."""
        listed = ([each for each in group if each is not None] for group in groups if None not in group)
        by_ids = {frozenset(map(id, group)): group for group in listed}
        if (key := frozenset(by_ids)) not in self._known:
            closing = (
                group for group in by_ids.values() if all(each.longest_opening is not None for each in group)
            )
            self._known[key] = self._probe(list(closing))
        return self._known[key]

    def has_breaks_under(self, calendar: Calendar | None, ticks: int) -> bool:
        if calendar is None or calendar.longest_opening is None:
            return False
        return any(
            0 < start - end < ticks for (_, end), (start, _) in pairwise(self._first_openings(calendar))
        )

    def _probe(self, groups: list[list[Calendar]]) -> float:
        alone = [group[0].longest_opening or 0 for group in groups if len(group) == 1]
        if 0 in alone or sum(map(len, groups)) < 2:
            return min(alone, default=math.inf)
        end = max(self._first_openings(each)[-1][1] for group in groups for each in group)
        joint = [window := ((self._now + end) // 2, end)]
        for group in groups:
            joint = _shared(joint, joined(span for each in group for span in self._openings(each, window)))
        return max((last - first for first, last in joint), default=0)

    def _first_openings(self, calendar: Calendar) -> list[Span]:
        if id(calendar) not in self._first:
            found, start, window = list[Span](), self._now, PROBED_OPENINGS * (calendar.longest_opening or 1)
            for _ in range(26):
                found += islice(calendar.openings(start, start + window), PROBED_OPENINGS - len(found))
                if len(found) == PROBED_OPENINGS:
                    break
                start, window = start + window, start + window - self._now
            self._first[id(calendar)] = found or [(self._now, self._now + 1)]
        return self._first[id(calendar)]

    def _openings(self, calendar: Calendar, window: Span) -> list[Span]:
        if (key := (id(calendar), window)) not in self._later:
            first, until = self._first_openings(calendar), self._first_openings(calendar)[-1][1]
            further = calendar.openings(max(until, window[0]), window[1]) if until < window[1] else ()
            known = first if len(first) > 1 else []
            self._later[key] = [
                *(span for span in known if span[1] > window[0]),
                *islice(further, 100 * PROBED_OPENINGS),
            ]
        return self._later[key]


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
