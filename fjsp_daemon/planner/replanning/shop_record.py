"""What a plan records of the shop that it was made for."""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence

from fjsp_daemon.plan import Outage, Plan, PlannedJob, PlannedMachine, PlannedResource
from fjsp_daemon.shop_state import ShopState
from fjsp_daemon.time.open_time import OpenTime
from fjsp_daemon.time.timescale import DAY, WEEK
from fjsp_solver import Machine, Resource, Schedule, Shop, Span

# How far back the report looks for what a job has waited for. A plan holds the shifts of all that time.
LONGEST_PAST_WAIT = 4 * WEEK


def planned_jobs(
    state: ShopState, now: int, earliest_ends: Mapping[str, int], last: Plan | None
) -> tuple[PlannedJob, ...]:
    known = {} if last is None else {job.id: _first(last.now, job.waiting_since) for job in last.jobs}
    horizon = now - state.timescale.ticks(LONGEST_PAST_WAIT)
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
            waiting_since=None
            if job.due is None
            else max(horizon, _first(now, known.get(job.id), job.release)),
            extra=state.job_extra.get(job.id, {}),
            details=state.operation_details.get(job.id, {}),
        )
        for job in state.shop.jobs
    )


def _first(tick: int, *others: int | None) -> int:
    return min([tick, *(other for other in others if other is not None)])


def _recorded_window(schedule: Schedule, now: int, jobs: Sequence[PlannedJob]) -> Span:
    start, end = shown_window(schedule, now)
    return _first(start, *(job.waiting_since for job in jobs)), end


def planned_machines(
    state: ShopState, shop: Shop, schedule: Schedule, jobs: Sequence[PlannedJob] = ()
) -> tuple[PlannedMachine, ...]:
    present = {machine.id: machine for machine in state.shop.all_machines}
    closed = _closed(shop.machines, _recorded_window(schedule, shop.now, jobs))
    return tuple(
        PlannedMachine(
            id=machine.id,
            closed=closed[machine.id],
            downtime=_outages(state, machine, present=machine.id in present),
            setup_digest=setup_digest(present.get(machine.id, machine)),
            name=state.names.get(machine.id),
            capacity=machine.capacity,
            efficiency=machine.efficiency,
            needs=_units(machine.needs),
            setup_needs=None if machine.setup_needs is None else _units(machine.setup_needs),
        )
        for machine in shop.machines
    )


def planned_resources(
    state: ShopState, shop: Shop, schedule: Schedule, jobs: Sequence[PlannedJob] = ()
) -> tuple[PlannedResource, ...]:
    if not shop.resources:
        return ()
    present = {resource.id for resource in state.shop.resources}
    closed = _closed(shop.resources, _recorded_window(schedule, shop.now, jobs))
    return tuple(
        PlannedResource(
            id=resource.id,
            name=state.names.get(resource.id),
            groups=tuple(resource.groups),
            capacity=resource.capacity,
            closed=closed[resource.id],
            downtime=_outages(state, resource, present=resource.id in present),
            kind=resource.kind,
        )
        for resource in shop.resources
    )


def _closed(owners: Sequence[Machine | Resource], window: Span) -> dict[str, tuple[Span, ...]]:
    sharing = {id(owner.calendar): owner for owner in owners}
    closed = {key: tuple(OpenTime.of(owner).off_shift(*window)) for key, owner in sharing.items()}
    return {owner.id: closed[id(owner.calendar)] for owner in owners}


def _outages(state: ShopState, owner: Machine | Resource, *, present: bool) -> tuple[Outage, ...]:
    usual = None if present else "no longer in the shop"
    return tuple(
        Outage(
            start=down.start, end=down.end, reason=state.downtime_reasons.get((owner.id, down.start), usual)
        )
        for down in owner.downtime
    )


def _units(needs: Sequence[str] | Mapping[str, int]) -> tuple[str, ...]:
    return tuple(Counter(needs).elements())


def shown_window(schedule: Schedule, now: int) -> Span:
    instants = [t for row in schedule for t in (row.setup_start, row.start, row.end) if t is not None]
    return min([now, *instants]) - DAY, max([now, *instants]) + DAY


def setup_digest(machine: Machine) -> str:
    if not machine.setups and not machine.default_setup and machine.family is None:
        return ""
    rules = machine.family, machine.default_setup, sorted(machine.setups.items())
    return hashlib.blake2b(ascii(rules).encode(), digest_size=8).hexdigest()
