"""What an open operation waits for in its job: the release, the routing, lags, other jobs, blocked work."""

from collections.abc import Sequence

from fjsp_solver.model import Job, Operation, OperationKey
from fjsp_solver.verify.audit import Audit, Kind, Placement, named


def check_jobs(audit: Audit) -> dict[OperationKey, int]:
    """Returns when its job lets each planned operation start."""
    last_keys = {job.id: (job.id, job.operations[-1].id) for job in audit.shop.jobs if job.operations}
    ready: dict[OperationKey, int] = {}
    for job in audit.shop.jobs:
        # Progress may be out of order, so the earlier operation that clears last need not be the last.
        latest: Placement | None = None
        blocked: list[OperationKey] = []
        keys = ((job.id, step.id) for step in job.operations)
        started = [audit.rows[key] for key in keys if key in audit.started and key in audit.rows]
        last_started = max(started, key=lambda row: row.end, default=None)
        for step in job.operations:
            key = job.id, step.id
            if key not in audit.started:
                awaited = [last_keys[other] for other in step.after if other in last_keys]
                _check_blocking(audit, key, step, blocked + awaited)
                if key in audit.rows:
                    ready[key] = _check_waits(audit, job, audit.rows[key], latest, awaited)
                    if last_started and last_started.end > ready[key]:
                        ready[key] = _check_wait(audit, "routing", audit.rows[key], last_started, lag=0)
                elif key in audit.blocked:
                    blocked = [key]
            row = audit.rows.get(key)
            if row and (latest is None or _cleared(row) >= _cleared(latest)):
                latest = row
    return ready


def _cleared(row: Placement) -> int:
    return row.end + row.step.lag


def _check_blocking(
    audit: Audit, key: OperationKey, step: Operation, awaited: Sequence[OperationKey]
) -> None:
    if not audit.blocked:
        return
    obstacle = next((other for other in awaited if other in audit.blocked), None)
    if obstacle and key in audit.rows:
        audit.flag("blocked", key, f"is planned, but waits for {named(obstacle)}, which is blocked")
    elif not obstacle and key in audit.blocked:
        usable = [machine for machine in step.durations if audit.open_time(machine).can_always_take(step)]
        if usable:
            audit.flag("blocked", key, f"is left as blocked, but could run on {', '.join(usable)}")


def _check_waits(
    audit: Audit, job: Job, row: Placement, latest: Placement | None, awaited: Sequence[OperationKey]
) -> int:
    ready = audit.shop.now
    for release in (job.release, row.step.release):
        if release is not None:
            ready = max(ready, release)
            if row.start < release:
                fault = f"starts at {audit.time(row.start)}, before its release at {audit.time(release)}"
                audit.flag("release", row.key, fault)
    if latest:
        ready = max(ready, _check_wait(audit, "routing", row, latest))
    for key in awaited:
        if key in audit.rows:
            ready = max(ready, _check_wait(audit, "after", row, audit.rows[key]))
    return ready


def _check_wait(audit: Audit, kind: Kind, row: Placement, earlier: Placement, lag: int | None = None) -> int:
    ready = _cleared(earlier) if lag is None else earlier.end + lag
    if row.start < earlier.end:
        fault = f"before {named(earlier.key)} ends at {audit.time(earlier.end)}"
        audit.flag(kind, row.key, f"starts at {audit.time(row.start)}, {fault}")
    elif row.start < ready:
        fault = f"before the lag after {named(earlier.key)} ends at {audit.time(ready)}"
        audit.flag("lag", row.key, f"starts at {audit.time(row.start)}, {fault}")
    return ready
