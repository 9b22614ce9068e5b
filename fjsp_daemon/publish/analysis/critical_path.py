"""The chain of operations that decides when the plan finishes."""

from collections import Counter
from collections.abc import Iterator
from typing import Literal, NamedTuple

from fjsp_daemon.publish.analysis.handover import handover
from fjsp_daemon.publish.analysis.plan_index import PlanIndex, holds
from fjsp_daemon.publish.analysis.timeline import PlacedOperation

Reason = Literal["step", "lots", "part", "machine", "resource", "release", "material", "pin"]


class Link(NamedTuple):
    operation: PlacedOperation
    reason: Reason | None = None
    """What it waits for. The first of the path may have none: it begins now, or has begun."""
    resource: str | None = None
    away: tuple[Literal["shift", "absence"], str] | None = None
    """A resource that it then still waits for, while its machine is open."""


class _Wait(NamedTuple):
    reason: Reason | None
    cause: PlacedOperation | None
    since: int
    for_setup: bool = False
    resource: str | None = None


def critical_path(index: PlanIndex) -> list[Link]:
    """In order of time. It leads back from the last end to now, a release, a pin or running work."""
    ahead = [operation for operation in index.placed if operation.status != "done"]
    operation = max(ahead, key=lambda candidate: candidate.end, default=None)
    path: dict[int, Link] = {}
    while operation is not None and operation.row not in path:
        wait = _longest_wait(index, operation)
        away = None if wait.reason == "pin" else _away(index, operation, wait)
        path[operation.row] = Link(operation, wait.reason, wait.resource, away)
        operation = wait.cause
    return list(reversed(path.values()))


def _longest_wait(index: PlanIndex, operation: PlacedOperation) -> _Wait:
    """What leaves the operation least room to start earlier. A stable plan need not be packed tight."""
    if operation.status == "running":
        return _Wait(None, None, operation.start)

    def room(wait: _Wait) -> int:
        until, resources = _next_part(operation, wait)
        return index.open_ticks(operation.machine, resources, wait.since, until)

    waits = [wait for wait in _waits(index, operation) if wait.cause is None or wait.cause.status != "done"]
    if all(wait.cause is None for wait in waits):
        waits.append(_Wait(None, None, index.now, for_setup=True))
    # The room is counted in open time; among equals, what ends last is the cause.
    wait = min(waits, key=lambda wait: (room(wait), -wait.since))
    return _Wait("pin", None, wait.since) if operation.status == "pinned" and room(wait) > 0 else wait


def _waits(index: PlanIndex, operation: PlacedOperation) -> Iterator[_Wait]:
    for before in index.predecessors(operation):
        given = handover(index, before, operation)
        yield _Wait("lots" if given.in_lots else "step", before, given.ready)
    for part in index.components(operation):
        yield _Wait("part", part, part.end + part.step.lag)
    for (name, start, _), units in Counter(holds(operation)).items():
        ahead = index.timelines[name].freed_by(operation, start, units)
        if ahead is None or ahead.operation.row == operation.row:
            continue
        if name == operation.machine:
            yield _Wait("machine", ahead.operation, ahead.end, for_setup=True)
        else:
            yield _Wait("resource", ahead.operation, ahead.end, start < operation.start, name)
    if (release := index.jobs[operation.job].release) is not None and release > index.now:
        yield _Wait("release", None, release)
    if (material := operation.step.release) is not None and material > index.now:
        yield _Wait("material", None, material)


def _next_part(operation: PlacedOperation, wait: _Wait) -> tuple[int, tuple[str, ...]]:
    """When the setup or the work that has waited begins, and its resources."""
    if wait.for_setup and operation.taken_from < operation.start:
        return operation.taken_from, operation.setup_resources
    return operation.start, operation.resources


def _away(
    index: PlanIndex, operation: PlacedOperation, wait: _Wait
) -> tuple[Literal["shift", "absence"], str] | None:
    until, resources = _next_part(operation, wait)
    since, machine = max(wait.since, index.now), index.timelines[operation.machine]
    lost: Counter[tuple[Literal["shift", "absence"], str]] = Counter()
    for name in resources:
        timeline = index.timelines[name]
        for span in machine.stopped.outside(since, until, max(0, until - since)):
            lost["shift", name] += (closed := timeline.closed.within(*span))
            lost["absence", name] += timeline.stopped.within(*span) - closed
    return next((key for key, ticks in lost.most_common(1) if ticks), None)
