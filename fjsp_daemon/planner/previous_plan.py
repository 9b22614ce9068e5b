"""An earlier plan, or only its rows, as seen from the shop of today."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from fjsp_daemon.plan import CarryOver, Plan
from fjsp_daemon.planner.segments import end_of, stretched, with_segments
from fjsp_daemon.shop_state import ShopState
from fjsp_daemon.time.joint_time import joint_time
from fjsp_daemon.time.open_time import OpenTime
from fjsp_daemon.time.timescale import DAY, SECONDS_PER_UNIT
from fjsp_solver import (
    MAX_TICKS,
    Downtime,
    Machine,
    OperationKey,
    Progress,
    Resource,
    Schedule,
    ScheduledOperation,
    Segment,
    Status,
)


class Placed(NamedTuple):
    """A row that has a machine and times."""

    key: OperationKey
    machine: str
    start: int
    end: int
    setup_start: int | None
    status: Status
    resources: tuple[str, ...] = ()
    setup_resources: tuple[str, ...] = ()
    place: int | None = None
    segments: tuple[Segment, ...] = ()
    setup_segments: tuple[Segment, ...] = ()

    @property
    def begins(self) -> int:
        """With its setup, if it has one."""
        return self.start if self.setup_start is None else self.setup_start

    @property
    def work(self) -> tuple[Segment, ...]:
        """At least one segment."""
        return self.segments or (Segment(self.start, self.end, self.resources),)

    @property
    def setup(self) -> tuple[Segment, ...]:
        """At least one segment, which is empty if it has no setup."""
        return self.setup_segments or (Segment(self.begins, self.start, self.setup_resources),)

    def as_fact(self, end: int | None, now: int) -> Progress:
        """Running, unless it has an end."""
        fact = Progress(
            *self.key,
            "running" if end is None else "done",
            self.machine,
            self.start,
            end=end,
            setup_start=self.setup_start,
            resources=self.resources,
            setup_resources=self.setup_resources,
            place=self.place,
        )
        if not self.segments:
            return fact
        return with_segments(fact, stretched(self.segments, self.start, end_of(fact)), now)


def has_started(row: Placed | ScheduledOperation) -> bool:
    return row.status in ("running", "done")


def long_done(row: Placed | None, state: ShopState, now: int) -> bool:
    """Doubts about such work have been shown, and no longer bear on the plan."""
    return row is not None and row.status == "done" and row.end + state.timescale.ticks(DAY) < now


def passed_time(row: Placed) -> int:
    """The instant that the clock must have reached for this started row to be true."""
    return row.end if row.status == "done" else row.start


def placed_rows(rows: Schedule) -> dict[OperationKey, Placed]:
    """All but the blocked rows, by start; ties stay as listed."""
    placed = [
        Placed(
            row.key,
            row.machine,
            row.start,
            row.end,
            row.setup_start,
            row.status,
            row.resources,
            row.setup_resources,
            row.place,
            row.segments,
            row.setup_segments,
        )
        for row in rows
        if row.machine is not None and row.start is not None and row.end is not None
    ]
    return {row.key: row for row in sorted(placed, key=lambda row: row.start)}


@dataclass(frozen=True, slots=True)
class PreviousPlan:
    rows: Schedule = ()
    placed: Mapping[OperationKey, Placed] = field(default_factory=dict)
    """The rows whose times mean something on the shop's time line."""
    now: int = -MAX_TICKS
    plan: Plan | None = None
    """None if only rows were given, or if the plan counts in other ticks."""

    @property
    def carry_over(self) -> CarryOver:
        return self.plan.carry_over if self.plan else CarryOver()

    def open_time(self, holders: Sequence[Machine | Resource]) -> OpenTime | None:
        """Their joint time with the downtime that the plan allowed for, if that is known."""
        if self.plan is None:
            return None
        outages = {old.id: old.downtime for old in self.plan.machines}
        outages |= {old.id: old.downtime for old in self.plan.resources}
        if any(each.id not in outages for each in holders):
            return None
        return joint_time(
            [
                OpenTime(each.calendar, [Downtime(d.start, d.end) for d in outages[each.id]])
                for each in holders
            ]
        )


def previous_plan(earlier: Plan | Schedule | None, state: ShopState, now: int) -> PreviousPlan:
    if earlier is None:
        return PreviousPlan()
    if not isinstance(earlier, Plan):
        placed = placed_rows(earlier)
        passed = (passed_time(row) for row in placed.values() if has_started(row))
        return PreviousPlan(earlier, placed, max(passed, default=-MAX_TICKS))
    if earlier.timescale.dated != state.timescale.dated:
        return PreviousPlan([_without_times(row, now) for row in earlier.operations])
    if (ratio := _unit_ratio(earlier, state)) != 1:
        rows = [_scaled(row, ratio) for row in earlier.operations]
        return PreviousPlan(rows, placed_rows(rows), math.floor(earlier.now * ratio))
    return PreviousPlan(earlier.operations, placed_rows(earlier.operations), earlier.now, earlier)


def _without_times(row: ScheduledOperation, now: int) -> ScheduledOperation:
    """Rows that tie run in the order listed, so machines and order are still worth starting from."""
    if row.machine is None:
        return row
    return replace(
        row, start=now, end=now, setup_start=None, status="planned", segments=(), setup_segments=()
    )


def _unit_ratio(plan: Plan, state: ShopState) -> Fraction:
    """Today's ticks in one of the plan's. A dated shop's are seconds in any unit and time zone.

    A plain shop's new unit may convert its numbers or only rename them, which its durations give away.
    """
    ratio = Fraction(SECONDS_PER_UNIT[plan.timescale.unit], SECONDS_PER_UNIT[state.timescale.unit])
    if ratio == 1 or state.timescale.dated:
        return Fraction(1)
    then = {(job.id, step.id): step.durations for job in plan.jobs for step in job.operations}
    steps = ((then.get((job.id, step.id), {}), step) for job in state.shop.jobs for step in job.operations)
    pairs = [(old[name], new) for old, step in steps for name, new in step.durations.items() if name in old]
    converted = sum(abs(new - old * ratio) < abs(new - old) for old, new in pairs if old)
    return ratio if 2 * converted > sum(bool(old) for old, _ in pairs) else Fraction(1)


def _scaled(row: ScheduledOperation, ratio: Fraction) -> ScheduledOperation:
    start, end, setup = (t and math.ceil(t * ratio) for t in (row.start, row.end, row.setup_start))
    work, setting_up = (
        tuple(s._replace(start=math.ceil(s.start * ratio), end=math.ceil(s.end * ratio)) for s in segments)
        for segments in (row.segments, row.setup_segments)
    )
    return replace(row, start=start, end=end, setup_start=setup, segments=work, setup_segments=setting_up)
