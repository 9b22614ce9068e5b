"""How much is left of work that was paused, or whose finished pieces are reported."""

from collections.abc import Mapping
from dataclasses import replace

from fjsp_daemon.planner.machine_times import work_time
from fjsp_daemon.planner.previous_plan import PreviousPlan
from fjsp_daemon.planner.shop_edits import with_steps
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.incomplete_reports import likeliest_machine
from fjsp_daemon.planner.tracking.lots import fixed_share
from fjsp_daemon.planner.tracking.reports import is_same_part, key_of
from fjsp_daemon.shop_state import PartLeft, ProgressReport, ShopState
from fjsp_solver import Machine, Operation


def with_work_left(state: ShopState, last: PreviousPlan, now: int) -> ShopState:
    """A paused operation's times become those of its part left, and pieces left become a `remaining`."""
    if not any(report.part or report.pieces_left for report in state.progress):
        return state
    index, steps, reports = ShopIndex(state.shop), {}, []
    earlier = {key_of(report): report.part for report in last.carry_over.paused}
    jobs = last.plan.jobs if last.plan and earlier else ()
    paused_at = {(job.id, step.id): step.paused_at for job in jobs for step in job.operations}
    for report in state.progress:
        key = key_of(report)
        step, row = index.operations[key], last.placed.get(key)
        machine = report.machine or likeliest_machine(step, row)
        if (part := report.part) is not None:
            # A guess is kept, or the time left would be scaled anew whenever a plan moved the work.
            old = earlier.get(key)
            known = (
                old if old and is_same_part(replace(part, machine=part.machine or old.machine), old) else None
            )
            part = replace(part, machine=known.machine if known else part.machine or machine)
            since = (paused_at.get(key) if known else None, report.reported_at, _resumed_at(report), now)
            step = steps[key] = _step_left(step, part, min(t for t in since if t is not None), index)
            report = replace(report, part=part)
        reports.append(_with_remaining(report, step, index.machine(machine), index))
    return replace(state, shop=with_steps(state.shop, steps), progress=tuple(reports))


def _resumed_at(report: ProgressReport) -> int | None:
    """None if it gives no start, or that from before the pause."""
    first = report.part.start if report.part else None
    return None if report.start is None or (first is not None and report.start <= first) else report.start


def _step_left(step: Operation, part: PartLeft, paused_at: int, index: ShopIndex) -> Operation:
    """`remaining` is real time, on the machine and with the resources that the work had."""
    if part.remaining is None and part.pieces_left is None:
        return step
    machine, pieces_left = index.machine(part.machine or ""), dict(part.pieces_left or ())
    whole = work_time(index.needs.given_times(step, machine, part.resources)[0], machine)

    def left(ticks: int, name: str) -> int:
        if part.remaining is not None:
            return _share(ticks, part.remaining, whole)
        return _share(ticks, pieces_left[name], step.durations[name])

    by = step.by and {
        name: {who: left(t, name) for who, t in times.items()} for name, times in step.by.items()
    }
    durations = {name: left(ticks, name) for name, ticks in step.durations.items()}
    rest = replace(step, durations=durations, by=by, fixed_durations=None)
    if not part.begun:
        return rest
    share = part.share_done
    if share is None:
        piece_time = whole * (1 - fixed_share(step, machine.id))
        share = max(0, 1 - (part.remaining or 0) / piece_time) if piece_time else 0
    # Unrounded, two thirds of 300 pieces would fall short of two lots of 100.
    return replace(
        rest, paused_at=paused_at, quantity_done=min(round(share * step.quantity, 9), step.quantity)
    )


def _with_remaining(
    report: ProgressReport, step: Operation, machine: Machine, index: ShopIndex
) -> ProgressReport:
    """The time of pieces is that of the resources which the report names."""
    if report.status != "running" or report.remaining is not None:
        return report
    if report.pieces_left is not None:
        whole = index.operations[key_of(report)]
        with_them = index.needs.given_times(whole, machine, report.resources)[0]
        pieces_left = _time_on(dict(report.pieces_left), machine.id)
        left = _share(with_them, pieces_left, _time_on(whole.durations, machine.id))
        return replace(report, remaining=work_time(left, machine))
    if report.part and report.start is not None and _resumed_at(report) is None:
        # It gives the start from before the pause, so the part left counts from the report.
        given = index.needs.given_times(step, machine, report.resources or report.part.resources)[0]
        return replace(report, remaining=work_time(given, machine))
    return report


def _share(ticks: int, part: int, whole: int) -> int:
    return -(-ticks * part // whole) if whole else part


def _time_on(times: Mapping[str, int], machine: str) -> int:
    return times.get(machine, min(times.values()))
