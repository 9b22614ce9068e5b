"""When started work leaves a machine or resource free, given how many operations that can take at once."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable

from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_solver import MAX_TICKS, Progress

NOT_YET = MAX_TICKS
"""Stands for the end of work that is not done."""


def end_of(fact: Progress) -> int:
    return NOT_YET if fact.end is None else fact.end


class Bookings:
    def __init__(self, index: ShopIndex, facts: Iterable[Progress] = ()) -> None:
        self._index = index
        self._starts: defaultdict[str, list[int]] = defaultdict(list)
        self._last_ends: defaultdict[str, list[list[int]]] = defaultdict(list)
        """After each start, the latest ends: no more than there are places or units."""
        for fact in sorted(facts, key=lambda fact: fact.start):
            self.add(fact.machine, fact.resources, fact.start, end_of(fact))

    def add(self, machine: str, resources: Iterable[str], start: int, end: int) -> None:
        """In order of start."""
        for name in (machine, *resources):
            if (capacity := self._index.capacity(name)) is not None:
                ends = self._last_ends[name]
                ends.append(sorted([*(ends[-1] if ends else ()), end])[-capacity:])
                self._starts[name].append(start)

    def free_at(self, names: Iterable[str], instant: int, others: "Bookings") -> int:
        """When a unit of each is left by the work that had begun by this instant, and by all the others."""
        free = -MAX_TICKS
        for name, units in Counter(names).items():
            if (capacity := self._index.capacity(name)) is not None:
                ends = sorted([*self._ends(name, instant), *others._ends(name, NOT_YET)], reverse=True)
                free = max([free, *ends[max(0, capacity - units) :][:1]])
        return free

    def next_start(self, name: str, instant: int) -> int:
        starts = self._starts[name]
        begun = bisect_right(starts, instant)
        return starts[begun] if begun < len(starts) else NOT_YET

    def _ends(self, name: str, instant: int) -> list[int]:
        begun = bisect_right(self._starts[name], instant)
        return self._last_ends[name][begun - 1] if begun else []
