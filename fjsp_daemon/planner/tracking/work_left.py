"""How much is left of work that was paused, or whose finished pieces are reported."""

from collections.abc import Mapping
from dataclasses import replace

from fjsp_daemon.planner.previous_plan import PreviousPlan
from fjsp_daemon.planner.shop_index import ShopIndex, with_steps
from fjsp_daemon.planner.tracking.incomplete_reports import key_of, likeliest_machine
from fjsp_daemon.shop_state import PartLeft, ProgressReport, ShopState
from fjsp_solver import Operation


def with_work_left(state: ShopState, last: PreviousPlan) -> ShopState:
    """A paused operation's times become those of its part left, and pieces left become a `remaining`."""
    if not any(report.part or report.pieces_left for report in state.progress):
        return state
    index, steps, reports = ShopIndex(state.shop), {}, []
    earlier = {key_of(report): report.part for report in last.carry_over.paused}
    for report in state.progress:
        key = key_of(report)
        step = index.operations[key]
        machine = report.machine or likeliest_machine(step, last.placed.get(key))
        if report.part is not None:
            part = _with_machine(report.part, earlier.get(key), machine)
            step = steps[key] = replace(step, durations=_durations_left(step, part))
            report = replace(report, part=part)
        reports.append(_with_remaining(report, step, machine))
    return replace(state, shop=with_steps(state.shop, steps), progress=tuple(reports))


def _with_machine(part: PartLeft, earlier: PartLeft | None, likeliest: str) -> PartLeft:
    """A guess is kept, or the time left would be scaled anew whenever a plan moved the work."""
    if part.machine is None and earlier is not None and replace(earlier, machine=None) == part:
        return earlier
    return replace(part, machine=part.machine or likeliest)


def _durations_left(step: Operation, part: PartLeft) -> Mapping[str, int]:
    if part.remaining is None:
        return step.durations if part.pieces_left is None else dict(part.pieces_left)
    whole = _time_on(step.durations, part.machine)
    return {
        name: -(-part.remaining * ticks // whole) if whole else part.remaining
        for name, ticks in step.durations.items()
    }


def _with_remaining(report: ProgressReport, step: Operation, machine: str) -> ProgressReport:
    if report.status != "running" or report.remaining is not None:
        return report
    if report.pieces_left is not None:
        return replace(report, remaining=_time_on(dict(report.pieces_left), machine))
    paused_since = report.part.start if report.part else None
    if paused_since is not None and report.start is not None and report.start <= paused_since:
        # It gives the start from before the pause, so the part left counts from the report.
        return replace(report, remaining=_time_on(step.durations, machine))
    return report


def _time_on(times: Mapping[str, int], machine: str | None) -> int:
    return times.get(machine or "", min(times.values()))
