"""Running work: a task that has its machine and tools, and goes on from now."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from fjsp_solver.engine.arrays import NEVER, NONE, OPERATOR, TOOL
from fjsp_solver.model import Operation, Progress, Segment
from fjsp_solver.problem.fixed.task import Lot, OpenHours, Seat, Task, Work
from fjsp_solver.problem.log import Entry, merged, segments_of
from fjsp_solver.problem.needs import MOST_RELIEFS, Need, Option, Pools
from fjsp_solver.problem.routing import LEAST_SHARE, rest_share
from fjsp_solver.problem.units import goes_down
from fjsp_solver.schedule import ScheduledOperation
from fjsp_solver.timing.arrays import STOP, WORK
from fjsp_solver.timing.lots import ROUNDING
from fjsp_solver.timing.task import rescaled

ReliefsOf = Callable[[Need], Sequence[int]]


def past_segments(hours: OpenHours, report: Progress, resources: Sequence[str], now: int) -> list[Segment]:
    """Who has had its work or setup. Unless the report tells, these resources have all along."""
    units, given = hours.units, [Segment(*each) for each in report.segments if each[0] < now]
    return [
        Segment(start, max(start, min(end, now)), units.ids(units.of[id][0] for id in units.known(ids)))
        for start, end, ids in given or [Segment(report.start, now, tuple(resources))]
    ]


def ticks_worked(hours: OpenHours, machine: str, segment: Segment, since: int) -> int:
    units = [hours.units.of[id][0] for id in (machine, *segment.resources)]
    return hours.ticks_between(units, max(since, segment.start), segment.end)


@dataclass
class Running:
    hours: OpenHours
    report: Progress
    step: Operation
    now: int
    handover: int
    needs: list[Need]
    """One for each of its resources, even for one that meets no need."""
    held: list[int]
    """Its place, and then those resources."""
    whole: Work
    """As the routing has it, with those resources."""
    time_with: Callable[[Sequence[str]], int]
    givers: list[str] = field(default_factory=list)
    """The steps whose lots it is timed against."""
    lets_operators_go: bool = False

    def __post_init__(self) -> None:
        report, self.units = self.report, self.hours.units
        self.past = past_segments(self.hours, report, self.units.ids(self.held[1:]), self.now)
        self.counted_from = report.start
        if report.remaining is not None:
            self.counted_from = max(
                report.start, self.now if report.reported_at is None else report.reported_at
            )
        self.since = max(self.now, self.counted_from)
        self.left = self._left_after(self.counted_from, report.remaining, None)

    def wait_for(self, made: Iterable[Lot], next_share: float) -> None:
        """The pieces of a lot are still to do if it has come too late for them, or not at all."""
        for at, share in (*made, (self.now, next_share)):
            if at > self.counted_from or at >= self.now:
                ticks = min(
                    self.whole.ticks, math.ceil(self._time_of_pieces * max(0.0, 1 - share - ROUNDING))
                )
                self.left = max(self.left, self._left_after(at, ticks, self.whole.ticks))

    @property
    def work(self) -> Work:
        whole, left = self.whole, self.left
        on_pieces = min(left, whole.ticks - whole.fixed)
        rest = (
            max(LEAST_SHARE, on_pieces / self._time_of_pieces) if self._time_of_pieces else whole.rest_share
        )
        return Work(left, left - on_pieces, rest, whole.times)

    @property
    def rest_share(self) -> float:
        return self.work.rest_share

    @property
    def kept(self) -> list[int]:
        """The units that nothing else can have before it."""
        units = (unit for unit in self.held if not self._is_let_go(unit))
        return [unit for unit in units if self.units.owners[unit].id not in self.units.unlimited]

    @property
    def stands(self) -> bool:
        """Whether it has been left, and waits for an operator to come back to it."""
        return self.past[-1].end < self.now and any(map(self._is_let_go, self.held))

    @property
    def planned(self) -> list[Segment]:
        return [Segment(*each) for each in self.report.segments if each[1] > self.now]

    def task(self, reliefs_of: ReliefsOf, crew: Sequence[int] | None = None) -> Task:
        """By default, those who have it are the first to be waited for."""
        crew, work = crew or self.held[1:], self.work
        if work.times and crew[0] != self.held[1]:
            ticks = int(rescaled(work.ticks, work.times[self.units.owners[crew[0]].id], self.whole.ticks))
            work = work._replace(ticks=ticks, fixed=min(ticks, work.fixed))
        seats = [Seat(need, unit, reliefs_of(need)) for need, unit in zip(self.needs, crew, strict=True)]
        task = Task(self.hours, self.held[0], seats, work, self.handover)
        task.node.running, task.node.since = True, self.since
        return task

    def crews(self, reliefs_of: ReliefsOf) -> Iterator[list[int]]:
        """Its own, and those with another operator in the place of one who has left it."""
        yield (own := self.held[1:])
        for at, need in enumerate(self.needs):
            for other in reliefs_of(need) if self._is_let_go(own[at]) else ():
                if self.units.kinds[other] == OPERATOR and other not in own:
                    yield [*own[:at], other, *own[at + 1 :]]

    def alone(self) -> Task:
        """Timed as if no operator had other work, and all its pieces were there."""
        task = self.task(lambda need: need.able)
        task.time(self.since)
        return task

    def option(self) -> Option:
        """For the search, which chooses who carries on."""
        task, work, needs = self.alone(), self.work, []
        for at, (need, unit) in enumerate(zip(self.needs, self.held[1:], strict=True), 1):
            uses = [
                (use.first, hold.unit)
                for hold, use in zip(task.holds, task.uses, strict=True)
                if use.parts and use.need == at
            ]
            crew = [each for _, each in sorted(uses)]
            able = (each for each in need.able if self.units.kinds[each] == OPERATOR)
            pool = tuple(each for each in able if goes_down(self.units.owners[each]) > self.now)
            first = crew[0] if self._is_let_go(unit) else unit
            reliefs = tuple(each for each in crew if each != first)[:MOST_RELIEFS]
            needs.append(
                Need(
                    need.name, pool if self._is_let_go(unit) and pool else (first,), need.able, first, reliefs
                )
            )
        paces, pools = work.times or {}, Pools(tuple(needs), None, self.held[0])
        times = {id: int(rescaled(self.left, ticks, self.whole.ticks)) for id, ticks in paces.items()}
        return Option(int(task.node.fastest), work.fixed, NONE, pools, times or None, paces or None)

    def row(self, entries: Sequence[Entry], end: int) -> ScheduledOperation:
        report, units, (*earlier, last) = self.report, self.units, self.past
        to_come = segments_of(entries, WORK, units)
        breaks = {entry.start for entry in entries if entry.kind == STOP}
        interrupted = any(entry.free > self.since and entry.side for entry in entries if entry.kind == WORK)
        was_left = last.end < self.now or last.resources != units.ids(self.held[1:])
        if was_left or (interrupted and any(map(self._is_let_go, self.held))):
            breaks.add(to_come[0].start)
        if to_come[0].start in breaks or to_come[0].resources != last.resources:
            present = [units.of[id][0] for id in (report.machine, *last.resources)]
            last = last._replace(end=max(last.start, self.hours.last_open(present, last.end)))
        segments = [*earlier, *merged([last, *to_come], breaks)]
        row = reported_row(self.hours, report, end, self.held[0], self.held[1:])
        return replace(row, segments=tuple(segments) if len(segments) > 1 else ())

    @property
    def _time_of_pieces(self) -> float:
        return (self.whole.ticks - self.whole.fixed) / rest_share(self.step)

    def _is_let_go(self, unit: int) -> bool:
        """Whether an operator has left it, for his own absence or for a stop."""
        if self.units.kinds[unit] != OPERATOR or self.handover == NEVER or self.left == 0:
            return False
        stoppers = (self.held[0], unit, *(each for each in self.held if self.units.kinds[each] == TOOL))
        left = self.lets_operators_go or self.past[-1].end < self.now
        return left or any(self.hours.absence(each, self.since) >= self.handover for each in stoppers)

    def _left_after(self, since: int, ticks: int | None, pace: int | None) -> int:
        """Of so many ticks at this pace, or else at that of whoever had it then. None is all its work."""
        for segment in (each for each in self.past if each.end > since):
            new = self.time_with(segment.resources)
            ticks = (
                new
                if ticks is None
                else ticks
                if pace in (None, new)
                else int(rescaled(ticks, new, pace or 0))
            )
            ticks, pace = max(0, ticks - ticks_worked(self.hours, self.report.machine, segment, since)), new
        if ticks is None:
            return self.whole.ticks
        return (
            ticks if pace in (None, self.whole.ticks) else int(rescaled(ticks, self.whole.ticks, pace or 0))
        )


def reported_row(
    hours: OpenHours, report: Progress, end: int, place: int | None, resources: Sequence[int]
) -> ScheduledOperation:
    assert report.status != "setup"
    units = hours.units
    return ScheduledOperation(
        report.job,
        report.operation,
        report.machine,
        report.start,
        end,
        report.setup_start,
        report.status,
        units.ids(resources),
        units.ids(units.of[id][0] for id in units.known(report.setup_resources)),
        None if place is None else units.place_of(place),
        tuple(
            Segment(start, end, tuple(ids)) for start, end, ids in report.segments if len(report.segments) > 1
        ),
    )
