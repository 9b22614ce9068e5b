"""What an open operation waits for in its job: releases, the routing, lags, other jobs, blocked work."""

import graphlib
from collections.abc import Iterable

from fjsp_solver.model import Job, Operation, OperationKey, ShopError
from fjsp_solver.verify.audit import Audit, Kind, Placement, named
from fjsp_solver.verify.transfer import check_transfer, hands_on_lots, has_begun_lots, has_made_lots

# These are made for every operation, and named tuples would take much longer to make.
_Wait = tuple[int, Placement]
"""Until when, and for what."""

_Behind = tuple[_Wait | None, _Wait | None, OperationKey | None]
"""What an operation and its ancestors mean for a step that follows it.

First, the last to clear of those that it must wait for to their end. Second, the last to clear of all,
which counts behind started work, since pieces are not handed on through that. Third, one that is blocked.
"""


def check_jobs(audit: Audit) -> dict[OperationKey, int]:
    """Returns when its job lets each planned operation start; with transfer lots, its own start."""
    jobs = {job.id: job for job in audit.shop.jobs}
    names = {name for step in audit.steps.values() for name in step.after}
    ends = {name: _whole_job(audit, jobs[name]) for name in names if name in jobs}
    ready: dict[OperationKey, int] = {}
    for job in audit.shop.jobs:
        routing = routing_of(job)
        rework = _started_descendants(audit, job, routing) if audit.started else {}
        # Progress may be out of order, so the ancestor that clears last need not be the nearest.
        behind: dict[str, _Behind] = {}
        givers: dict[str, Placement] = {}
        for step, earlier in routing:
            key = job.id, step.id
            row = audit.rows.get(key)
            awaited, latest, blocked = (
                behind[earlier[0]] if len(earlier) == 1 else _joined(behind[name] for name in earlier)
            )
            if key in audit.takers and key in audit.started:
                _check_lots_of_running(audit, key, [(job.id, name) for name in earlier])
            elif key in audit.started:
                awaited = latest
            else:
                others = [ends[name] for name in step.after if name in ends] if step.after else ()
                if audit.blocked:
                    obstacle = blocked or next((other for _, _, other in others if other), None)
                    _check_blocking(audit, key, step, obstacle)
                    blocked = key if key in audit.blocked else blocked
                if row:
                    ready[key] = _check_waits(audit, job, row, awaited, others, rework.get(step.id))
                    for giver in [givers[name] for name in earlier if name in givers] if givers else ():
                        check_transfer(audit, giver, row)
                        ready[key] = max(ready[key], min(row.start, giver.end + giver.step.lag))
            if row:
                own = (row.end + step.lag, row)
                if latest is None or own[0] >= latest[0]:
                    latest = own
                if step.transfer_quantity and hands_on_lots(step):
                    givers[step.id] = row
                    if key not in audit.started and has_made_lots(step):
                        awaited = None  # They have passed all earlier steps, even if the rest has not.
                elif awaited is None or own[0] >= awaited[0]:
                    awaited = own
            behind[step.id] = (awaited, latest, blocked)
    return ready


def routing_of(job: Job) -> list[tuple[Operation, tuple[str, ...]]]:
    """Each step with those that it follows, and after them."""
    routing: list[tuple[Operation, tuple[str, ...]]] = []
    before: tuple[str, ...] = ()
    is_chain = True
    for step in job.operations:
        if step.follows is not None:
            before, is_chain = tuple(dict.fromkeys(step.follows)), False
        routing.append((step, before))
        before = (step.id,)
    if is_chain:
        return routing
    by_id = {step.id: (step, earlier) for step, earlier in routing}
    try:
        order = graphlib.TopologicalSorter({step.id: earlier for step, earlier in routing}).static_order()
        return [by_id[name] for name in order]
    except (graphlib.CycleError, KeyError):
        raise ShopError(f"job {job.id}: `follows` has a cycle or names an unknown step") from None


def _later(first: _Wait | None, second: _Wait | None) -> _Wait | None:
    return second if first is None or (second is not None and second[0] >= first[0]) else first


def _joined(branches: Iterable[_Behind]) -> _Behind:
    joined: _Behind = (None, None, None)
    for awaited, latest, blocked in branches:
        joined = (_later(joined[0], awaited), _later(joined[1], latest), joined[2] or blocked)
    return joined


def _whole_job(audit: Audit, job: Job) -> _Behind:
    """What `after` waits for. The lag of started work is for its own followers, if it has any."""
    followed = {name for _, earlier in routing_of(job) for name in earlier}
    last, blocked = None, None
    for step in job.operations:
        key = job.id, step.id
        if row := audit.rows.get(key):
            lag = 0 if key in audit.started and step.id in followed else step.lag
            last = _later(last, (row.end + lag, row))
        elif key in audit.blocked:
            blocked = key
    return (last, last, blocked)


def _started_descendants(
    audit: Audit, job: Job, routing: list[tuple[Operation, tuple[str, ...]]]
) -> dict[str, _Wait | None]:
    """For each step, the one that ends last. One that waits for its lots is not waited for."""
    last: dict[str, _Wait | None] = {}
    for step, earlier in reversed(routing):
        key, wait = (job.id, step.id), last.get(step.id)
        if key in audit.started and key in audit.rows and key not in audit.takers:
            wait = _later(wait, (audit.rows[key].end, audit.rows[key]))
        for name in earlier if wait else ():
            last[name] = _later(last.get(name), wait)
    return last


def _check_lots_of_running(audit: Audit, key: OperationKey, earlier: Iterable[OperationKey]) -> None:
    for giver in earlier if key in audit.rows else ():
        if not has_begun_lots(audit, giver):
            continue
        if giver in audit.rows:
            check_transfer(audit, audit.rows[giver], audit.rows[key])
        elif giver in audit.blocked:
            _check_blocking(audit, key, audit.steps[key], giver)


def _check_blocking(audit: Audit, key: OperationKey, step: Operation, obstacle: OperationKey | None) -> None:
    if obstacle and key in audit.rows:
        audit.flag("blocked", key, f"is planned, but waits for {named(obstacle)}, which is blocked")
    elif not obstacle and key in audit.blocked:
        usable = [machine for machine in step.durations if audit.can_always_take(machine, step)]
        if usable:
            audit.flag("blocked", key, f"is left as blocked, but could run on {', '.join(usable)}")


def _check_waits(
    audit: Audit,
    job: Job,
    row: Placement,
    ancestor: _Wait | None,
    other_jobs: Iterable[_Behind],
    descendant: _Wait | None,
) -> int:
    ready, release = audit.shop.now, job.release
    if row.step.release is not None:
        release = row.step.release if release is None else max(release, row.step.release)
    if release is not None:
        ready = max(ready, release)
        if row.start < release:
            fault = f"starts at {audit.time(row.start)}, before its release at {audit.time(release)}"
            audit.flag("release", row.key, fault)
    if ancestor:
        ready = max(ready, _check_wait(audit, "routing", row, ancestor))
    for last, _, _ in other_jobs:
        if last:
            ready = max(ready, _check_wait(audit, "after", row, last))
    if descendant and descendant[0] > ready:
        ready = _check_wait(audit, "routing", row, descendant)
    return ready


def _check_wait(audit: Audit, kind: Kind, row: Placement, wait: _Wait) -> int:
    ready, earlier = wait
    if row.start < earlier.end:
        fault = f"before {named(earlier.key)} ends at {audit.time(earlier.end)}"
        audit.flag(kind, row.key, f"starts at {audit.time(row.start)}, {fault}")
    elif row.start < ready:
        fault = f"before the lag after {named(earlier.key)} ends at {audit.time(ready)}"
        audit.flag("lag", row.key, f"starts at {audit.time(row.start)}, {fault}")
    return ready
