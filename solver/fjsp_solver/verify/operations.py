"""Each operation on its own: one complete row, a machine that can do it, and the open time it takes."""

from fjsp_solver.model import OperationKey
from fjsp_solver.schedule import Schedule, ScheduledOperation
from fjsp_solver.verify.audit import Audit, Placement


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
        audit.rows[key] = Placement(key, audit.steps[key], row.machine, row.start, row.end, row.setup_start)


def check_work(audit: Audit) -> None:
    now = audit.shop.now
    for key, row in audit.rows.items():
        if key in audit.started:
            continue
        if row.start < now:
            audit.flag("now", key, f"starts at {audit.time(row.start)}, but it is already {audit.time(now)}")
        if row.machine in row.step.durations:
            _check_time(audit, row, row.step.durations[row.machine])
        else:
            eligible = ", ".join(row.step.durations)
            audit.flag("eligibility", key, f"is on {row.machine}, but can only run on {eligible}")


def _check_time(audit: Audit, row: Placement, work: int) -> None:
    time, machine = audit.time, row.machine
    needed = audit.open_time(machine).earliest_run(row.start, work)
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
    elif needed[1] != row.end:
        fault = f"ends at {time(row.end)}, but from {time(row.start)} its work on {machine} lasts"
        audit.flag("duration", row.key, f"{fault} until {time(needed[1])}")
