"""How long a schedule's setups take, where its rows do not tell."""

from collections.abc import Iterator
from itertools import takewhile

from fjsp_daemon.plan import SetupTime
from fjsp_daemon.planner.machine_times import setup_before
from fjsp_solver import Progress, Result, Shop


def setup_times(shop: Shop, result: Result) -> Iterator[SetupTime]:
    if all(row.setup_start is None for row in result.schedule):
        return
    machines = {machine.id: machine for machine in shop.machines}
    steps = {(job.id, step.id): step for job in shop.jobs for step in job.operations}
    reports = {(each.job, each.operation): each for each in shop.progress if each.status == "setup"}
    families: dict[tuple[str, int | None], str | None] = {}
    for row in result.schedule:
        if row.machine not in machines:
            continue
        machine, step = machines[row.machine], steps[row.key]
        family = families.get((machine.id, row.place), machine.family)
        if machine.capacity is not None:
            families[machine.id, row.place] = step.family
        if row.setup_start is None or row.setup_segments:
            continue
        if row.setup_start >= shop.now and (step.setup_needs, machine.setup_needs) == (None, None):
            continue
        # A setup that its family should have saved is there for a tool that has been elsewhere.
        ticks = setup_before(step, machine, family) or setup_before(step, machine, None)
        report = reports.get(row.key)
        end = _end(report, shop.now, result) if report and report.start == row.setup_start else None
        if ticks or end is not None:
            yield SetupTime(job=row.job, operation=row.operation, ticks=ticks, end=end)


def _end(report: Progress, now: int, result: Result) -> int | None:
    waits = result.waits.get((report.job, report.operation), ())
    # The rest of a setup that the solver puts off until the job is there is still shown as going on now.
    at_once = takewhile(lambda wait: wait.cause not in ("step", "release"), waits)
    if still_to_do := [wait.end for wait in at_once if wait.cause == "setup"]:
        return still_to_do[-1]
    if report.end is None and report.remaining == 0:
        return now if report.reported_at is None else report.reported_at
    return report.end
