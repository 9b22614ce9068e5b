"""Each operation on its own: one complete row, a machine and resources for it, and its open time."""

from fjsp_solver.model import Machine, OperationKey, Segment
from fjsp_solver.schedule import Schedule, ScheduledOperation
from fjsp_solver.verify.audit import Audit, Placement, listed, together
from fjsp_solver.verify.needs import fills_exactly, scaled, unit_names
from fjsp_solver.verify.segments import check_changes, form_fault, left_for_last, nearest_work, worked


def match_rows(audit: Audit, schedule: Schedule) -> None:
    seen: set[OperationKey] = set()
    for row in schedule:
        key = row.key
        if key not in audit.steps:
            audit.flag("unknown", key, "is in the schedule but not in the shop")
        elif key in seen:
            audit.flag("duplicate", key, "is in the schedule more than once")
        else:
            seen.add(key)
            _accept(audit, key, row)
    for key in audit.steps:
        if key not in seen:
            audit.flag("missing", key, "is missing from the schedule")


def _accept(audit: Audit, key: OperationKey, row: ScheduledOperation) -> None:
    if row.machine is None and row.start is None and row.end is None and row.setup_start is None:
        audit.blocked.add(key)
    elif row.status == "blocked":
        audit.flag("malformed", key, "is marked as blocked but has a machine or a time")
    elif row.machine is None or row.start is None or row.end is None:
        audit.flag("malformed", key, "lacks its machine, its start or its end")
    elif row.end < row.start:
        start, end = audit.time(row.start), audit.time(row.end)
        audit.flag("malformed", key, f"ends at {end}, before its start at {start}")
    elif (row.segments or row.setup_segments) and (fault := _segment_fault(audit, row, row.start, row.end)):
        audit.flag("malformed", key, fault)
    else:
        audit.rows[key] = Placement(
            key,
            audit.steps[key],
            row.machine,
            row.start,
            row.end,
            row.setup_segments[0].start if row.setup_segments else row.setup_start,
            row.resources,
            row.setup_resources,
            row.place,
            row.segments or (Segment(row.start, row.end, row.resources),),
            row.setup_segments,
        )


def _segment_fault(audit: Audit, row: ScheduledOperation, start: int, end: int) -> str | None:
    """Those of done work, and of the setup of started work, are only copied from a report."""
    report = audit.reports.get(row.key)
    status = report.status if report and (report.machine, report.start) == (row.machine, start) else None
    if row.segments and status != "done" and (fault := form_fault(audit, row.segments, start, end)):
        return f"has segments {fault}"
    if row.setup_segments and status not in ("running", "done"):
        begin = row.setup_segments[0].start if row.setup_start is None else row.setup_start
        if fault := form_fault(audit, row.setup_segments, begin, min(start, row.setup_segments[-1].end)):
            return f"has setup segments {fault}"
    return None


def check_work(audit: Audit) -> None:
    now = audit.shop.now
    for key, row in audit.rows.items():
        if key in audit.started:
            continue
        if row.start < now:
            audit.flag("now", key, f"starts at {audit.time(row.start)}, but it is already {audit.time(now)}")
        step, open_time, segments = row.step, audit.open_time(row.machine), row.segments
        machine = open_time.machine
        if row.machine not in step.durations:
            audit.flag(
                "eligibility", key, f"is on {row.machine}, but can only run on {', '.join(step.durations)}"
            )
        elif not (
            row.resources or step.needs or step.by or machine.needs or segments[0].resources or segments[1:]
        ):
            work = scaled(step.durations[row.machine], machine)
            if open_time.earliest_run(row.start, work) != (row.start, row.end) or not step.interruptible:
                _check_time(audit, row, work)
        elif _check_needs(audit, row, machine):
            left = left_for_last(audit, step, row.machine, segments, row.resources)
            work, _ = nearest_work(audit, row.machine, segments[-1], left)
            if _check_time(audit, row, work):
                check_changes(audit, row, segments)


def _check_needs(audit: Audit, row: Placement, machine: Machine) -> bool:
    first, wanted = row.segments[0].resources, audit.resources.for_work(row.step, machine)
    if first != row.resources and sorted(first) != sorted(row.resources):
        fault = f"has {listed(row.resources)}, but its first segment has {listed(first)}"
        audit.flag("malformed", row.key, fault)
        return False
    for start, _, held in row.segments:
        if not fills_exactly(wanted, held):
            needed = unit_names(row.step.needs, machine.needs)
            if by := (row.step.by or {}).get(machine.id):
                needed.append(f"one of {', '.join(by)}")
            since = f" from {audit.time(start)}" if start > row.start else ""
            fault = f"has {listed(held)}{since}, but on {machine.id} it needs {listed(needed)}"
            audit.flag("resource", row.key, fault)
            return False
    return True


def _check_time(audit: Audit, row: Placement, work: int) -> bool:
    """`work` is what is left for the last segment."""
    first, last, time = row.segments[0], row.segments[-1], audit.time
    needed = begun = audit.open_time(row.machine, last.resources).earliest_run(last.start, work)
    if len(row.segments) > 1:
        begun = audit.open_time(row.machine, first.resources).earliest_run(row.start, 1)
    if needed is None or begun is None:
        machine = together(row.machine, (last if needed is None else first).resources)
        audit.flag(
            "calendar", row.key, f"starts at {time(row.start)}, but {machine} closes before it can end"
        )
    elif begun[0] != row.start:
        fault = f"when {together(row.machine, first.resources)} is closed until {time(begun[0])}"
        audit.flag("calendar", row.key, f"starts at {time(row.start)}, {fault}")
    elif not row.step.interruptible and needed[1] != row.start + work + worked(
        audit, row.machine, row.segments[:-1]
    ):
        fault = f"from {time(row.start)} {together(row.machine, first.resources)} is not open for long enough"
        audit.flag("interrupted", row.key, f"may not pause, but {fault}")
    elif needed[1] != row.end:
        fault = f"from {time(last.start)} its work on {together(row.machine, last.resources)} lasts"
        audit.flag("duration", row.key, f"ends at {time(row.end)}, but {fault} until {time(needed[1])}")
    else:
        return True
    return False
