"""An earlier plan, or only its rows, as seen from the shop of today."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from fjsp_daemon.plan import Memory, Plan
from fjsp_daemon.timescale import Timescale
from fjsp_solver import MAX_TICKS, OperationKey, Schedule, ScheduledOperation, Status


class Placed(NamedTuple):
    """A row that has a machine and times."""

    key: OperationKey
    machine: str
    start: int
    end: int
    setup_start: int | None
    status: Status


def has_started(row: Placed | ScheduledOperation) -> bool:
    return row.status in ("running", "done")


def passed_time(row: Placed) -> int:
    """The instant that the clock must have reached for this started row to be true."""
    return row.end if row.status == "done" else row.start


def placed_rows(rows: Schedule) -> dict[OperationKey, Placed]:
    """All but the blocked rows, by start; ties stay as listed."""
    placed = [
        Placed(row.key, row.machine, row.start, row.end, row.setup_start, row.status)
        for row in rows
        if row.machine is not None and row.start is not None and row.end is not None
    ]
    return {row.key: row for row in sorted(placed, key=lambda row: row.start)}


@dataclass(frozen=True, slots=True)
class Precedent:
    rows: Schedule = ()
    placed: Mapping[OperationKey, Placed] = field(default_factory=dict)
    """The rows whose times mean something on the shop's time line."""
    now: int = -MAX_TICKS
    plan: Plan | None = None
    """None if only rows were given, or if the plan is of another time line."""

    @property
    def memory(self) -> Memory:
        return self.plan.memory if self.plan else Memory()


def recall(earlier: Plan | Schedule | None, timescale: Timescale, now: int) -> Precedent:
    """Another unit or time zone leaves every tick as it is: only plain and dated times do not compare."""
    if earlier is None:
        return Precedent()
    if not isinstance(earlier, Plan):
        placed = placed_rows(earlier)
        passed = (passed_time(row) for row in placed.values() if has_started(row))
        return Precedent(earlier, placed, max(passed, default=-MAX_TICKS))
    if earlier.timescale.dated != timescale.dated:
        return Precedent([_without_times(row, now) for row in earlier.operations])
    return Precedent(earlier.operations, placed_rows(earlier.operations), earlier.now, earlier)


def _without_times(row: ScheduledOperation, now: int) -> ScheduledOperation:
    """Rows that tie run in the order listed, so machines and order are still worth starting from."""
    if row.machine is None:
        return row
    return replace(row, start=now, end=now, setup_start=None, status="planned")
