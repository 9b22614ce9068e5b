"""Each operation has exactly one row, and that row is complete."""

from fjsp_solver.model import OperationKey
from fjsp_solver.schedule import Schedule, ScheduledOperation
from fjsp_solver.verify.audit import Audit, Run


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
        audit.runs[key] = Run(key, audit.steps[key], row.machine, row.start, row.end, row.setup_start)
