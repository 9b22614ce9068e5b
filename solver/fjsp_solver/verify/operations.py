"""Each operation on its own: one complete row, a machine and resources for it, and its open time."""

from fjsp_solver.model import Machine, OperationKey
from fjsp_solver.schedule import Schedule, ScheduledOperation
from fjsp_solver.verify.audit import Audit, Placement, listed, together
from fjsp_solver.verify.needs import fills_exactly, scaled, unit_names
from fjsp_solver.verify.open_time import OpenTime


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
    else:
        audit.rows[key] = Placement(
            key,
            audit.steps[key],
            row.machine,
            row.start,
            row.end,
            row.setup_start,
            row.resources,
            row.setup_resources,
            row.place,
        )


def check_work(audit: Audit) -> None:
    now = audit.shop.now
    for key, row in audit.rows.items():
        if key in audit.started:
            continue
        if row.start < now:
            audit.flag("now", key, f"starts at {audit.time(row.start)}, but it is already {audit.time(now)}")
        step, open_time = row.step, audit.open_time(row.machine, row.resources)
        machine = open_time.machine
        if row.machine not in step.durations:
            audit.flag(
                "eligibility", key, f"is on {row.machine}, but can only run on {', '.join(step.durations)}"
            )
        elif not (row.resources or step.needs or step.by or machine.needs):
            _check_time(audit, row, open_time, scaled(step.durations[row.machine], machine))
        elif _check_needs(audit, row, machine):
            *others, work = audit.resources.work_times(step, machine, row.resources)
            fitting = (it for it in others if open_time.earliest_run(row.start, it) == (row.start, row.end))
            _check_time(audit, row, open_time, next(fitting, work))


def _check_needs(audit: Audit, row: Placement, machine: Machine) -> bool:
    if fills_exactly(audit.resources.for_work(row.step, machine), row.resources):
        return True
    needed = unit_names(row.step.needs, machine.needs)
    if by := (row.step.by or {}).get(machine.id):
        needed.append(f"one of {', '.join(by)}")
    audit.flag(
        "resource", row.key, f"has {listed(row.resources)}, but on {machine.id} it needs {listed(needed)}"
    )
    return False


def _check_time(audit: Audit, row: Placement, open_time: OpenTime, work: int) -> None:
    needed = open_time.earliest_run(row.start, work)
    if needed == (row.start, row.end) and (row.step.interruptible or row.end == row.start + work):
        return
    time, machine = audit.time, together(row.machine, row.resources)
    if needed is None:
        audit.flag(
            "calendar", row.key, f"starts at {time(row.start)}, but {machine} closes before it can end"
        )
    elif needed[0] != row.start:
        fault = f"starts at {time(row.start)}, when {machine} is closed until {time(needed[0])}"
        audit.flag("calendar", row.key, fault)
    elif needed[1] != row.start + work and not row.step.interruptible:
        fault = f"may not pause, but from {time(row.start)} {machine} is not open for long enough"
        audit.flag("interrupted", row.key, fault)
    else:
        fault = f"ends at {time(row.end)}, but from {time(row.start)} its work on {machine} lasts"
        audit.flag("duration", row.key, f"{fault} until {time(needed[1])}")
