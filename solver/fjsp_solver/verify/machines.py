"""Each machine does one thing at a time: first all started work, then open work with its setups."""

from collections import defaultdict
from typing import NamedTuple

from fjsp_solver.model import Machine
from fjsp_solver.verify.audit import Audit, Placement, named


class Turn(NamedTuple):
    """An open operation in its machine's queue."""

    row: Placement
    machine_ready: int
    """When the machine could be free and set up for it."""


def check_queues(audit: Audit) -> dict[str, list[Turn]]:
    """Returns each machine's open work, in order."""
    started: dict[str, Placement] = {}
    waiting: dict[str, list[Placement]] = defaultdict(list)
    for key, row in audit.rows.items():
        if key not in audit.started:
            waiting[row.machine].append(row)
        elif (last := started.get(row.machine)) is None or (row.end, row.start) >= (last.end, last.start):
            started[row.machine] = row
    return {machine: _check_queue(audit, rows, started.get(machine)) for machine, rows in waiting.items()}


def _check_queue(audit: Audit, rows: list[Placement], previous: Placement | None) -> list[Turn]:
    turns: list[Turn] = []
    for row in sorted(rows, key=lambda row: (row.start, row.end)):
        if previous and row.start < previous.end:
            fault = f"on {row.machine}, before {named(previous.key)} ends there at {audit.time(previous.end)}"
            audit.flag("overlap", row.key, f"starts at {audit.time(row.start)} {fault}")
            turns.append(Turn(row, previous.end))
        else:
            turns.append(Turn(row, _check_setup(audit, row, previous, is_next=not turns)))
        if previous is None or row.end >= previous.end:
            previous = row
    return turns


def _setup_time(machine: Machine, before: str | None, after: str | None) -> int:
    if before is None or after is None:
        return 0
    return machine.setups.get((before, after), 0 if before == after else machine.default_setup)


def _setup_may_begin(audit: Audit, row: Placement, previous: Placement | None, is_next: bool) -> int:
    begin, report = audit.shop.now, audit.reports.get(row.key)
    under_way = is_next and report and report.status == "setup" and report.machine == row.machine
    if report and under_way and (previous is None or previous.end <= report.start):
        begin = min(begin, report.start)
    # Work in the past is a fault of its own, and no reason to blame its setup too.
    begin = min(begin, row.start)
    return max(begin, previous.end) if previous else begin


def _check_setup(audit: Audit, row: Placement, previous: Placement | None, *, is_next: bool) -> int:
    open_time, time = audit.open_time(row.machine), audit.time
    family = previous.step.family if previous else open_time.machine.family
    work = _setup_time(open_time.machine, family, row.step.family)
    free = _setup_may_begin(audit, row, previous, is_next)
    soonest = open_time.earliest_run(free, work)
    if soonest is None or soonest[1] > row.start:
        until = f"before {time(soonest[1])}" if soonest else "before the machine closes"
        fault = f"the setup of {row.machine} from {family} to {row.step.family} cannot end {until}"
        audit.flag("setup", row.key, f"starts at {time(row.start)}, but {fault}")
        return row.start
    if row.setup_start is not None and row.setup_start < free:
        fault = f"but {row.machine} is not free for it until {time(free)}"
        audit.flag("setup", row.key, f"has its setup from {time(row.setup_start)}, {fault}")
    elif row.setup_start is not None:
        stated = open_time.earliest_run(row.setup_start, work)
        if stated is None or stated[1] > row.start:
            fault = f"too late for its start at {time(row.start)}"
            audit.flag("setup", row.key, f"has its setup from {time(row.setup_start)}, {fault}")
    return soonest[1]
