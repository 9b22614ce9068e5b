"""How a schedule differs from the last final plan."""

from collections import Counter
from collections.abc import Iterator

from fjsp_daemon.plan import Change
from fjsp_daemon.planner.previous_plan import PreviousPlan
from fjsp_solver import Schedule, ScheduledOperation


def has_moved(old: ScheduledOperation, new: ScheduledOperation) -> bool:
    """To another machine, operator, tool or setter. Another place, or a setup more or less, is no move."""
    if new.status == "done" and old.machine == new.machine:  # It shows only those that are known.
        return bool(Counter(new.resources) - Counter(old.resources)) and bool(old.resources)
    setters = old.setup_resources, new.setup_resources
    return (
        old.machine != new.machine
        or sorted(old.resources) != sorted(new.resources)
        or (all(setters) and sorted(setters[0]) != sorted(setters[1]))
    )


def changes_since(final: PreviousPlan, schedule: Schedule) -> Iterator[Change]:
    """Work that becomes blocked, or stops being so, counts as moved. A new status alone is no change."""
    left = {row.key: row for row in final.rows}
    for row in schedule:
        old = left.pop(row.key, None)
        before = old if final.placed or old is None or old.machine is None else None
        if old is None:
            yield Change(kind="added", job=row.job, operation=row.operation)
        elif has_moved(old, row):
            yield Change(kind="moved", job=row.job, operation=row.operation, before=before)
        elif (old.start, old.end) != (row.start, row.end):
            yield Change(kind="shifted", job=row.job, operation=row.operation, before=before)
    for old in left.values():
        before = old if final.placed or old.machine is None else None
        yield Change(kind="removed", job=old.job, operation=old.operation, before=before)
