"""A machine stays set up for the last thing it made, even when that work is paused or has left the shop."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from fjsp_daemon.plan import SetupState
from fjsp_daemon.planner.previous_plan import PreviousPlan
from fjsp_daemon.planner.replanning.shop_record import setup_digest
from fjsp_daemon.planner.shop_index import ShopIndex, setup_time, with_steps
from fjsp_daemon.planner.tracking.incomplete_reports import key_of
from fjsp_daemon.shop_state import ProgressReport
from fjsp_solver import Operation, OperationKey, Progress, ScheduledOperation, Shop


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
    last = _last_work(shop)
    families = {step.family for step in index.operations.values() if step.family is not None}
    renamed: dict[OperationKey, Operation] = {}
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
            renamed[key_of(fact)] = replace(index.operations[key_of(fact)], family=either)
    return replace(with_steps(shop, renamed), machines=machines)


def with_paused_setups(shop: Shop, index: ShopIndex, reports: Iterable[ProgressReport]) -> Shop:
    """The kernel takes a machine's family from its last work, so that is given the paused work's."""
    paused = {}
    for report in reports:
        if (part := report.part) is not None and part.begun and report.status in ("open", "setup"):
            since = next(t for t in (part.start, report.reported_at, shop.now) if t is not None)
            paused[since, key_of(report)] = part.machine
    if not paused:
        return shop
    last, families, renamed = _last_work(shop), {}, {}
    for (since, key), machine in sorted(paused.items()):
        fact, family = last.get(machine or ""), index.operations[key].family
        if fact is None:
            families[machine] = family
        elif fact.end is not None and fact.start <= since:
            renamed[key_of(fact)] = replace(index.operations[key_of(fact)], family=family)
    machines = [replace(each, family=families.get(each.id, each.family)) for each in shop.machines]
    return replace(with_steps(shop, renamed), machines=machines)


def families_held(shop: Shop) -> dict[str, str | None]:
    """What each machine is set up for once its started work is over."""
    families = {(job.id, step.id): step.family for job in shop.jobs for step in job.operations}
    held = {machine.id: machine.family for machine in shop.machines}
    return held | {machine: families[key_of(fact)] for machine, fact in _last_work(shop).items()}


def _last_work(shop: Shop) -> dict[str, Progress]:
    started = (fact for fact in shop.progress if fact.status != "setup")
    return {
        fact.machine: fact for fact in sorted(started, key=lambda f: (f.end is None, f.end or 0, f.start))
    }
