"""What an operation waits for.

The solver says so from now on. For the past, and where a plan has not kept what it said, the rows tell less.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fjsp_daemon.publish.analysis.placed import PlacedOperation
from fjsp_daemon.publish.analysis.plan_index import PlanIndex
from fjsp_daemon.publish.analysis.timeline import Booking
from fjsp_solver import MAX_TICKS, Wait


class Ready(NamedTuple):
    """From when only machines and resources keep an operation from starting."""

    tick: int
    giver: PlacedOperation | None
    """The step or part that comes last. None if its material comes no sooner."""


def ready(index: PlanIndex, operation: PlacedOperation) -> Ready:
    givers = (*index.predecessors(operation), *index.components(operation))
    releases = index.jobs[operation.job].release, operation.step.release
    arrivals = [Ready(release, None) for release in releases if release is not None]
    arrivals += [Ready(_arrival(index, giver, operation), giver) for giver in givers]
    last = max(arrivals, key=lambda each: each.tick, default=Ready(-MAX_TICKS, None))
    return Ready(min(last.tick, operation.start), last.giver)


def _arrival(index: PlanIndex, giver: PlacedOperation, taker: PlacedOperation) -> int:
    step, whole = giver.step, giver.end + giver.step.lag
    in_lots = giver.job == taker.job and (step.transfer_quantity or step.quantity) < step.quantity
    if not in_lots or taker.key not in index.waits:
        return whole
    for_lots = (w.end for w in index.waits[taker.key] if w.behind == giver.key and w.start < taker.start)
    return min(whole, max(for_lots, default=index.now))


def waits_of(index: PlanIndex, operation: PlacedOperation, start: int, end: int) -> Iterator[Wait]:
    """In order, and cut to this stretch, which begins once it is ready. Its closed time may be left out."""
    known = index.waits.get(operation.key)
    known_from = end if known is None else min(end, max(start, index.now))
    if start < known_from:
        yield from _cut(_from_rows(index, operation, start, known_from), start, known_from)
    for wait in _cut(_deciding(index, known or ()), known_from, end):
        # A start that is kept for stability's sake was planned for a reason, which the rows may still show.
        if wait.cause == "held" and operation.status != "pinned":
            yield from _cut(_from_rows(index, operation, wait.start, operation.start), wait.start, wait.end)
        else:
            yield wait


def _deciding(index: PlanIndex, waits: Sequence[Wait]) -> list[Wait]:
    """A wait decides nothing if the tool that is waited for next is with other work all that time."""
    found: list[Wait] = []
    for wait in waits:
        tool, ahead = index.resources.get(wait.holder or ""), wait.behind and index.by_key.get(wait.behind)
        while ahead and tool and tool.kind == "tool" and wait.cause == "busy" and found:
            before = found[-1]
            if before.cause != "busy" or before.end != wait.start or before.start < ahead.taken_from:
                break
            wait = wait._replace(start=found.pop().start)
        found.append(wait)
    return found


def _cut(waits: Iterable[Wait], start: int, end: int) -> Iterator[Wait]:
    for wait in waits:
        first, last = max(start, wait.start), min(end, wait.end)
        if first < last:
            yield wait if (first, last) == wait[:2] else Wait(first, last, *wait[2:])
            start = last


def _from_rows(index: PlanIndex, operation: PlacedOperation, since: int, until: int) -> Iterator[Wait]:
    machine = operation.machine
    for turn, (start, end, resources) in enumerate(operation.segments):
        names = (machine, *resources)
        if since < min(start, until):
            yield from _before_segment(index, operation, names, since, start, until)
        since, stopped = max(since, start), index.stopped(machine, resources)
        timeline = index.timelines[machine]
        closed_only = not (resources or timeline.owner.downtime) or stopped.within(
            since, end
        ) == timeline.closed.within(since, end)
        for opens, closes in [(since, end)] if closed_only else [*stopped.outside(since, end), (end, end)]:
            if since < opens:
                yield Wait(since, opens, "closed", _most_missed(index, names, since, opens))
            if turn < len(operation.setup):
                yield Wait(opens, closes, "setup", machine)
            since = max(since, closes)


def _before_segment(
    index: PlanIndex, operation: PlacedOperation, names: Sequence[str], since: int, start: int, until: int
) -> Iterator[Wait]:
    end = min(start, until)
    # While its machine is down, it does not matter what its operator does meanwhile.
    if start > operation.taken_from:
        for _, _, last in index.timelines[operation.machine].outages(since, end):
            yield Wait(since, last, "closed", operation.machine)
            since = last
    ahead = [(found, name) for name in names if (found := _ahead(index, operation, name, start, end))]
    if ahead:
        booking, name = max(ahead, key=lambda each: each[0].end)
        yield Wait(since, min(booking.end, end), "busy", name, booking.operation.key)
        since = max(since, booking.end)
    if since >= end:
        return
    stopped = index.stopped(operation.machine, names[1:]).within(since, end)
    if stopped and (stopped == end - since or operation.status != "pinned"):
        yield Wait(since, end, "closed", _most_missed(index, names, since, end))
    else:
        yield Wait(since, end, "held")


def _ahead(index: PlanIndex, operation: PlacedOperation, name: str, start: int, until: int) -> Booking | None:
    """Of several places or units, one counts as waited for only if it is taken as soon as it is free."""
    timeline = index.timelines[name]
    if timeline.owner.capacity == 1:
        booking = next(timeline.begun_before(until), None)
    else:
        booking = timeline.last_ended(start) if timeline.owner.capacity else None
        if booking and timeline.stopped.free(booking.end, start):
            return None
    return booking if booking and booking.operation.row != operation.row else None


def _most_missed(index: PlanIndex, names: Sequence[str], start: int, end: int) -> str:
    """Downtime says more than closed time."""

    def missed(name: str) -> tuple[int, int]:
        timeline = index.timelines[name]
        stopped = timeline.stopped.within(start, end)
        return stopped - timeline.closed.within(start, end), stopped

    return names[0] if len(names) == 1 else max(names, key=missed)
