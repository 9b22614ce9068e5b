"""A machine stays set up for the last thing it made, even when that job has left the shop."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from fjsp_daemon.plan import SetupState
from fjsp_daemon.planner.previous_plan import PreviousPlan
from fjsp_daemon.planner.replanning.shop_record import setup_digest
from fjsp_daemon.planner.shop_index import ShopIndex, setup_time
from fjsp_daemon.planner.tracking.incomplete_reports import key_of
from fjsp_solver import Job, OperationKey, Progress, ScheduledOperation, Shop


def setup_states_left(
    index: ShopIndex,
    last: PreviousPlan,
    withdrawn: Sequence[ScheduledOperation],
    progress: Iterable[Progress],
) -> tuple[SetupState, ...]:
    """One for each machine whose latest work was withdrawn. A change to its setups ends it."""
    if last.plan is None or not withdrawn:
        return ()
    latest = {setup_state.machine: setup_state for setup_state in last.carry_over.setup_states}
    families = {(job.id, step.id): step.family for job in last.plan.jobs for step in job.operations}
    for row in (last.placed[row.key] for row in withdrawn if row.key in last.placed):
        if row.machine not in latest or latest[row.machine].start <= row.start:
            latest[row.machine] = SetupState(machine=row.machine, start=row.start, family=families[row.key])
    for fact in progress:
        if fact.machine in latest and fact.status != "setup" and fact.start >= latest[fact.machine].start:
            del latest[fact.machine]
    return tuple(
        latest[old.id]
        for old in last.plan.machines
        if old.id in latest and old.setup_digest and old.setup_digest == setup_digest(index.machine(old.id))
    )


def with_setup_states(shop: Shop, index: ShopIndex, setup_states: Iterable[SetupState]) -> Shop:
    """Each next setup gets the longer of two times: from what the machine really holds, and from what the
    files say it holds. So the plan can be worked, and it also passes a check against the files alone.
    """
    held = {
        setup_state.machine: setup_state.family
        for setup_state in setup_states
        if setup_state.family is not None
    }
    if not held:
        return shop
    started = (fact for fact in shop.progress if fact.status != "setup")
    last = {
        fact.machine: fact for fact in sorted(started, key=lambda f: (f.end is None, f.end or 0, f.start))
    }
    families = {step.family for step in index.operations.values() if step.family is not None}
    renamed: dict[OperationKey, str] = {}
    machines = []
    for machine in shop.machines:
        fact = last.get(machine.id)
        if machine.id not in held or (fact is not None and fact.status == "running"):
            machines.append(machine)
            continue
        listed = machine.family if fact is None else index.operations[key_of(fact)].family
        either = f"{held[machine.id]} (left by withdrawn work)"
        times = {
            (either, to): max(setup_time(machine, f, to) for f in (listed, held[machine.id]))
            for to in families
        }
        machines.append(replace(machine, family=either, setups={**machine.setups, **times}))
        if fact is not None:
            renamed[key_of(fact)] = either
    touched = {job for job, _ in renamed}
    jobs = [_with_families(job, renamed) if job.id in touched else job for job in shop.jobs]
    return replace(shop, jobs=jobs, machines=machines)


def _with_families(job: Job, families: dict[OperationKey, str]) -> Job:
    steps = [replace(step, family=families.get((job.id, step.id), step.family)) for step in job.operations]
    return replace(job, operations=steps)
