"""Done and running work stands where it was reported, whatever the rules say."""

import math
from collections import Counter
from collections.abc import Sequence, Set

from fjsp_solver.model import Job, OperationKey, Progress, Segment
from fjsp_solver.verify.audit import Audit, Placement, listed
from fjsp_solver.verify.jobs import routing_of
from fjsp_solver.verify.needs import filled
from fjsp_solver.verify.running import check_segments, ends_if_kept, fitting_end
from fjsp_solver.verify.transfer import has_begun_lots


def check_progress(audit: Audit, released: Set[OperationKey]) -> None:
    jobs = {job.id: job for job in audit.shop.jobs}
    for key, report in audit.reports.items():
        if key not in audit.steps:
            continue
        if report.status == "setup":
            _note_setup(audit, key, report)
        elif report.status == "done":
            _check_done(audit, key, report)
        else:
            givers = [] if key in released else _begun_givers(audit, jobs[report.job], report.operation)
            if givers:
                audit.takers[key] = 0
            if key not in audit.blocked or audit.blocked.isdisjoint(givers):
                _check_running(audit, key, report)


def _note_setup(audit: Audit, key: OperationKey, report: Progress) -> None:
    """A finished one leaves its place as the work itself would."""
    now = audit.shop.now
    if report.remaining == 0 or (report.end is not None and report.end <= now):
        end = min(now, report.start if report.end is None else report.end)
        start, held = min(report.start, end), audit.resources.known(report.resources)
        audit.finished_setups[key] = Placement(
            key, audit.steps[key], report.machine, start, end, None, held, (), report.place, (), ()
        )


def _begun_givers(audit: Audit, job: Job, name: str) -> list[OperationKey]:
    if not any(step.transfer_quantity for step in job.operations):
        return []
    earlier = next(earlier for step, earlier in routing_of(job) if step.id == name)
    return [(job.id, each) for each in earlier if has_begun_lots(audit, (job.id, each))]


def _check_done(audit: Audit, key: OperationKey, report: Progress) -> None:
    if report.end is None:
        return
    row, held = audit.rows.get(key), audit.resources.known(report.resources)
    machine = audit.open_time(report.machine).machine
    audit.started.add(key)
    audit.started_work[key] = audit.resources.work_times(audit.steps[key], machine, held)[-1]
    _compare(audit, key, report, report.end)
    if row is None:
        return
    if held or row.resources or report.segments or len(row.segments) > 1:
        segments = [Segment(*each[:2], tuple(audit.resources.known(each[2]))) for each in report.segments]
        shown = sorted(audit.resources.known(row.resources))
        if shown and shown not in (sorted(held), *(sorted(each.resources) for each in segments[:1])):
            _flag_resources(audit, row, report, held)
        elif len(row.segments) > 1 and _outline(audit, row.segments) != _outline(audit, segments):
            audit.flag("progress", key, "has other segments than were reported")
        row.resources, row.segments = held, segments or [Segment(row.start, row.end, tuple(held))]
    row.place = report.place


def _outline(audit: Audit, segments: Sequence[Segment]) -> list[tuple[int, int, list[str]]]:
    return [(start, end, sorted(audit.resources.known(held))) for start, end, held in segments]


def _check_running(audit: Audit, key: OperationKey, report: Progress) -> None:
    """Work that its own resources can never end may start over, as ordinary open work."""
    row, held = audit.rows.get(key), audit.resources.known(report.resources)
    in_place = row is not None and (row.machine, row.start) == (report.machine, report.start)
    keeps_resources = row is not None and not Counter(held) - Counter(row.resources)
    end = fitting_end(audit, report, row) if row and in_place and keeps_resources else None
    if end is None or (row and end != row.end and row.start >= audit.shop.now):
        end = _end_as_reported(audit, key, report, held)
    if end is None:
        audit.takers.pop(key, None)
        return
    audit.started.add(key)
    before = len(audit.violations)
    _compare(audit, key, report, end)
    if row is None:
        return
    wanted = audit.resources.for_work(row.step, audit.open_time(report.machine).machine)
    shown = audit.resources.known(row.resources)
    # A need may stay without a guess, since there may be nobody to name.
    guessed = filled(wanted, Counter(shown)) - filled(wanted, Counter(held))
    if not keeps_resources or guessed != len(shown) - len(held):
        _flag_resources(audit, row, report, held)
        row.resources, row.segments = held, [Segment(row.start, row.end, tuple(held))]
    elif len(audit.violations) == before:
        check_segments(audit, report, row)
    row.place = report.place


def _end_as_reported(audit: Audit, key: OperationKey, report: Progress, held: Sequence[str]) -> int | None:
    """None if it may have to start over, which can depend on a guess at who does it, or on its lots."""
    open_time = audit.open_time(report.machine, held)
    by = audit.resources.by_ticks(audit.steps[key], open_time.machine)
    if key in audit.takers and open_time.closes < math.inf:
        return None
    if by and by.keys().isdisjoint(held) and report.remaining is None:
        slowest = open_time.earliest_run(report.start, max(by.values()))
        if slowest is None:
            return None
    return min(ends_if_kept(audit, report, held), default=None)


def _flag_resources(audit: Audit, row: Placement, report: Progress, reported: Sequence[str]) -> None:
    shown = listed(audit.resources.known(row.resources))
    fault = f"is {report.status} with {listed(reported)}, but the schedule has it with {shown}"
    audit.flag("progress", row.key, fault)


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
