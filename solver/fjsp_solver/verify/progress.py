"""Done and running work stands where it was reported, whatever the rules say."""

from collections import Counter
from collections.abc import Sequence

from fjsp_solver.model import Operation, OperationKey, Progress
from fjsp_solver.verify.audit import Audit, Placement, listed
from fjsp_solver.verify.needs import filled


def check_progress(audit: Audit) -> None:
    for key, report in audit.reports.items():
        if report.status == "setup" or key not in audit.steps:
            continue
        step, row = audit.steps[key], audit.rows.get(key)
        held = audit.resources.known(report.resources) if report.resources else []
        if report.status == "done":
            ends = {} if report.end is None else {report.end: _work_times(audit, step, report, held)[-1]}
        else:
            ends = _ends_as_shown(audit, report, row, held) or _ends_as_reported(audit, step, report, held)
        # Running work that can never end starts over, as ordinary open work.
        if not ends:
            continue
        end = row.end if row and row.end in ends else min(ends)
        audit.started.add(key)
        audit.started_work[key] = ends[end]
        _compare(audit, key, report, end)
        if row and (held or row.resources or row.place != report.place):
            shown = _check_resources(audit, row, report, held)
            row.resources, row.place = shown, report.place


def _work_times(audit: Audit, step: Operation, report: Progress, held: Sequence[str]) -> list[int]:
    return audit.resources.work_times(step, audit.open_time(report.machine).machine, held)


def _ends_as_shown(
    audit: Audit, report: Progress, row: Placement | None, reported: Sequence[str]
) -> dict[int, int]:
    """With the row's guess at who does it: each end that running work could have, and its work time."""
    if row is None or (row.machine, row.start) != (report.machine, report.start):
        return {}
    if Counter(reported) - Counter(row.resources):
        return {}
    ends = {
        _running_end(audit, report, row.resources, work): work
        for work in _work_times(audit, row.step, report, row.resources)
    }
    return {end: work for end, work in ends.items() if end is not None}


def _ends_as_reported(
    audit: Audit, step: Operation, report: Progress, reported: Sequence[str]
) -> dict[int, int]:
    """Empty if it may have to start over, which can depend on a guess at who does it."""
    times = _work_times(audit, step, report, reported)
    by = audit.resources.by_ticks(step, audit.open_time(report.machine).machine)
    longest = max(by.values()) if by and by.keys().isdisjoint(reported) else times[-1]
    if _running_end(audit, report, reported, longest) is None:
        return {}
    end = _running_end(audit, report, reported, min(times[0], longest))
    return {} if end is None else {end: min(times[0], longest)}


def _running_end(audit: Audit, report: Progress, held: Sequence[str], work: int) -> int | None:
    now, since, open_time = audit.shop.now, report.start, audit.open_time(report.machine, held)
    if report.remaining is not None:
        reported_at = now if report.reported_at is None else report.reported_at
        since, work = max(report.start, reported_at), report.remaining
    row = open_time.earliest_run(since, work)
    if row is None or max(row[1], now) > open_time.closes:
        return None
    return max(row[1], now)


def _check_resources(audit: Audit, row: Placement, report: Progress, reported: list[str]) -> list[str]:
    """Returns what it holds. A need may stay without a guess, since there may be nobody to name."""
    shown = audit.resources.known(row.resources)
    if report.status == "done":
        fits = not shown or sorted(shown) == sorted(reported)
    else:
        wanted = audit.resources.for_work(row.step, audit.open_time(report.machine).machine)
        guessed = filled(wanted, Counter(shown)) - filled(wanted, Counter(reported))
        fits = not Counter(reported) - Counter(shown) and guessed == len(shown) - len(reported)
    if not fits:
        fault = f"is {report.status} with {listed(reported)}, but the schedule has it with {listed(shown)}"
        audit.flag("progress", row.key, fault)
    return shown if fits and report.status == "running" else reported


def _compare(audit: Audit, key: OperationKey, report: Progress, end: int) -> None:
    row = audit.rows.get(key)
    if key in audit.blocked:
        shown = "as blocked"
    elif row and (row.machine, row.start, row.end) != (report.machine, report.start, end):
        shown = _where(audit, row.machine, row.start, row.end)
    else:
        return
    reported = _where(audit, report.machine, report.start, end)
    audit.flag("progress", key, f"is {report.status} {reported}, but the schedule has it {shown}")


def _where(audit: Audit, machine: str, start: int, end: int) -> str:
    return f"on {machine} from {audit.time(start)} to {audit.time(end)}"
