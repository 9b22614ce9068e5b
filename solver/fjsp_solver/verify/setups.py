"""The setup before one open operation: how long it is, who does it, and whether it fits."""

from collections.abc import Mapping, Sequence

from fjsp_solver.model import Machine, Operation
from fjsp_solver.verify.audit import Audit, Placement, Setup, listed, together
from fjsp_solver.verify.needs import fills_exactly, has_setup_needs, unit_names


def setup_time(machine: Machine, before: str | None, step: Operation) -> int:
    """On a place that is set up for the family `before`."""
    after, own = step.family, step.setup
    if before is not None and after is not None and (before, after) in machine.setups:
        return machine.setups[before, after]
    if own is not None and isinstance(own, Mapping):
        own = own.get(machine.id)
    if after is not None and before == after:
        return 0
    if own is not None:
        return own
    return 0 if before is None or after is None else machine.default_setup


def setup_resources(row: Placement, machine: Machine) -> Sequence[str]:
    return row.setup_resources if has_setup_needs(row.step, machine) else row.resources


def resource_fault(audit: Audit, row: Placement, machine: Machine) -> str | None:
    """What would be wrong with the row's `setup_resources` if it had a setup."""
    if has_setup_needs(row.step, machine):
        if fills_exactly(audit.resources.for_setup(row.step, machine), row.setup_resources):
            return None
        needed = unit_names(row.step.setup_needs, machine.setup_needs)
    elif not row.setup_resources or sorted(row.setup_resources) == sorted(row.resources):
        return None
    else:
        needed = list(row.resources)
    return f"has {listed(row.setup_resources)} for its setup on {row.machine}, which needs {listed(needed)}"


def under_way_since(audit: Audit, row: Placement, machine: Machine) -> int | None:
    """The start of a reported setup that counts if the operation is the next on its place."""
    report = audit.reports.get(row.key)
    if report is None or report.status != "setup" or report.machine != row.machine:
        return None
    return None if setup_resources(row, machine) and row.key not in audit.frozen else report.start


def check_setup(
    audit: Audit, machine: Machine, row: Placement, previous: Placement | None, *, is_next: bool
) -> int:
    """Returns when its place could be free and set up for it."""
    family = previous.step.family if previous else machine.family
    work, time = setup_time(machine, family, row.step), audit.time
    free = _may_begin(audit, machine, row, previous, is_next)
    if work == 0 and row.setup_start is None:
        return free
    if work and (fault := resource_fault(audit, row, machine)):
        audit.flag("resource", row.key, fault)
        return row.start
    resources = setup_resources(row, machine)
    open_time = audit.open_time(row.machine, resources)
    soonest = open_time.earliest_run(free, work)
    if soonest is None or soonest[1] > row.start:
        never = "while they are open together" if resources else "before the machine closes"
        change = f" from {family} to {row.step.family}" if family and row.step.family else ""
        until = f"before {time(soonest[1])}" if soonest else never
        fault = f"the setup of {together(row.machine, resources)}{change} cannot end {until}"
        audit.flag("setup", row.key, f"starts at {time(row.start)}, but {fault}")
        return row.start
    if row.setup_start is None:
        if resources and (latest := open_time.latest_run(free, row.start, work)):
            audit.setups[row.key] = Setup(work, *latest)
    elif row.setup_start < free:
        fault = f"but {row.machine} is not free for it until {time(free)}"
        audit.flag("setup", row.key, f"has its setup from {time(row.setup_start)}, {fault}")
    elif (stated := open_time.earliest_run(row.setup_start, work)) is None or stated[1] > row.start:
        fault = f"too late for its start at {time(row.start)}"
        audit.flag("setup", row.key, f"has its setup from {time(row.setup_start)}, {fault}")
    elif resources:
        audit.setups[row.key] = Setup(work, row.setup_start, stated[1])
    return soonest[1]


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
