"""How much is left of work that was paused, or whose finished pieces are reported."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from fjsp_daemon.planner.machine_times import work_time
from fjsp_daemon.planner.previous_plan import PreviousPlan
from fjsp_daemon.planner.shop_edits import with_steps
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.incomplete_reports import key_of, likeliest_machine
from fjsp_daemon.shop_state import PartLeft, ProgressReport, ShopState
from fjsp_solver import Machine, Operation


def with_work_left(state: ShopState, last: PreviousPlan) -> ShopState:
    """A paused operation's times become those of its part left, and pieces left become a `remaining`."""
    if not any(report.part or report.pieces_left for report in state.progress):
        return state
    index, steps, reports = ShopIndex(state.shop), {}, []
    earlier = {key_of(report): report.part for report in last.carry_over.paused}
    for report in state.progress:
        key = key_of(report)
        step = index.operations[key]
        row, resources = last.placed.get(key), report.resources
        machine = report.machine or likeliest_machine(step, row)
        if report.part is not None:
            part = _with_machine(report.part, earlier.get(key), machine)
            step = steps[key] = _step_left(step, part, index)
            report = replace(report, part=part)
        if report.status == "running" and not report.resources and row and row.machine == machine:
            resources = row.resources
        reports.append(_with_remaining(report, step, index.machine(machine), resources, index))
    return replace(state, shop=with_steps(state.shop, steps), progress=tuple(reports))


def _with_machine(part: PartLeft, earlier: PartLeft | None, likeliest: str) -> PartLeft:
    """A guess is kept, or the time left would be scaled anew whenever a plan moved the work."""
    if part.machine is None and earlier is not None and replace(earlier, machine=None) == part:
        return earlier
    return replace(part, machine=part.machine or likeliest)


def _step_left(step: Operation, part: PartLeft, index: ShopIndex) -> Operation:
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
    return replace(step, durations=durations, by=by, fixed_durations=None)


def _with_remaining(
    report: ProgressReport, step: Operation, machine: Machine, resources: Sequence[str], index: ShopIndex
) -> ProgressReport:
    if report.status != "running" or report.remaining is not None:
        return report
    given = index.needs.given_times(step, machine, resources)[0]
    if report.pieces_left is not None:
        whole = index.operations[key_of(report)]
        with_them = index.needs.given_times(whole, machine, resources)[0]
        pieces_left = _time_on(dict(report.pieces_left), machine.id)
        left = _share(with_them, pieces_left, _time_on(whole.durations, machine.id))
        return replace(report, remaining=work_time(left, machine))
    paused_since = report.part.start if report.part else None
    if paused_since is not None and report.start is not None and report.start <= paused_since:
        # It gives the start from before the pause, so the part left counts from the report.
        return replace(report, remaining=work_time(given, machine))
    return report


def _share(ticks: int, part: int, whole: int) -> int:
    return -(-ticks * part // whole) if whole else part


def _time_on(times: Mapping[str, int], machine: str) -> int:
    return times.get(machine, min(times.values()))
