"""Whether anything has happened that could make a better plan possible.

A search that goes on from its own result often finds a little more. That is no reason to reshuffle a shop:
if the last plan still fits, and the shop allows nothing that it did not allow then, the plan is kept.
"""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace

from fjsp_daemon.plan import Plan, PlannedJob, PlannedMachine, PlannedResource
from fjsp_daemon.planner.previous_plan import has_started
from fjsp_daemon.planner.replanning.shop_record import setup_digest, shown_window
from fjsp_daemon.planner.routing import Routing
from fjsp_daemon.planner.shop_edits import started_keys
from fjsp_daemon.planner.situation import Situation
from fjsp_daemon.time.open_time import OpenTime
from fjsp_daemon.time.spans import gaps
from fjsp_solver import Job, Machine, Operation, OperationKey, Pin, Resource, Shop, Span


def nothing_to_gain(situation: Situation, plan: Plan) -> bool:
    """Whether today's shop is the one that `plan` was searched for, or a stricter one."""
    shop = replace(situation.state.shop, now=situation.shop.now)
    started = started_keys(situation.shop)
    done = {(fact.job, fact.operation) for fact in situation.shop.progress if fact.status == "done"}
    return (
        _same_aims(situation, plan)
        and _same_handovers(shop, plan, done)
        and _only_finished_work_left(shop, plan)
        and _same_past(shop, plan, started)
        and _still_pinned(shop, plan, started)
        and _jobs_no_freer(shop, plan, started)
        and _machines_and_resources_no_freer(shop, plan, started, done)
    )


def _same_aims(situation: Situation, plan: Plan) -> bool:
    state, then = situation.state, plan.carry_over
    return (
        plan.objective == situation.shop.goal
        and state.anticipates == then.anticipate
        and situation.shop.now >= plan.now
        and state.freeze >= then.freeze
        and state.stability is not None
        and state.stability >= (then.stability or 0)
    )


def _same_handovers(shop: Shop, plan: Plan, done: Collection[OperationKey]) -> bool:
    """They count only where there are operators. A resource's kind is compared with the rest of it."""
    if not any(resource.kind == "operator" for resource in shop.resources):
        return True
    then = {(job.id, step.id): step.handover for job in plan.jobs for step in job.operations}
    steps = (((job.id, step.id), step) for job in shop.jobs for step in job.operations)
    return shop.handover == plan.carry_over.handover and all(
        key in done or then.get(key) == step.handover for key, step in steps
    )


def _only_finished_work_left(shop: Shop, plan: Plan) -> bool:
    present = {(job.id, step.id) for job in shop.jobs for step in job.operations}
    return all(free <= shop.now for key, free in _cleared_at(plan).items() if key not in present)


def _cleared_at(plan: Plan) -> dict[OperationKey, int]:
    """When each placed operation lets what follows it start."""
    lags = {(job.id, step.id): step.lag for job in plan.jobs for step in job.operations}
    return {row.key: row.end + lags[row.key] for row in plan.operations if row.end is not None}


def _same_past(shop: Shop, plan: Plan, started: Collection[OperationKey]) -> bool:
    """Started work still binds its machine, and leaves it set up for the same family."""
    now = {(job.id, step.id): step.family for job in shop.jobs for step in job.operations}
    then = {(job.id, step.id): step.family for job in plan.jobs for step in job.operations}
    return all(
        now[row.key] == then[row.key] if row.key in started else not has_started(row)
        for row in plan.operations
        if row.key in now
    )


def _horizon(plan: Plan, now: int) -> int:
    """How far a better plan might reach. To help one job it may well end later than this one."""
    end = max((row.end for row in plan.operations if row.end is not None), default=now)
    if plan.objective != "makespan":
        end += max(end - now, 0)
    if any(row.machine is None for row in plan.operations):
        return max(end, shown_window(plan.operations, plan.now)[1])
    return end


def _still_pinned(shop: Shop, plan: Plan, started: Collection[OperationKey]) -> bool:
    pins = {(pin.job, pin.operation): pin for pin in shop.pins}
    for old in plan.carry_over.pins:
        key = old.job, old.operation
        new = pins.get(key, Pin(*key))
        kept = old.machine in (None, new.machine) and old.start in (None, new.start)
        if key not in started and (not kept or Counter(old.resources) - Counter(new.resources)):
            return False
    return True


def _jobs_no_freer(shop: Shop, plan: Plan, started: Collection[OperationKey]) -> bool:
    before = {job.id: job for job in plan.jobs}
    ends = {row.key: row.end for row in plan.operations if row.end is not None}
    horizon, cleared = _horizon(plan, shop.now), _cleared_at(plan)
    unfinished = {row.job for row in plan.operations if row.end is None or cleared[row.key] > shop.now}
    for job in shop.jobs:
        waiting = [step for step in job.operations if (job.id, step.id) not in started]
        old = before.get(job.id)
        if (
            old is not None
            and job.id in unfinished
            and not (_lags_no_shorter(job, old) and _same_lots(job, old))
        ):
            return False
        if not waiting:
            continue
        if old is None:
            return False
        old_steps = [step for step in old.operations if (job.id, step.id) not in started]
        same_steps = [step.id for step in old_steps] == [step.id for step in waiting]
        if not (
            same_steps
            and _routing_no_freer(job, old)
            and all(
                _step_no_freer(new, was, unfinished) and _released_no_sooner(new, was, shop.now)
                for new, was in zip(waiting, old_steps, strict=True)
            )
            and _released_no_sooner(job, old, shop.now)
            and _matters_as_much(job, old, plan, _end(job, ends), horizon)
        ):
            return False
    return True


def _step_no_freer(new: Operation, old: Operation, unfinished: Collection[str]) -> bool:
    return (
        _no_shorter(new.durations, old.durations)
        and all(_by_no_freer((new.by or {}).get(name), (old.by or {}).get(name)) for name in new.durations)
        and _same_needs(new, old)
        and new.setup == old.setup
        and new.family == old.family
        and new.interruptible <= old.interruptible
        and all(job in new.after or job not in unfinished for job in old.after)
    )


def _no_shorter(new: Mapping[str, int], old: Mapping[str, int]) -> bool:
    return all(name in old and ticks >= old[name] for name, ticks in new.items())


def _by_no_freer(new: Mapping[str, int] | None, old: Mapping[str, int] | None) -> bool:
    """Without an entry of its own, a resource would fall back on its group's."""
    return new == old or bool(new and old and new.keys() == old.keys() and _no_shorter(new, old))


def _same_needs(new: Operation | Machine, old: Operation | PlannedMachine) -> bool:
    """More needs would leave the plan invalid in any case."""
    return (
        Counter(new.needs) == Counter(old.needs)
        and (new.setup_needs is None) == (old.setup_needs is None)
        and Counter(new.setup_needs or ()) == Counter(old.setup_needs or ())
    )


def _end(job: Job, ends: Mapping[OperationKey, int]) -> int | None:
    keys = [(job.id, step.id) for step in job.operations]
    return max(ends[key] for key in keys) if all(key in ends for key in keys) else None


def _routing_no_freer(new: Job, old: PlannedJob) -> bool:
    if all(step.follows is None for step in (*new.operations, *old.operations)):
        return True
    now, then = Routing(new.operations), Routing(old.operations)
    return all(
        {name for name in then.before.get(step, ()) if name in now.before} <= {*earlier}
        for step, earlier in now.before.items()
    )


def _same_lots(new: Job, old: PlannedJob) -> bool:
    def lots(step: Operation) -> object:
        return step.quantity, step.transfer_quantity, step.fixed_durations, step.paused_at, step.quantity_done

    then = {step.id: lots(step) for step in old.operations}
    return all(lots(step) == then[step.id] for step in new.operations if step.id in then)


def _lags_no_shorter(new: Job, old: PlannedJob) -> bool:
    lags = {step.id: step.lag for step in old.operations}
    return all(step.lag >= lags.get(step.id, 0) for step in new.operations)


def _released_no_sooner(new: Job | Operation, old: PlannedJob | Operation, now: int) -> bool:
    return old.release is None or old.release <= (now if new.release is None else max(now, new.release))


def _matters_as_much(new: Job, old: PlannedJob, plan: Plan, end: int | None, horizon: int) -> bool:
    """Whether the job's due date and weight give no reason to treat it differently."""
    if plan.objective == "makespan" or end is None:
        return True
    if plan.objective == "flow_time":
        return new.weight == old.weight
    if plan.carry_over.anticipate or any(due is not None and due < end for due in (new.due, old.due)):
        return (new.due, new.weight) == (old.due, old.weight)
    # It is on time either way. More slack, or less weight, would let it make way for another job.
    old_due, new_due = (horizon if due is None else min(due, horizon) for due in (old.due, new.due))
    return new_due <= old_due and (new.weight >= old.weight or old_due == horizon)


def _machines_and_resources_no_freer(
    shop: Shop, plan: Plan, started: Collection[OperationKey], done: Collection[OperationKey]
) -> bool:
    """Of those that waiting work could use, or that could carry on with running work."""
    steps = {(job.id, step.id): step for job in shop.jobs for step in job.operations}
    unfinished = [step for key, step in steps.items() if key not in done]
    usable = {name for key, step in steps.items() if key not in started for name in step.durations}
    in_use = {row.machine for row in plan.operations if row.key in started and row.key not in done}
    machines = [machine for machine in shop.all_machines if machine.id in usable]
    users: list[Operation | Machine] = [
        *unfinished,
        *machines,
        *(m for m in shop.all_machines if m.id in in_use),
    ]
    wanted = {name for each in users for name in (*each.needs, *(each.setup_needs or ()))}
    wanted |= {name for step in unfinished for by in (step.by or {}).values() for name in by}
    old_machines, old_resources = (
        {old.id: old for old in plan.machines},
        {old.id: old for old in plan.resources},
    )
    window = shop.now, _horizon(plan, shop.now)
    return all(
        (old := old_machines.get(machine.id)) is not None
        and setup_digest(machine) == old.setup_digest
        and machine.efficiency <= old.efficiency
        and _same_needs(machine, old)
        and _no_more_available(machine, old, window)
        for machine in machines
    ) and all(
        (was := old_resources.get(resource.id)) is not None
        and resource.kind == was.kind
        and wanted & {*resource.groups} == wanted & {*was.groups}
        and _no_more_available(resource, was, window)
        for resource in shop.resources
        if wanted & {resource.id, *resource.groups}
    )


def _no_more_available(new: Machine | Resource, old: PlannedMachine | PlannedResource, window: Span) -> bool:
    if old.capacity is not None and (new.capacity is None or new.capacity > old.capacity):
        return False
    start, end = window
    closed = [*OpenTime.of(new).off_shift(start, end), *OpenTime.of(new).down(start, end)]
    were_closed = [
        *old.closed,
        *((down.start, end if down.end is None else down.end) for down in old.downtime),
    ]
    return not gaps([*closed, *gaps(were_closed, start, end)], start, end)
