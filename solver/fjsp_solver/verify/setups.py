"""The setup before one open operation: how long it is, who does it, and whether it fits."""

from collections import Counter
from collections.abc import Mapping, Sequence

from fjsp_solver.model import Machine, OperationKey, Segment
from fjsp_solver.verify.audit import Audit, Placement, Setup, listed, together
from fjsp_solver.verify.needs import fills_exactly, has_setup_needs, unit_names
from fjsp_solver.verify.segments import check_changes, worked


def setup_time(
    audit: Audit, machine: Machine, row: Placement, before: str | None, set_up_for: OperationKey | None
) -> int:
    """On a place that is set up for the family `before`, or by a finished setup for one operation."""
    after, own, is_mounted = row.step.family, row.step.setup, row.key not in audit.remounted
    if set_up_for == row.key and is_mounted:
        return 0
    if before is not None and after is not None and (before, after) in machine.setups:
        return machine.setups[before, after]
    if own is not None and isinstance(own, Mapping):
        own = own.get(machine.id)
    if after is not None and before == after and (is_mounted or own is None):
        return 0
    if own is not None:
        return own
    return 0 if before is None or after is None else machine.default_setup


def setup_team(
    audit: Audit, row: Placement, machine: Machine, people: Sequence[str] | None = None
) -> Sequence[str]:
    """What a setup holds, by default one that has no segments. Setters need the work's tools too."""
    if not has_setup_needs(row.step, machine):
        return row.resources if people is None else people
    people = row.setup_resources if people is None else people
    tools = audit.resources.tools_among(row.resources)
    return [*(Counter(people) | Counter(tools)).elements()] if tools else people


def _segments(audit: Audit, row: Placement, machine: Machine) -> list[Segment]:
    return [
        Segment(start, end, (*setup_team(audit, row, machine, held),))
        for start, end, held in row.setup_segments
    ]


def stated_end(audit: Audit, row: Placement, machine: Machine, work: int) -> int | None:
    """Of a setup that begins when the row says. None if it is never done."""
    assert row.setup_start is not None
    if row.setup_segments:
        segments = _segments(audit, row, machine)
        return segments[-1].end if worked(audit, row.machine, segments) >= work else None
    run = audit.open_time(row.machine, setup_team(audit, row, machine)).earliest_run(row.setup_start, work)
    return run and run[1]


def resource_fault(audit: Audit, row: Placement, machine: Machine) -> str | None:
    """What would be wrong with the row's `setup_resources` if it had a setup."""
    if row.setup_segments:
        return _segment_fault(audit, row, machine)
    if has_setup_needs(row.step, machine):
        if fills_exactly(audit.resources.for_setup(row.step, machine), row.setup_resources):
            return None
        needed = unit_names(row.step.setup_needs, machine.setup_needs)
    elif not row.setup_resources or sorted(row.setup_resources) == sorted(row.resources):
        return None
    else:
        needed = list(row.resources)
    return f"has {listed(row.setup_resources)} for its setup on {row.machine}, which needs {listed(needed)}"


def _segment_fault(audit: Audit, row: Placement, machine: Machine) -> str | None:
    """Those that are over are facts."""
    now, first = audit.shop.now, row.setup_segments[0]
    if first.start >= now and row.setup_resources and sorted(row.setup_resources) != sorted(first.resources):
        return f"has {listed(row.setup_resources)} for its setup, which {listed(first.resources)} begins"
    needs = audit.resources.for_setup if has_setup_needs(row.step, machine) else audit.resources.for_work
    for start, end, held in row.setup_segments:
        if end > now and not fills_exactly(needs(row.step, machine), held):
            return f"has {listed(held)} for its setup from {audit.time(start)}, which does not meet its needs"
    return None


def under_way_since(audit: Audit, row: Placement, machine: Machine) -> int | None:
    """The start of a reported setup that counts if the operation is the next on its place."""
    report = audit.reports.get(row.key)
    if report is None or report.status != "setup" or report.machine != row.machine:
        return None
    if row.key in audit.finished_setups:
        return None
    people = row.setup_resources if has_setup_needs(row.step, machine) else row.resources
    return None if people and row.key not in audit.frozen else report.start


def check_setup(
    audit: Audit, machine: Machine, row: Placement, previous: Placement | None, *, is_next: bool
) -> int:
    """Returns when its place could be free and set up for it."""
    family = previous.step.family if previous else machine.family
    set_up_for = previous.key if previous else None
    work, time = setup_time(audit, machine, row, family, set_up_for), audit.time
    free = _may_begin(audit, machine, row, previous, is_next)
    if work == 0 and (row.setup_start is None or set_up_for == row.key):
        return free
    if (work or row.setup_segments) and (fault := resource_fault(audit, row, machine)):
        audit.flag("resource", row.key, fault)
        return row.start
    resources = setup_team(audit, row, machine)
    open_time = audit.open_time(row.machine, resources)
    # Who else could have done a setup that is handed over is not known here.
    soonest = (free, row.start) if row.setup_segments else open_time.earliest_run(free, work)
    if soonest is None or soonest[1] > row.start:
        never = "while they are open together" if resources else "before the machine closes"
        change = f" from {family} to {row.step.family}" if family and row.step.family else ""
        until = f"before {time(soonest[1])}" if soonest else never
        fault = f"the setup of {together(row.machine, resources)}{change} cannot end {until}"
        audit.flag("setup", row.key, f"starts at {time(row.start)}, but {fault}")
        return row.start
    if row.setup_start is None:
        if resources and (latest := open_time.latest_run(free, row.start, work)):
            _note_holds(audit, machine, row, work, [Segment(*latest, (*resources,))])
    elif row.setup_start < free:
        fault = f"but {row.machine} is not free for it until {time(free)}"
        audit.flag("setup", row.key, f"has its setup from {time(row.setup_start)}, {fault}")
    elif (end := stated_end(audit, row, machine, work)) is None or end > row.start:
        fault = f"too late for its start at {time(row.start)}"
        audit.flag("setup", row.key, f"has its setup from {time(row.setup_start)}, {fault}")
    elif resources:
        segments = _segments(audit, row, machine) or [Segment(row.setup_start, end, (*resources,))]
        _note_holds(audit, machine, row, work, segments)
    return soonest[1]


def _note_holds(audit: Audit, machine: Machine, row: Placement, work: int, segments: list[Segment]) -> None:
    """Checks its changes from now on. Where work is handed over, its setup may have other operators."""
    last = segments[-1]
    check_changes(audit, row, [each for each in segments if each.end >= audit.shop.now])
    if not has_setup_needs(row.step, machine):
        if audit.lasting_part(row.step, last.resources) != audit.lasting_part(row.step, row.resources):
            fault = f"has {listed(last.resources)} for its setup, but {listed(row.resources)} for its work"
            audit.flag("resource", row.key, fault)
        if not row.setup_segments or audit.handover(row.step) is None:
            segments[-1] = Segment(last.start, row.start, last.resources)
    audit.setups[row.key] = Setup(work, segments)


def _may_begin(
    audit: Audit, machine: Machine, row: Placement, previous: Placement | None, is_next: bool
) -> int:
    begin = audit.shop.now
    since = under_way_since(audit, row, machine) if is_next else None
    if since is not None and (previous is None or previous.end <= since):
        begin = min(begin, since)
    # Work in the past is a fault of its own, and no reason to blame its setup too.
    begin = min(begin, row.start)
    return max(begin, previous.end) if previous else begin
