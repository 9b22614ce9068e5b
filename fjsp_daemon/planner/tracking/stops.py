"""Running work that has met a stop without an end. If its report says how much is made, it is paused work."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import fjsp_solver
from fjsp_daemon.planner.previous_plan import Placed, PreviousPlan
from fjsp_daemon.planner.segments import NOT_YET, holders_at, segments_of
from fjsp_daemon.planner.shop_edits import with_progress
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.reports import key_of, tells_amount
from fjsp_daemon.shop_state import PartLeft, ProgressReport, ShopState
from fjsp_solver import OperationKey, Progress, Shop

Stops = Mapping[OperationKey, ProgressReport]
"""The reports of paused work that stand in for those of running work."""


def with_stops(state: ShopState, stops: Stops) -> ShopState:
    return replace(state, progress=tuple(stops.get(key_of(report), report) for report in state.progress))


def new_stops(state: ShopState, shop: Shop, index: ShopIndex, facts: Sequence[Progress], now: int) -> Stops:
    """Only the solver can tell whether the work ends in time, or someone else can carry on."""
    measured = {key_of(r): r for r in state.progress if tells_amount(r)}
    at_risk = [
        fact
        for fact in facts
        if fact.status == "running"
        and key_of(fact) in measured
        and _gone(index, fact.machine, fact.resources)
    ]
    if not at_risk:
        return {}
    jobs = [
        replace(job, operations=[replace(step, after=()) for step in job.operations])
        for job in shop.jobs
        if any(fact.job == job.id for fact in at_risk)
    ]
    known = {job.id for job in jobs}
    shop = with_progress(replace(shop, jobs=jobs, pins=()), (f for f in facts if f.job in known), now)
    going_on = {row.key for row in fjsp_solver.repair(shop, None).schedule if row.status == "running"}
    stops = {}
    for fact in at_risk:
        if (key := key_of(fact)) not in going_on:
            holders = holders_at(
                segments_of(fact),
                now if fact.reported_at is None else fact.reported_at,
                measured[key].resources,
            )
            stops[key] = _as_paused(measured[key], fact.machine, fact.start, holders)
    return stops


def earlier_stops(state: ShopState, last: PreviousPlan, now: int) -> Stops:
    """They hold until the work is reported elsewhere or can go on where it was.

    It cannot once its rest has begun, or its machine has gone on to other work.
    """
    if not last.carry_over.stopped:
        return {}
    index, stops = ShopIndex(state.shop), {}
    reports = {key_of(report): report for report in state.progress if report.status == "running"}
    begun = [row for row in last.placed.values() if row.begins < now]
    rest_begun = {row.key for row in last.carry_over.withdrawn} | {row.key for row in begun}
    for stop in last.carry_over.stopped:
        key, part = key_of(stop), stop.part
        assert part is not None and part.machine is not None
        if (report := reports.get(key)) is None or not _is_of(report, part):
            continue
        left = key in rest_begun or _has_gone_on(index, part, begun)
        if _gone(index, part.machine, part.resources) or (state.tracking == "assumed" and left):
            today = _as_paused(report, part.machine, part.start, part.resources)
            stops[key] = today if tells_amount(report) and today.part != part else stop
    return stops


def stops_shown(state: ShopState, rows: Mapping[OperationKey, Placed]) -> Stops:
    """Those that a schedule has allowed for, by moving work that something has stopped."""
    index, stops = ShopIndex(state.shop), {}
    for report in (report for report in state.progress if tells_amount(report)):
        row, step = rows.get(key_of(report)), index.operations[key_of(report)]
        since = next(t for t in (report.start, report.reported_at, 0) if t is not None)
        stays = row and report.machine in (None, row.machine)
        if row and stays and (row.start == since or (report.start is None and row.start < since)):
            continue
        for machine in [report.machine] if report.machine else step.durations:
            able = [name for need in index.needs.of_work(step, index.machine(machine)) for name in need]
            held = [*report.resources, *able]
            over = state.tracking == "assumed" and index.open_time(machine, held).down(since, NOT_YET)
            if over or _gone(index, machine, held):
                stops[key_of(report)] = _as_paused(report, machine, report.start, report.resources)
                break
    return stops


def stop_warnings(stops: Stops, index: ShopIndex, facts: Iterable[Progress]) -> Iterator[str]:
    started = {key_of(fact) for fact in facts if fact.status != "setup"} if stops else ()
    for (job, operation), stop in stops.items():
        assert stop.part is not None and stop.part.machine is not None
        if (job, operation) not in started and (gone := _gone(index, stop.part.machine, stop.part.resources)):
            yield (
                f"Job {job} operation {operation} cannot end on {stop.part.machine} as it is: {gone} is down "
                "until further notice. What is reported as made is kept, and the rest is planned again."
            )


def _gone(index: ShopIndex, machine: str, resources: Iterable[str]) -> str | None:
    """The first of these that has left the shop, or that is or will be down until further notice."""
    if machine not in index.machines:
        return machine
    return next((name for name in (machine, *resources) if index.is_gone(name, NOT_YET)), None)


def _has_gone_on(index: ShopIndex, part: PartLeft, begun: Iterable[Placed]) -> bool:
    if part.machine not in index.machines or index.capacity(part.machine) != 1 or part.start is None:
        return False
    return any(row.machine == part.machine and row.begins > part.start for row in begun)


def _is_of(report: ProgressReport, part: PartLeft) -> bool:
    same_place = report.machine in (None, part.machine) and report.start in (None, part.start)
    return same_place and {*report.resources} <= {*part.resources}


def _as_paused(
    report: ProgressReport, machine: str, start: int | None, resources: Sequence[str]
) -> ProgressReport:
    part = PartLeft(
        machine=machine,
        start=start,
        resources=tuple(resources),
        remaining=report.remaining,
        pieces_left=report.pieces_left,
        share_done=report.share_done,
    )
    return ProgressReport(
        job=report.job, operation=report.operation, status="open", reported_at=report.reported_at, part=part
    )
