"""Each machine does one thing at a time: first all started work, then open work with its setups."""

from collections import defaultdict
from typing import NamedTuple

from fjsp_solver.model import Machine
from fjsp_solver.verify.audit import Audit, Run, named


class Turn(NamedTuple):
    """An open operation in its machine's queue."""

    run: Run
    machine_ready: int
    """When the machine could be free and set up for it."""


def check_queues(audit: Audit) -> dict[str, list[Turn]]:
    """Returns each machine's open work, in order."""
    started: dict[str, Run] = {}
    waiting: dict[str, list[Run]] = defaultdict(list)
    for key, run in audit.runs.items():
        if key not in audit.started:
            waiting[run.machine].append(run)
        elif (last := started.get(run.machine)) is None or (run.end, run.start) >= (last.end, last.start):
            started[run.machine] = run
    return {machine: _check_queue(audit, runs, started.get(machine)) for machine, runs in waiting.items()}


def _check_queue(audit: Audit, runs: list[Run], previous: Run | None) -> list[Turn]:
    turns: list[Turn] = []
    for run in sorted(runs, key=lambda run: (run.start, run.end)):
        if previous and run.start < previous.end:
            fault = f"on {run.machine}, before {named(previous.key)} ends there at {audit.time(previous.end)}"
            audit.flag("overlap", run.key, f"starts at {audit.time(run.start)} {fault}")
            turns.append(Turn(run, previous.end))
        else:
            turns.append(Turn(run, _check_setup(audit, run, previous, is_next=not turns)))
        if previous is None or run.end >= previous.end:
            previous = run
    return turns


def _setup_time(machine: Machine, before: str | None, after: str | None) -> int:
    if before is None or after is None:
        return 0
    return machine.setups.get((before, after), 0 if before == after else machine.default_setup)


def _setup_may_begin(audit: Audit, run: Run, previous: Run | None, is_next: bool) -> int:
    begin, report = audit.shop.now, audit.reports.get(run.key)
    under_way = is_next and report and report.status == "setup" and report.machine == run.machine
    if report and under_way and (previous is None or previous.end <= report.start):
        begin = min(begin, report.start)
    # Work in the past is a fault of its own, and no reason to blame its setup too.
    begin = min(begin, run.start)
    return max(begin, previous.end) if previous else begin


def _check_setup(audit: Audit, run: Run, previous: Run | None, *, is_next: bool) -> int:
    clock, time = audit.clock(run.machine), audit.time
    family = previous.step.family if previous else clock.machine.family
    work = _setup_time(clock.machine, family, run.step.family)
    free = _setup_may_begin(audit, run, previous, is_next)
    soonest = clock.run(free, work)
    if soonest is None or soonest[1] > run.start:
        until = f"before {time(soonest[1])}" if soonest else "before the machine closes"
        fault = f"the setup of {run.machine} from {family} to {run.step.family} cannot end {until}"
        audit.flag("setup", run.key, f"starts at {time(run.start)}, but {fault}")
        return run.start
    if run.setup_start is not None and run.setup_start < free:
        fault = f"but {run.machine} is not free for it until {time(free)}"
        audit.flag("setup", run.key, f"has its setup from {time(run.setup_start)}, {fault}")
    elif run.setup_start is not None:
        stated = clock.run(run.setup_start, work)
        if stated is None or stated[1] > run.start:
            fault = f"too late for its start at {time(run.start)}"
            audit.flag("setup", run.key, f"has its setup from {time(run.setup_start)}, {fault}")
    return soonest[1]
