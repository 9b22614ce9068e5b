"""How a schedule differs from the last final plan."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_

from fjsp_daemon.plan import Change
from fjsp_daemon.planner.previous_plan import PreviousPlan
from fjsp_solver import Schedule, ScheduledOperation, Segment


def has_moved(old: ScheduledOperation, new: ScheduledOperation) -> bool:
    """To another machine, operator, tool or setter. Another place, or a setup more or less, is no move.

    Nor is a planned hand-over that has come about, or that is no longer needed.
    """
    if old.machine != new.machine:
        return True
    then, now = (_crews(row.resources, row.segments) for row in (old, new))
    if new.status == "done":  # It shows only those that are known.
        return bool(old.resources) and _has_newcomers(then, now)
    setters = [_crews(row.setup_resources, row.setup_segments) for row in (old, new)]
    set_up = old.setup_resources and new.setup_resources
    return _differ(then, now) or bool(set_up and _differ(*setters))


def _crews(resources: Sequence[str], segments: Sequence[Segment]) -> list[Counter[str]]:
    return [Counter(segment.resources) for segment in segments] or [Counter(resources)]


def _differ(then: Sequence[Counter[str]], now: Sequence[Counter[str]]) -> bool:
    return then[0] != now[0] or _has_newcomers(then, now)


def _has_newcomers(then: Sequence[Counter[str]], now: Sequence[Counter[str]]) -> bool:
    return bool(reduce(or_, now) - reduce(or_, then))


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
