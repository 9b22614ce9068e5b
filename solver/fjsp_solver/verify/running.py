"""Running work: its past is as reported, and from now on it is timed like any work."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from fjsp_solver.model import Progress, Segment
from fjsp_solver.verify.audit import Audit, Placement, listed
from fjsp_solver.verify.needs import filled
from fjsp_solver.verify.segments import check_changes, left_for_last, may_leave, nearest_work, worked


def reported_past(audit: Audit, report: Progress, held: Sequence[str]) -> list[Segment]:
    """Who has had it until now, with `held` as those who have it. There is at least one segment."""
    now = max(audit.shop.now, report.start)
    guesses = Counter(held) - Counter(report.resources)
    past = [
        Segment(start, min(end, now), tuple((Counter(audit.resources.known(names)) | guesses).elements()))
        for start, end, names in report.segments
        if start < now
    ]
    return past or [Segment(report.start, now, tuple(held))]


def ends_if_kept(audit: Audit, report: Progress, held: Sequence[str]) -> list[int]:
    """Each end that it could have if `held` finished it."""
    past = reported_past(audit, report, held)
    now = max(audit.shop.now, report.start)
    last, options = _work_left(audit, report, [*past, Segment(now, now, tuple(held))], held)
    open_time = audit.open_time(report.machine, held)
    runs = [open_time.earliest_run(last.start, max(0, work)) for work, _ in options]
    return [run[1] for run in runs if run and run[1] <= open_time.closes]


def _work_left(
    audit: Audit, report: Progress, segments: Sequence[Segment], held: Sequence[str]
) -> tuple[Segment, list[tuple[int, int]]]:
    """The part of the last segment that counts, and the ticks that may be left for it with their work time.

    Nothing says at whose pace `remaining` was reported, so it may be that of anyone who has had the work.
    """
    now, since, paces = audit.shop.now, report.start, [segments[0].resources]
    if report.remaining is not None:
        since = max(since, now if report.reported_at is None else report.reported_at)
        paces = [tuple(held), *(each.resources for each in segments if each.start < now and since < now)]
    counted = [Segment(max(start, since), max(end, since), names) for start, end, names in segments]
    counted = [*(each for each in counted[:-1] if each.start < each.end), counted[-1]]
    step = audit.steps[report.job, report.operation]
    # Work that stands may first be given to one who never gets to it. That rounds it up at his pace.
    others = step.by.get(report.machine, {}).values() if step.by and len(segments) > 1 else ()
    options = []
    for pace in dict.fromkeys(paces):
        left = left_for_last(audit, step, report.machine, counted, pace, report.remaining)
        if fastest := min(others, default=0):
            left = {
                time: (least, most - (-time // fastest) * (most > 0)) for time, (least, most) in left.items()
            }
        options += [nearest_work(audit, report.machine, counted[-1], dict([each])) for each in left.items()]
    return counted[-1], options


def fitting_end(audit: Audit, report: Progress, row: Placement) -> int | None:
    """The end that goes with the row's segments, its own if possible. None if they can never end it."""
    last, options = _work_left(audit, report, row.segments, row.resources)
    open_time, now = audit.open_time(row.machine, last.resources), audit.shop.now
    closes, found = audit.open_time(row.machine, audit.lasting_part(row.step, last.resources)).closes, {}
    for work, time in options:
        if run := open_time.earliest_run(last.start, max(0, work)):
            end = max(now, run[1] if work >= 0 or len(row.segments) == 1 or last.start <= now else now)
            end = max(end, row.end) if row.key in audit.takers else end
            if end <= closes:
                found[end] = time
    if not found:
        return None
    end = row.end if row.end in found else min(found)
    audit.started_work[row.key] = found[end]
    if row.key in audit.takers:
        audit.takers[row.key] = max(0, _idle_ticks(audit, report, row))
    return end


def _idle_ticks(audit: Audit, report: Progress, row: Placement) -> int:
    last = row.segments[-1]
    _, options = _work_left(audit, report, [*row.segments, last._replace(start=last.end)], row.resources)
    return -min(work for work, _ in options)


def check_segments(audit: Audit, report: Progress, row: Placement) -> None:
    if len(row.segments) == 1 and not report.segments and row.segments[0].resources == row.resources:
        return
    now, past = audit.shop.now, reported_past(audit, report, row.resources)
    # A resource that is only guessed need not have had a part in the segments that were reported.
    told = reported_past(audit, report, ()) if any(each[0] < now for each in report.segments) else past
    if (differs := _first_difference(audit, row, told)) is not None:
        audit.flag("progress", row.key, f"has other segments at {audit.time(differs)} than were reported")
        return
    begun = [each for each in row.segments if each.start < now]
    present = Segment(*begun[-1][:2], tuple(row.resources)) if begun else past[-1]
    future = row.segments[len(begun) :]
    wanted = audit.resources.for_work(row.step, audit.open_time(row.machine).machine)
    met = filled(wanted, Counter(row.resources))
    for start, _, held in future:
        if filled(wanted, Counter(held)) < met or len(held) > max(len(wanted), len(row.resources)):
            fault = f"has {listed(held)} from {audit.time(start)}, who cannot carry on for"
            audit.flag("resource", row.key, f"{fault} {listed(row.resources)}")
            return
    stands = past[-1].end < now or row.key in audit.takers or may_leave(audit, row, row.resources, now, now)
    if stands and future and _same_equipment(audit, present, future[0]):
        # Its operators are free, so any may resume it at any time.
        check_changes(audit, row, future)
    else:
        check_changes(audit, row, [present, *future])


def _same_equipment(audit: Audit, first: Segment, second: Segment) -> bool:
    before, after = Counter(first.resources), Counter(second.resources)
    return audit.resources.operators.issuperset((before - after) + (after - before))


def _first_difference(audit: Audit, row: Placement, past: Sequence[Segment]) -> int | None:
    """Closed time may count to a segment or not, and overdue work goes on until now."""
    now = audit.shop.now
    edges = {edge for each in (*past, *row.segments) for edge in each[:2] if row.start <= edge < now}
    for start, end in pairwise([*sorted(edges), now]):
        reported, shown = (
            next((each.resources for each in segments if each.start <= start < each.end), None)
            for segments in (past, row.segments)
        )
        if shown is not None and start >= past[-1].end and row.end == now:
            reported = past[-1].resources
        if reported is not None and shown is not None and not Counter(reported) - Counter(shown):
            continue
        either = [Segment(start, end, held) for held in (reported, shown) if held is not None]
        if worked(audit, row.machine, either):
            return start
    return None
