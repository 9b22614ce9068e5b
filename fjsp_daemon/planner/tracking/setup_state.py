"""A machine stays set up for the last thing it made, even when that work is paused or has left the shop."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from fjsp_daemon.plan import SetupState
from fjsp_daemon.planner.machine_times import setup_before
from fjsp_daemon.planner.previous_plan import PreviousPlan
from fjsp_daemon.planner.replanning.shop_record import setup_digest
from fjsp_daemon.planner.shop_edits import with_steps
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.reports import key_of
from fjsp_daemon.shop_state import ProgressReport
from fjsp_solver import Machine, Operation, OperationKey, Progress, ScheduledOperation, Shop

Place = tuple[str, int | None]
"""A machine, and which of its places if it has several."""


def setup_states_left(
    index: ShopIndex,
    last: PreviousPlan,
    withdrawn: Sequence[ScheduledOperation],
    progress: Iterable[Progress],
) -> tuple[SetupState, ...]:
    """One for each place whose latest work was withdrawn. A change to its machine's setups ends it."""
    if last.plan is None or not withdrawn:
        return ()
    latest = {(state.machine, state.place): state for state in last.carry_over.setup_states}
    families = {(job.id, step.id): step.family for job in last.plan.jobs for step in job.operations}
    for row in (last.placed[row.key] for row in withdrawn if row.key in last.placed):
        if (place := (row.machine, row.place)) not in latest or latest[place].start <= row.start:
            latest[place] = SetupState(
                machine=row.machine, start=row.start, family=families[row.key], place=row.place
            )
    for fact in progress:
        place = fact.machine, fact.place
        if place in latest and fact.status != "setup" and fact.start >= latest[place].start:
            del latest[place]
    own_setups = any(step.setup for step in index.operations.values())
    unchanged = {
        old.id
        for old in last.plan.machines
        if (old.setup_digest or own_setups)
        and old.setup_digest == setup_digest(machine := index.machine(old.id))
        and old.capacity == machine.capacity is not None
    }
    return tuple(state for state in latest.values() if state.machine in unchanged)


def with_setup_states(shop: Shop, index: ShopIndex, setup_states: Iterable[SetupState]) -> Shop:
    """Each next setup gets the longer of two times: from what the place really holds, and from what the
    files say it holds. So the plan can be worked, and it also passes a check against the files alone.
    """
    states = [state for state in setup_states if state.family is not None and state.machine in index.machines]
    if not states:
        return shop
    last, machines = _last_work(shop), {machine.id: machine for machine in shop.machines}
    renamed: dict[OperationKey, Operation] = {}
    unworked: defaultdict[str, list[str | None]] = defaultdict(list)
    for state in states:
        fact = last.get((state.machine, state.place))
        if fact is None:
            unworked[state.machine].append(state.family)
        elif fact.status != "running":
            step = index.operations[key_of(fact)]
            either, machines[fact.machine] = _either(
                machines[fact.machine], [state.family, step.family], index
            )
            renamed[key_of(fact)] = replace(step, family=either)
    # Places that show no work all have their machine's family.
    for name, families in unworked.items():
        either, machine = _either(machines[name], [*families, machines[name].family], index)
        machines[name] = replace(machine, family=either)
    return replace(with_steps(shop, renamed), machines=list(machines.values()))


def _either(machine: Machine, held: Sequence[str | None], index: ShopIndex) -> tuple[str, Machine]:
    """A family from which each setup takes as long as from the worst of those held."""
    either = f"{' or '.join(filter(None, dict.fromkeys(held)))} (left by withdrawn work)"
    longest: dict[tuple[str, str], int] = {}
    listed = set()
    for step in index.operations.values():
        if step.family is not None and machine.id in step.durations:
            ticks = max(setup_before(step, machine, family) for family in held)
            longest[either, step.family] = max(ticks, longest.get((either, step.family), 0))
            # An entry would beat the operations' own setups, so there is one only where it is needed.
            if ticks != setup_before(step, machine, either):
                listed.add(step.family)
    times = {change: ticks for change, ticks in longest.items() if change[1] in listed}
    return either, replace(machine, setups={**machine.setups, **times})


def with_paused_setups(shop: Shop, index: ShopIndex, reports: Iterable[ProgressReport]) -> Shop:
    """The kernel takes a machine's family from its last work, so that is given the paused work's."""
    paused = {}
    for report in reports:
        if (part := report.part) is not None and part.begun and report.status in ("open", "setup"):
            since = next(t for t in (part.start, report.reported_at, shop.now) if t is not None)
            if index.capacity(part.machine or "") == 1:
                paused[since, key_of(report)] = part.machine
    if not paused:
        return shop
    last, families, renamed = _last_work(shop), {}, {}
    for (since, key), machine in sorted(paused.items()):
        fact, family = last.get((machine or "", None)), index.operations[key].family
        if fact is None:
            families[machine] = family
        elif fact.end is not None and fact.start <= since:
            renamed[key_of(fact)] = replace(index.operations[key_of(fact)], family=family)
    machines = [replace(each, family=families.get(each.id, each.family)) for each in shop.machines]
    return replace(with_steps(shop, renamed), machines=machines)


def families_held(shop: Shop) -> dict[Place, str | None]:
    """What each place with started work is set up for once that is over."""
    families = {(job.id, step.id): step.family for job in shop.jobs for step in job.operations}
    unlimited = {machine.id for machine in shop.machines if machine.capacity is None}
    return {
        place: families[key_of(fact)] for place, fact in _last_work(shop).items() if place[0] not in unlimited
    }


def _last_work(shop: Shop) -> dict[Place, Progress]:
    started = (fact for fact in shop.progress if fact.status != "setup")
    in_order = sorted(started, key=lambda fact: (fact.end is None, fact.end or 0, fact.start))
    return {(fact.machine, fact.place): fact for fact in in_order}
