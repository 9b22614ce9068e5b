"""Charges the open time that a job spends waiting and being worked on, each tick to one cause."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, takewhile
from typing import Literal, NamedTuple

from fjsp_daemon.plan import Outage
from fjsp_daemon.publish.analysis.placed import PlacedOperation
from fjsp_daemon.publish.analysis.plan_index import PlanIndex
from fjsp_daemon.publish.analysis.waits import waits_of
from fjsp_daemon.publish.analysis.working_time import WorkingTime
from fjsp_daemon.time.spans import SpanSet
from fjsp_solver import OperationKey, Wait

Use = Literal[
    "work",
    "setup",
    "lag",
    "assembly",
    "lots",
    "outage",
    "material",
    "queue",
    "pin",
    "relief",
    "frozen",
    "unbroken",
    "unstarted",
    "idle",
]

# Bounds that keep the cost linear in a shop with queues of thousands.
NEAREST_AHEAD = 24
MOST_SUBSTITUTES = 8


class Charge(NamedTuple):
    use: Use
    owner: str | None = None
    """A machine or a resource."""
    job: str | None = None
    """A queue without one stands for all the other jobs in it."""
    operation: str | None = None
    outage: Outage | None = None


Delays = Mapping[OperationKey, Mapping[Charge, int]]
"""By operation, the time that it and the steps before it have lost to each outage."""


class TimeAccount:
    """Charges time from a cursor that only moves on, so overlapping reports are not counted twice."""

    def __init__(
        self, index: PlanIndex, time: WorkingTime, delays: Delays, since: int, *, brief: bool
    ) -> None:
        """A brief account names no other jobs."""
        self._index, self._time, self._delays, self._brief = index, time, delays, brief
        self._cursor = since
        self.ticks: Counter[Charge] = Counter()
        self.knock_on: Counter[Charge] = Counter()
        """Of an outage's ticks, those in the queues it causes. Of a job's, those that it waits itself."""
        self.stretches: list[tuple[int, int, SpanSet]] = []
        """What it has covered, each with the closed time that was left out."""

    def spend(self, operation: PlacedOperation, until: int, charge: Charge) -> None:
        start, end, closed = self._advance(operation, until)
        self._charge(charge, closed.free(start, end))

    def follow(self, operation: PlacedOperation, until: int, work: Charge) -> None:
        """Its waits, and what they leave as `work`."""
        for part in self._index.earlier_parts.get(operation.key, ()):
            kept = operation.step.paused_at is not None
            self._waits_and_work(part, min(until, part.end), work if kept else self._lost_to(part) or work)
        if operation.own_setters:  # Once they are done, it may run on through the night.
            self._waits_and_work(operation, min(until, operation.start), work)
        self._waits_and_work(operation, until, work)

    def _lost_to(self, part: PlacedOperation) -> Charge | None:
        """The stop that has made it start over."""
        for name in (part.machine, *part.work[-1].resources):
            for outage in self._index.owners[name].downtime:
                if outage.start >= part.end:
                    return Charge("outage", name, outage=outage)
        return None

    def _waits_and_work(self, operation: PlacedOperation, until: int, work: Charge) -> None:
        start, end, closed = self._advance(operation, until)
        left = closed.free(start, end)
        for wait in waits_of(self._index, operation, start, end):
            if ticks := closed.free(wait.start, wait.end):
                self._wait(operation, wait, closed, ticks)
                left -= ticks
        self._charge(work, left)

    def _advance(self, operation: PlacedOperation, until: int) -> tuple[int, int, SpanSet]:
        start, self._cursor = self._cursor, max(self._cursor, until)
        self.stretches.append((start, self._cursor, self._time.closed(operation, start)))
        return self.stretches[-1]

    def _charge(self, charge: Charge, ticks: int) -> int:
        if ticks > 0:
            self.ticks[charge] += ticks
        return max(0, ticks)

    def _wait(self, operation: PlacedOperation, wait: Wait, closed: SpanSet, ticks: int) -> None:
        """Downtime of what it waits for comes first, even if other work holds that meanwhile."""
        if (holder := wait.holder) is not None:
            for outage, first, last in self._index.timelines[holder].outages(wait.start, wait.end):
                if self._time.off_shift(closed, [holder]).free(first, last):
                    before = closed.free(wait.start, first)
                    self._other_wait(operation, wait._replace(end=first), closed, before)
                    down = self._charge(Charge("outage", holder, outage=outage), closed.free(first, last))
                    wait, ticks = wait._replace(start=last), ticks - before - down
        self._other_wait(operation, wait, closed, ticks)

    def _other_wait(self, operation: PlacedOperation, wait: Wait, closed: SpanSet, ticks: int) -> None:
        if not ticks:
            return
        if wait.cause == "setup":
            self._charge(Charge("setup"), ticks)
        elif wait.cause == "step":
            self._charge(Charge("lots"), ticks - self._inherit(wait, closed, ticks))
        elif wait.holder is not None and (wait.cause == "busy" or wait.holder in self._time.shift_workers):
            self._queue(operation, wait, wait.holder, closed, ticks)
        else:
            self._unused(operation, wait, closed, ticks)

    def _queue(
        self, operation: PlacedOperation, wait: Wait, holder: str, closed: SpanSet, whole: int
    ) -> None:
        """To wait for someone's shift is to queue too, while others who could do the work are in."""
        index, span = self._index, (wait.start, wait.end)
        ahead = index.by_key.get(wait.behind) if wait.behind else None
        able = [holder, *index.substitutes(operation, holder)]
        left = whole - self._share_of_outages(able, wait, closed)
        inherited = self._inherit(wait, closed, left)
        left -= inherited

        crew = self._crew(ahead or operation) if holder in index.machines else able
        if crew:
            unstaffed = whole - self._time.off_shift(closed, crew).free(*span)
            left -= self._charge(
                Charge("relief", crew[0]), min(left, unstaffed - unstaffed * inherited // whole)
            )
        still_to_come = wait.cause == "busy" and wait.end > index.now
        if not (still_to_come and self._brief):
            left -= self._went_first(
                [holder] if holder in index.machines else able[:MOST_SUBSTITUTES], wait, left
            )
        if still_to_come:
            if ahead is None or self._brief:
                self._charge(Charge("queue", holder), left)
            else:
                self._knock_on(_behind(ahead, holder), left)
            return
        if holder in index.machines:
            left -= self._while_crew_busy(operation, wait, closed, left)
        away = whole - self._time.off_shift(closed, [holder]).free(*span)
        left -= self._charge(Charge("relief", holder), min(left, away))
        self._unused(operation, wait, closed, left)

    def _while_crew_busy(self, operation: PlacedOperation, wait: Wait, closed: SpanSet, most: int) -> int:
        """The rows of the past show only the last thing waited for. Its machine may have lacked people."""
        if self._brief or not most:
            return 0
        left, crew = most, self._crew(operation)[:MOST_SUBSTITUTES]
        for start, end in self._time.in_use(operation.machine).outside(wait.start, wait.end)[-NEAREST_AHEAD:]:
            left -= self._went_first(crew, Wait(start, end, "busy"), min(left, closed.free(start, end)))
        return most - left

    def _crew(self, operation: PlacedOperation) -> list[str]:
        """Those who could do its work, if it depends on shifts."""
        for name in operation.work[-1].resources:
            if name in self._time.shift_workers:
                return [name, *self._index.substitutes(operation, name)]
        return []

    def _share_of_outages(self, able: Sequence[str], wait: Wait, closed: SpanSet) -> int:
        """If one of three who could do the work is missing, a third of the wait is due to that."""
        timelines, span = self._index.timelines, (wait.start, wait.end)
        missed = [
            (Charge("outage", name, outage=outage), self._time.off_shift(closed, [name]).free(first, last))
            for name in able[1:]
            if timelines[name].owner.downtime
            for outage, first, last in timelines[name].outages(*span)
        ]
        if not any(ticks for _, ticks in missed):
            return 0
        shifts = sum(self._time.off_shift(closed, [name]).free(*span) for name in able)
        staffed = self._time.off_shift(closed, able).free(*span)
        add = self._knock_on if wait.cause == "busy" else self._charge
        return sum(add(charge, staffed * ticks // shifts) for charge, ticks in missed)

    def _inherit(self, wait: Wait, closed: SpanSet, most: int) -> int:
        """The work ahead would be out of the way sooner by what it has lost, less what this job has too."""
        left = most
        for charge, lost in self._delays_ahead(wait):
            assert charge.outage is not None
            if not left or charge.outage.start >= wait.end or lost <= self.ticks[charge]:
                continue
            ticks = lost
            # Late work leaves no backlog on a machine or with a person that was kept busy meanwhile.
            if wait.holder is not None and self._index.owners[wait.holder].capacity == 1:
                span = charge.outage.start, wait.end
                there = self._time.off_shift(closed, [wait.holder]).free(*span)
                ticks = min(lost, there - self._time.in_use(wait.holder).within(*span))
            left -= self._knock_on(charge, min(left, ticks - self.ticks[charge]))
        return most - left

    def _delays_ahead(self, wait: Wait) -> Iterator[tuple[Charge, int]]:
        """Of the last work in the queue, and of the first: the last may have come after the hold-up."""
        if wait.behind:
            yield from self._delays.get(wait.behind, {}).items()
        first = self._index.timelines[wait.holder].first_to_end(wait.start) if wait.holder else None
        if first and first.start < wait.end:
            yield from self._delays.get(first.operation.key, {}).items()

    def _knock_on(self, charge: Charge, ticks: int) -> int:
        self.knock_on[charge] += max(0, ticks)
        return self._charge(charge, ticks)

    def _went_first(self, holders: Sequence[str], wait: Wait, most: int) -> int:
        """Shares the time among the jobs that they work on meanwhile."""
        worked: Counter[Charge] = Counter()
        for name in holders if most else ():
            timeline, unnamed_until = self._index.timelines[name], wait.end
            bookings = timeline.begun_before(wait.end)
            if timeline.owner.capacity == 1:
                bookings = takewhile(lambda booking: booking.end > wait.start, bookings)
            for start, end, ahead in islice(bookings, 0 if self._brief else NEAREST_AHEAD // len(holders)):
                ticks = self._index.worked(ahead, max(start, wait.start), min(end, wait.end))
                worked[_behind(ahead, name)] += ticks
                unnamed_until = start
            worked[Charge("queue", name)] += self._time.in_use(name).within(wait.start, unnamed_until)
        total = worked.total()
        if total <= most:
            return sum(self._charge(charge, ticks) for charge, ticks in worked.items())
        left = most
        for charge, ticks in (+worked).items():
            left -= self._charge(charge, left * ticks // total)
            total -= ticks
        return most

    def _unused(self, operation: PlacedOperation, wait: Wait, closed: SpanSet, ticks: int) -> None:
        """Time in which nothing stands in its way, but for someone's break."""
        if wait.holder in self._time.shift_workers:
            shift = self._time.off_shift(closed, [wait.holder])
            breaks = self._index.timelines[wait.holder].closed
            ticks -= sum(breaks.within(*span) for span in shift.outside(wait.start, wait.end))
        past = self._charge(
            Charge("unstarted"), min(ticks, closed.free(wait.start, min(wait.end, self._index.now)))
        )
        if wait.cause == "closed" and not operation.step.interruptible:
            charge = Charge("unbroken", operation.machine, operation.job, operation.step.id)
        elif operation.status == "pinned":
            charge = Charge("pin", operation.machine, operation.job, operation.step.id)
        else:
            charge = Charge("frozen" if operation.status == "frozen" else "idle", operation.machine)
        self._charge(charge, ticks - past)


def _behind(ahead: PlacedOperation, holder: str) -> Charge:
    if ahead.status == "pinned":
        return Charge("pin", holder, *ahead.key)
    return Charge("queue", holder, ahead.job)
