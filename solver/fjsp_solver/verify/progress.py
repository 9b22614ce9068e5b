"""Done and running work stands where it was reported, whatever the rules say."""

from fjsp_solver.model import Operation, OperationKey, Progress
from fjsp_solver.verify.audit import Audit


def check_progress(audit: Audit) -> None:
    for key, report in audit.reports.items():
        if report.status == "setup" or key not in audit.steps:
            continue
        end = report.end if report.status == "done" else _running_end(audit, audit.steps[key], report)
        # Running work that can never end starts over, as ordinary open work.
        if end is not None:
            audit.started.add(key)
            _compare(audit, key, report, end)


def _running_end(audit: Audit, step: Operation, report: Progress) -> int | None:
    now, open_time = audit.shop.now, audit.open_time(report.machine)
    if report.remaining is None:
        since, work = report.start, _given_work(step, report.machine)
    else:
        reported_at = now if report.reported_at is None else report.reported_at
        since, work = max(report.start, reported_at), report.remaining
    row = open_time.earliest_run(since, work)
    if row is None or max(row[1], now) > open_time.closes:
        return None
    return max(row[1], now)


def _given_work(step: Operation, machine: str) -> int:
    """On a machine that its routing does not list, an operation is taken to need its shortest time."""
    return step.durations.get(machine, min(step.durations.values(), default=0))


def _compare(audit: Audit, key: OperationKey, report: Progress, end: int) -> None:
    row = audit.rows.get(key)
    if key in audit.blocked:
        shown = "as blocked"
    elif row and (row.machine, row.start, row.end) != (report.machine, report.start, end):
        shown = _place(audit, row.machine, row.start, row.end)
    else:
        return
    reported = _place(audit, report.machine, report.start, end)
    audit.flag("progress", key, f"is {report.status} {reported}, but the schedule has it {shown}")


def _place(audit: Audit, machine: str, start: int, end: int) -> str:
    return f"on {machine} from {audit.time(start)} to {audit.time(end)}"
