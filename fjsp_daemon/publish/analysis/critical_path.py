"""The chain of operations that decides when the plan finishes."""

from typing import Literal, NamedTuple

from fjsp_daemon.publish.analysis.placed import PlacedOperation
from fjsp_daemon.publish.analysis.plan_index import PlanIndex
from fjsp_daemon.publish.analysis.waits import ready, waits_of
from fjsp_solver import Wait

Reason = Literal["step", "lots", "part", "machine", "resource", "release", "material", "pin"]
Away = tuple[Literal["shift", "absence"], str]


class Link(NamedTuple):
    operation: PlacedOperation
    reason: Reason | None = None
    """What it waits for. The first of the path may have none: it begins now, or has begun."""
    resource: str | None = None
    away: Away | None = None
    """Who or what it then still waits for, apart from its machine's closed time."""


def critical_path(index: PlanIndex) -> list[Link]:
    """In order of time. It leads back from the last end to now, a release, a pin or running work."""
    ahead = [operation for operation in index.placed if operation.status != "done"]
    operation = max(ahead, key=lambda candidate: candidate.end, default=None)
    path: dict[int, Link] = {}
    while operation is not None and operation.status != "done" and operation.row not in path:
        row = operation.row
        path[row], operation = _link(index, operation)
    return list(reversed(path.values()))


def _link(index: PlanIndex, operation: PlacedOperation) -> tuple[Link, PlacedOperation | None]:
    tick, giver = ready(index, operation)
    waits = list(waits_of(index, operation, index.now, operation.end))
    # A plan that is kept stable need not be packed tight, so being held ends the path only at a pin.
    pinned = operation.status == "pinned"
    deciding = [wait for wait in waits if wait.behind or (pinned and wait.cause == "held")]
    if tick > index.now:
        deciding.insert(0, Wait(index.now, tick, "step" if giver else "release", None, giver and giver.key))
    setup = operation.setup_end - operation.taken_from

    def allows_start(wait: Wait) -> int:
        return wait.end + (setup if wait.cause == "busy" and wait.end <= operation.taken_from else 0)

    last = max(deciding, key=allows_start, default=None)
    since = index.now if last is None else last.end
    away = _away(index, operation, [wait for wait in waits if wait.end > since], since)
    if last is None:
        return Link(operation, away=away), None
    before = index.by_key.get(last.behind) if last.behind else None
    reason = _reason(operation, last, before)
    return Link(operation, reason, last.holder if reason == "resource" else None, away), before


def _reason(operation: PlacedOperation, wait: Wait, before: PlacedOperation | None) -> Reason:
    if wait.cause == "busy":
        return "machine" if wait.holder == operation.machine else "resource"
    if before is None:
        return (
            "pin" if wait.cause == "held" else "material" if wait.end == operation.step.release else "release"
        )
    if before.job != operation.job:
        return "part"
    return "lots" if operation.start < before.end else "step"


def _away(index: PlanIndex, operation: PlacedOperation, waits: list[Wait], since: int) -> Away | None:
    """An absence or a breakdown at any time, or else a shift that it waits for before it starts."""
    found: list[tuple[bool, int, str]] = []
    for start, end, cause, holder, _ in waits:
        if cause != "closed" or holder is None:
            continue
        timeline, span = index.timelines[holder], (max(start, since), end)
        if down := timeline.stopped.within(*span) - timeline.closed.within(*span):
            found.append((True, down, holder))
        elif start < operation.start:
            machine_open = index.timelines[operation.machine].stopped.outside(*span)
            found.append((False, sum(timeline.closed.within(*part) for part in machine_open), holder))
    absent, ticks, holder = max(found, default=(False, 0, ""))
    return ("absence" if absent else "shift", holder) if ticks else None
