"""Work or a setup as a list of segments: their form, the work in them, and when operators may change."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise

from fjsp_solver.model import Operation, Segment
from fjsp_solver.verify.audit import Audit, Placement, listed, together

Left = dict[int, tuple[Fraction | int, int]]
"""For each time that the whole work may take its present resources: the least and most ticks left."""


def form_fault(audit: Audit, segments: Sequence[Segment], start: int, end: int) -> str | None:
    edges = [edge for segment in segments for edge in (segment.start, segment.end)]
    if edges != sorted(edges):
        return "that overlap or are out of order"
    if (edges[0], edges[-1]) != (start, end):
        time = audit.time
        return f"from {time(edges[0])} to {time(edges[-1])}, instead of from {time(start)} to {time(end)}"
    return None


def worked(audit: Audit, machine: str, segments: Iterable[Segment]) -> int:
    return sum(audit.open_time(machine, held).ticks(start, end) for start, end, held in segments)


def left_for_last(
    audit: Audit,
    step: Operation,
    machine: str,
    segments: Sequence[Segment],
    held: Sequence[str],
    remaining: int | None = None,
) -> Left:
    """The work of the last segment, if `held` had `remaining` ticks left (default: all) before the first."""
    station = audit.open_time(machine).machine
    times = audit.resources.work_times(step, station, held)
    left: Left = {time: (time, time) if remaining is None else (remaining, remaining) for time in times}
    for number, segment in enumerate(segments, 1):
        if segment.resources != held and sorted(segment.resources) != sorted(held):
            held = segment.resources
            left = {time: _at_pace(left, time) for time in audit.resources.work_times(step, station, held)}
        if number < len(segments):
            done = worked(audit, machine, [segment])
            left = {time: (least - done, most - done) for time, (least, most) in left.items()}
    return left


def _at_pace(left: Left, new: int) -> tuple[Fraction | int, int]:
    """A change of pace is rounded up, and may cost a tick more."""
    bounds = [
        (least, most) if old in (0, new) else (least * Fraction(new, old), -(-most * new // old) + (most > 0))
        for old, (least, most) in left.items()
    ]
    return min(least for least, _ in bounds), max(most for _, most in bounds)


def nearest_work(audit: Audit, machine: str, last: Segment, left: Left) -> tuple[int, int]:
    """Of all the ticks that may be left, those nearest to what the segment has, and their work time."""
    if len(left) == 1:
        [(time, (least, most))] = left.items()
        if least == most:
            return most, time
    shown = worked(audit, machine, [last])
    fitting = [(max(math.ceil(least), min(shown, most)), time) for time, (least, most) in left.items()]
    return min(fitting, key=lambda each: (abs(each[0] - shown), -each[1]))


def check_changes(audit: Audit, row: Placement, segments: Sequence[Segment]) -> None:
    """Nobody leaves work that could go on, and only an operator who is away or stopped is replaced."""
    for before, after in pairwise(segments):
        if before.end == after.start and sorted(before.resources) == sorted(after.resources):
            continue
        open_time = audit.open_time(row.machine, before.resources)
        stands = _last_worked(audit, row.machine, before)
        until = _taken_up(audit, row.machine, after)
        again = open_time.earliest_run(stands, 1)
        closed_until = until if again is None else min(until, again[0] - 1)
        if _check_relief(audit, row, before.resources, after.resources, stands, until) and not may_leave(
            audit, row, before.resources, stands, closed_until
        ):
            fault = f"no stop or absence of {together(row.machine, before.resources)} is long enough for that"
            audit.flag("interrupted", row.key, f"is left at {audit.time(before.end)}, but {fault}")


def _check_relief(
    audit: Audit, row: Placement, before: Sequence[str], after: Sequence[str], first: int, last: int
) -> bool:
    """Whether the resources may change like this while the work stands from `first` to `last`."""
    leaving, coming = Counter(before) - Counter(after), Counter(after) - Counter(before)
    if fixed := [name for name in (*leaving, *coming) if name not in audit.resources.operators]:
        fault = f"{fixed[0]} is no operator"
    elif staying := [name for name in leaving if not may_leave(audit, row, before, first, last, [name])]:
        fault = f"{staying[0]} is neither away nor stopped for long enough"
    else:
        return True
    change = f"goes from {listed(before)} to {listed(after)} at {audit.time(last)}"
    audit.flag("resource", row.key, f"{change}, but {fault}")
    return False


def may_leave(
    audit: Audit, row: Placement, held: Sequence[str], first: int, last: int, who: Sequence[str] = ()
) -> bool:
    """Whether a tick from `first` to `last` is in a long stop, or a long absence of `who` (default: any)."""
    length = audit.handover(row.step)
    operators = [name for name in who or held if name in audit.resources.operators]
    if length is None or last < first or not operators:
        return False
    equipment = audit.open_time(row.machine, audit.resources.tools_among(held))
    return any(
        each.is_closed_for(length, first, last) for each in (*map(audit.presence, operators), equipment)
    )


def _last_worked(audit: Audit, machine: str, segment: Segment) -> int:
    run = audit.open_time(machine, segment.resources).latest_run(segment.start, segment.end, 1)
    return run[1] if run else segment.start


def _taken_up(audit: Audit, machine: str, segment: Segment) -> int:
    run = audit.open_time(machine, segment.resources).earliest_run(segment.start, 1)
    return min(run[0], segment.end) if run else segment.start
