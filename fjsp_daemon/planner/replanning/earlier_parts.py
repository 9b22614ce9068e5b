"""What was worked on before an operation was paused, or had to start over. Its row shows only the rest."""

from collections.abc import Iterator
from dataclasses import replace

from fjsp_daemon.plan import PlannedJob
from fjsp_daemon.planner.previous_plan import Placed, placed_rows
from fjsp_daemon.planner.segments import stretched
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.situation import Situation
from fjsp_daemon.planner.tracking.reports import key_of
from fjsp_daemon.shop_state import OperationDetails
from fjsp_solver import OperationKey, Schedule, ScheduledOperation


def earlier_parts(situation: Situation, schedule: Schedule) -> tuple[ScheduledOperation, ...]:
    """By start. A part is forgotten if its operation's row comes to cover it again."""
    last, rows = situation.published.plan, {row.key: row for row in schedule}
    parts = {(part.key, part.start): part for part in (last.earlier_parts if last else ())}
    left = [old for old in _begun(situation) if old.key in rows and rows[old.key].start != old.start]
    index, placed = ShopIndex(situation.shop), placed_rows(schedule if left else ())
    for old in left:
        end = _put_aside_at(old, index, situation.shop.now)
        if end is not None and end > old.start and (old.key, old.start) not in parts:
            if index.capacity(old.machine) == 1:
                later = (row.begins for row in placed.values() if row.machine == old.machine)
                end = min([end, *(begins for begins in later if begins > old.start)])
            parts[old.key, old.start] = _as_done(old, end)
    kept = (part for part in parts.values() if part.key in rows and _is_after(rows[part.key], part.end))
    return tuple(sorted(kept, key=lambda part: part.start or 0))


def with_quantities_left(
    jobs: tuple[PlannedJob, ...], situation: Situation, schedule: Schedule
) -> tuple[PlannedJob, ...]:
    """Only where pieces were counted. A share that comes of `remaining` is no number to work to."""
    counted = {key_of(each) for each in situation.carry_over.paused if each.part and each.part.share_done}
    rows = {row.key: row for row in schedule if row.key in counted}

    def left(job: PlannedJob) -> Iterator[tuple[str, OperationDetails]]:
        for step in job.operations:
            if (row := rows.get((job.id, step.id))) and step.quantity_done and _is_after(row, step.paused_at):
                details = job.details.get(step.id, OperationDetails())
                pieces = (details.quantity or job.quantity or 1) * (1 - step.quantity_done / step.quantity)
                yield step.id, replace(details, quantity_left=round(pieces, 6))

    paused = {job for job, _ in rows}
    return tuple(
        replace(job, details={**job.details, **dict(left(job))}) if job.id in paused else job for job in jobs
    )


def _begun(situation: Situation) -> list[Placed]:
    """As the last plan had it, or else as the report of its pause tells."""
    now, assumed = situation.shop.now, situation.state.tracking == "assumed"
    begun: dict[OperationKey, Placed] = {
        row.key: row
        for row in situation.published.placed.values()
        if row.status == "running" or (assumed and row.status != "done" and row.start < now)
    }
    for report in situation.carry_over.paused:
        key, part = key_of(report), report.part
        if part and part.machine and part.start is not None and key not in begun:
            begun[key] = Placed(key, part.machine, part.start, now, None, "running", part.resources)
    return list(begun.values())


def _put_aside_at(old: Placed, index: ShopIndex, now: int) -> int | None:
    """None if nothing has stopped it, as when its start was only corrected."""
    holders = index.holders(old.machine, old.resources)
    stops = [down.start for each in holders for down in each.downtime if down.end is None]
    for times in (stops, [index.operations[old.key].paused_at]):
        if found := [time for time in times if time is not None and time > old.start]:
            return min(*found, old.end, now)
    return None


def _as_done(old: Placed, end: int) -> ScheduledOperation:
    work = stretched(old.work, old.start, min(end, max(each.end for each in old.work if each.start < end)))
    return ScheduledOperation(
        *old.key,
        old.machine,
        old.start,
        work[-1].end,
        old.setup_start,
        "done",
        work[0].resources,
        old.setup_resources,
        old.place,
        tuple(work) if len(work) > 1 else (),
        old.setup_segments,
    )


def _is_after(row: ScheduledOperation, time: int | None) -> bool:
    return row.start is None or (time is not None and row.start >= time)
