"""The segments of rows that only say who takes over, and not when: as soon as each is there and free."""

import heapq
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from fjsp_daemon.time.joint_time import joint_time
from fjsp_daemon.time.open_time import OpenTime
from fjsp_solver import MAX_TICKS, Schedule, Segment, Shop

MAX_SEGMENTS = 1000
"""Of one row, whose end may be mistyped by a century."""


@dataclass(slots=True, eq=False)
class _Work:
    """A row's work, or its setup."""

    machine: str
    end: int
    handover: int
    later: list[str]
    segments: list[Segment]


def with_inferred_segments(schedule: Schedule, later: Mapping[int, Sequence[str]], shop: Shop) -> Schedule:
    """`later` has the rows to infer them for, by position. Running work keeps its `resources` until now."""
    crews, steps = _Crews(shop), {(job.id, step.id): step for job in shop.jobs for step in job.operations}
    with_setters = {machine.id for machine in shop.machines if machine.setup_needs is not None}
    works, setups = dict[int, _Work](), dict[int, _Work]()
    for at, row in enumerate(schedule):
        if row.machine is None or row.start is None or row.end is None or row.key not in steps:
            continue
        step, whole = steps[row.key], Segment(row.start, row.end, row.resources)
        handover = next(each for each in (step.handover, shop.handover, MAX_TICKS) if each is not None)
        inferred = at in later and handover < MAX_TICKS and bool(crews.operators(row.resources))
        crews.book(None, *row.setup_segments, *(() if inferred else row.segments or (whole,)))
        if inferred:
            since = max(row.start, shop.now) if row.status == "running" else row.start
            works[at] = crews.begun(row.machine, whole, since, handover, later[at])
        # Those who begin the work have taken its setup over, unless it is past or has setters of its own.
        own_setters = step.setup_needs is not None or row.machine in with_setters
        if (
            row.setup_start is not None
            and row.setup_start >= shop.now
            and not (row.setup_segments or own_setters)
        ):
            setup = Segment(row.setup_start, row.start, row.setup_resources or row.resources)
            if inferred and (others := [name for name in row.resources if name not in setup.resources]):
                setups[at] = crews.begun(row.machine, setup, setup.start, handover, others)
            else:
                crews.book(None, setup)
    crews.carry_on([*works.values(), *setups.values()])
    rows = list(schedule)
    for at, work in works.items():
        segments = crews.joined(work)
        rows[at] = replace(rows[at], segments=segments if segments[1:] else ())
    for at, work in setups.items():
        rows[at] = replace(rows[at], setup_segments=crews.joined(work))
    return rows


class _Crews:
    """When machines and resources are open, and which rows have the operators."""

    def __init__(self, shop: Shop) -> None:
        self._resources = {each.id: each for each in shop.resources}
        self._kinds = {each.id: each.kind for each in shop.resources}
        self._open = {each.id: OpenTime.of(each) for each in shop.all_machines}
        self._open |= {each.id: OpenTime.of(each) for each in shop.resources}
        self._booked: defaultdict[str, list[tuple[Segment, _Work | None]]] = defaultdict(list)

    def operators(self, crew: Sequence[str]) -> list[str]:
        return [name for name in crew if self._kinds.get(name) == "operator"]

    def book(self, work: _Work | None, *segments: Segment) -> None:
        for segment in segments:
            for name in self.operators(segment.resources):
                self._booked[name].append((segment, work))

    def begun(self, machine: str, whole: Segment, since: int, handover: int, later: Sequence[str]) -> _Work:
        work = _Work(machine, whole.end, handover, list(later), [])
        work.segments.append(whole._replace(end=self._next_break(work, whole.resources, since)))
        self.book(work, *work.segments)
        return work

    def carry_on(self, works: Sequence[_Work]) -> None:
        """In the order of time. Of two that wait for one operator, that which ends first has him first."""
        standing = sorted((work.segments[0].end, work.end, at) for at, work in enumerate(works))
        while standing:
            since, end, at = heapq.heappop(standing)
            work = works[at]
            if len(work.segments) < MAX_SEGMENTS and (segment := self._next_segment(work, since)):
                if segment.start == since:
                    work.segments.append(segment)
                    self.book(work, segment)
                heapq.heappush(standing, (segment.end if segment.start == since else segment.start, end, at))

    def _next_break(self, work: _Work, crew: Sequence[str], since: int) -> int:
        """When the work next stops, or an operator leaves it, for as long as its `handover`."""
        tools = [name for name in crew if self._kinds.get(name) == "tool"]
        groups = [[work.machine, *tools], *([name] for name in self.operators(crew))]
        return min(work.end, *(self._first_absence(work, names, since) for names in groups))

    def _next_segment(self, work: _Work, since: int) -> Segment | None:
        """With the next of those who take over, unless the same can go on sooner."""
        crew, options = work.segments[-1].resources, list[tuple[int, int, Segment]]()
        for count in range(min(len(work.later), len(crew)) + 1):
            if count:
                crew = self._relieved(work, crew, work.later[count - 1], work.later[: count - 1])
            if segment := self._first_free(work, crew, since):
                options.append((segment.start, -count if segment.end == work.end else count, segment))
        if not options:
            return None
        start, count, segment = min(options)
        if start == since:
            del work.later[: abs(count)]
        return segment

    def joined(self, work: _Work) -> tuple[Segment, ...]:
        """Operators leave their work only where another row has them meanwhile."""
        segments = work.segments[:1]
        for segment in work.segments[1:]:
            last = segments[-1]
            hole = Segment(last.end, segment.start, last.resources)
            if segment.resources == last.resources and self._busy_until(work, hole) is None:
                segments[-1] = last._replace(end=segment.end)
            else:
                segments.append(segment)
        segments[-1] = segments[-1]._replace(end=work.end)
        return tuple(segments)

    def _relieved(self, work: _Work, crew: Sequence[str], by: str, fresh: Sequence[str]) -> tuple[str, ...]:
        """In place of one of his own trade, and of several the one who is away the longest."""
        groups = set(self._resources[by].groups) if by in self._resources else set()

        def likelihood(name: str) -> tuple[bool, bool, int]:
            back = self._open[name].next_open(work.segments[-1].end)
            same_trade = not groups.isdisjoint(self._resources[name].groups)
            return name not in fresh, same_trade, MAX_TICKS if back is None else back

        others = list(crew)
        if operators := self.operators(crew):
            others.remove(max(operators, key=likelihood))
        order = {name: position for position, name in enumerate(self._resources)}
        return tuple(sorted([*others, by], key=lambda name: order.get(name, 0)))

    def _first_free(self, work: _Work, crew: tuple[str, ...], since: int) -> Segment | None:
        together = self._joint([work.machine, *crew])
        while (opening := next(together.openings(since, work.end), None)) is not None:
            segment = Segment(opening[0], self._next_break(work, crew, opening[0]), crew)
            if (busy := self._busy_until(work, segment)) is None:
                return segment
            since = busy
        return None

    def _busy_until(self, work: _Work, segment: Segment) -> int | None:
        """The first end of other work that leaves one of its operators no room."""
        for name in self.operators(segment.resources):
            ends = [
                other.end
                for other, owner in self._booked[name]
                if owner is not work and max(other.start, segment.start) < min(other.end, segment.end)
            ]
            capacity = self._resources[name].capacity
            if ends and capacity is not None and len(ends) + segment.resources.count(name) > capacity:
                return min(ends)
        return None

    def _first_absence(self, work: _Work, names: Sequence[str], since: int) -> int:
        closed, until = since, work.end + work.handover
        for start, end in self._joint(names).openings(since, until):
            if closed >= work.end or start - closed >= max(work.handover, 1):
                break
            closed = end
        return closed

    def _joint(self, names: Sequence[str]) -> OpenTime:
        return joint_time([self._open.get(name, OpenTime(None, ())) for name in names])
