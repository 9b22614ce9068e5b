"""What a plan records of the shop that it was made for."""

import hashlib
from collections.abc import Mapping

from fjsp_daemon.plan import Outage, PlannedJob, PlannedMachine
from fjsp_daemon.shop_state import ShopState
from fjsp_daemon.time.open_time import OpenTime
from fjsp_daemon.time.timescale import DAY
from fjsp_solver import Machine, Schedule, Shop, Span


def planned_jobs(state: ShopState, earliest_ends: Mapping[str, int]) -> tuple[PlannedJob, ...]:
    return tuple(
        PlannedJob(
            id=job.id,
            operations=tuple(job.operations),
            name=state.job_names.get(job.id),
            quantity=state.quantities.get(job.id),
            release=job.release,
            due=job.due,
            weight=job.weight,
            earliest_end=earliest_ends.get(job.id),
        )
        for job in state.shop.jobs
    )


def planned_machines(state: ShopState, shop: Shop, schedule: Schedule) -> tuple[PlannedMachine, ...]:
    window = shown_window(schedule, shop.now)
    present = {machine.id: machine for machine in state.shop.all_machines}
    closed: dict[int, tuple[Span, ...]] = {}
    planned = []
    for machine in shop.machines:
        if id(machine.calendar) not in closed:  # machines share calendars
            closed[id(machine.calendar)] = tuple(OpenTime.of(machine).off_shift(*window))
        usual = None if machine.id in present else "no longer in the shop"
        downtime = tuple(
            Outage(
                start=down.start,
                end=down.end,
                reason=state.downtime_reasons.get((machine.id, down.start), usual),
            )
            for down in machine.downtime
        )
        planned.append(
            PlannedMachine(
                id=machine.id,
                closed=closed[id(machine.calendar)],
                downtime=downtime,
                setup_digest=setup_digest(present.get(machine.id, machine)),
            )
        )
    return tuple(planned)


def shown_window(schedule: Schedule, now: int) -> Span:
    instants = [t for row in schedule for t in (row.setup_start, row.start, row.end) if t is not None]
    return min([now, *instants]) - DAY, max([now, *instants]) + DAY


def setup_digest(machine: Machine) -> str:
    if not machine.setups and not machine.default_setup:
        return ""
    rules = machine.family, machine.default_setup, sorted(machine.setups.items())
    return hashlib.blake2b(ascii(rules).encode(), digest_size=8).hexdigest()
