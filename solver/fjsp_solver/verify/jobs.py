"""What an open operation waits for in its job: the release, the routing, lags, other jobs, blocked work."""

from collections.abc import Sequence

from fjsp_solver.model import Job, Operation, OperationKey
from fjsp_solver.verify.audit import Audit, Kind, Run, named


def check_jobs(audit: Audit) -> dict[OperationKey, int]:
    """Returns when its job lets each planned operation start."""
    last_keys = {job.id: (job.id, job.operations[-1].id) for job in audit.shop.jobs if job.operations}
    ready: dict[OperationKey, int] = {}
    for job in audit.shop.jobs:
        # Progress may be out of order, so the earlier operation that holds longest need not be the last.
        holding: Run | None = None
        blocked: list[OperationKey] = []
        for step in job.operations:
            key = job.id, step.id
            if key not in audit.started:
                awaited = [last_keys[other] for other in step.after if other in last_keys]
                _check_blocking(audit, key, step, blocked + awaited)
                if key in audit.runs:
                    ready[key] = _check_waits(audit, job, audit.runs[key], holding, awaited)
                elif key in audit.blocked:
                    blocked = [key]
            run = audit.runs.get(key)
            if run and (holding is None or _lets_go(run) >= _lets_go(holding)):
                holding = run
    return ready


def _lets_go(run: Run) -> int:
    return run.end + run.step.lag


def _check_blocking(
    audit: Audit, key: OperationKey, step: Operation, awaited: Sequence[OperationKey]
) -> None:
    if not audit.blocked:
        return
    obstacle = next((other for other in awaited if other in audit.blocked), None)
    if obstacle and key in audit.runs:
        audit.flag("blocked", key, f"is planned, but waits for {named(obstacle)}, which is blocked")
    elif not obstacle and key in audit.blocked:
        usable = [machine for machine in step.durations if audit.clock(machine).can_always_take(step)]
        if usable:
            audit.flag("blocked", key, f"is left as blocked, but could run on {', '.join(usable)}")


def _check_waits(
    audit: Audit, job: Job, run: Run, holding: Run | None, awaited: Sequence[OperationKey]
) -> int:
    ready = audit.shop.now
    if job.release is not None:
        ready = max(ready, job.release)
        if run.start < job.release:
            fault = f"starts at {audit.time(run.start)}, before its release at {audit.time(job.release)}"
            audit.flag("release", run.key, fault)
    if holding:
        ready = max(ready, _check_wait(audit, "routing", run, holding))
    for key in awaited:
        if key in audit.runs:
            ready = max(ready, _check_wait(audit, "after", run, audit.runs[key]))
    return ready


def _check_wait(audit: Audit, kind: Kind, run: Run, earlier: Run) -> int:
    ready = _lets_go(earlier)
    if run.start < earlier.end:
        fault = f"before {named(earlier.key)} ends at {audit.time(earlier.end)}"
        audit.flag(kind, run.key, f"starts at {audit.time(run.start)}, {fault}")
    elif run.start < ready:
        fault = f"before the lag after {named(earlier.key)} ends at {audit.time(ready)}"
        audit.flag("lag", run.key, f"starts at {audit.time(run.start)}, {fault}")
    return ready
