"""When started work leaves a machine or resource free, given how many operations that can take at once."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable

from fjsp_daemon.planner.segments import NOT_YET, begun_by, segments_of
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_solver import MAX_TICKS, Progress


class Bookings:
    def __init__(self, index: ShopIndex, now: int, facts: Iterable[Progress] = ()) -> None:
        self._index, self._now = index, now
        self._starts: defaultdict[str, list[int]] = defaultdict(list)
        self._own_ends: defaultdict[str, list[int]] = defaultdict(list)
        self._last_ends: defaultdict[str, list[list[int]]] = defaultdict(list)
        """After each start, the latest ends: no more than there are places or units."""
        for fact in sorted(facts, key=lambda fact: fact.start):
            self.add(fact)

    def add(self, fact: Progress) -> None:
        """It has its machine and tools throughout, and its operators in the segments that have begun."""
        index = self._index
        for name in (fact.machine, *filter(index.is_tool, fact.resources)):
            self.book(name, fact.start, NOT_YET if fact.end is None else fact.end)
        for segment in begun_by(segments_of(fact), self._now - 1) if fact.resources else ():
            for name in index.operators(segment.resources):
                self.book(name, segment.start, segment.end)

    def book(self, name: str, start: int, end: int) -> None:
        if (capacity := self._index.capacity(name)) is None:
            return
        at, latest = bisect_right(self._starts[name], start), self._last_ends[name]
        self._starts[name].insert(at, start)
        self._own_ends[name].insert(at, end)
        del latest[at:]
        for each in self._own_ends[name][at:]:
            latest.append(sorted([*(latest[-1] if latest else ()), each])[-capacity:])

    def free_at(self, names: Iterable[str], instant: int, others: "Bookings", others_by: int) -> int:
        """When a unit of each is left by the work that had begun by this instant, and by the others."""
        free = -MAX_TICKS
        for name, units in Counter(names).items():
            if (capacity := self._index.capacity(name)) is not None:
                ends = sorted([*self._ends(name, instant), *others._ends(name, others_by)], reverse=True)
                free = max([free, *ends[max(0, capacity - units) :][:1]])
        return free

    def next_start(self, name: str, instant: int) -> int:
        starts = self._starts[name]
        begun = bisect_right(starts, instant)
        return starts[begun] if begun < len(starts) else NOT_YET

    def _ends(self, name: str, instant: int) -> list[int]:
        begun = bisect_right(self._starts[name], instant)
        return self._last_ends[name][begun - 1] if begun else []
