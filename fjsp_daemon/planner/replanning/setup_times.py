"""How long a schedule's setups take, where its rows do not tell."""

from collections.abc import Iterator

from fjsp_daemon.plan import SetupTime
from fjsp_daemon.planner.machine_times import setup_before
from fjsp_solver import Schedule, Shop


def setup_times(shop: Shop, schedule: Schedule) -> Iterator[SetupTime]:
    if all(row.setup_start is None for row in schedule):
        return
    machines = {machine.id: machine for machine in shop.machines}
    steps = {(job.id, step.id): step for job in shop.jobs for step in job.operations}
    families: dict[tuple[str, int | None], str | None] = {}
    for row in schedule:
        if row.machine not in machines:
            continue
        machine, step = machines[row.machine], steps[row.key]
        family = families.get((machine.id, row.place), machine.family)
        if machine.capacity is not None:
            families[machine.id, row.place] = step.family
        if row.setup_start is None:
            continue
        may_end_early = row.setup_start < shop.now or (step.setup_needs, machine.setup_needs) != (None, None)
        # A setup that was reported where the rules see none has no known length.
        if may_end_early and (ticks := setup_before(step, machine, family)):
            yield SetupTime(job=row.job, operation=row.operation, ticks=ticks)
