"""Work whose setup has begun, as frozen work: only then does the solver keep the people who are at it."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace

from fjsp_daemon.planner.machine_times import setup_before
from fjsp_daemon.planner.needs import filling, has_setup_needs
from fjsp_daemon.planner.previous_plan import Placed, PreviousPlan
from fjsp_daemon.planner.segments import includes
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.reports import key_of
from fjsp_daemon.planner.tracking.setup_state import families_held
from fjsp_daemon.planner.worked_time import WorkedTime
from fjsp_solver import Frozen, OperationKey, Progress, Shop


def being_set_up(
    shop: Shop, index: ShopIndex, last: PreviousPlan, reported: Collection[OperationKey], hold: int
) -> Iterator[Frozen]:
    """It goes next, unless its machine would then wait for longer than `hold`.

    A finished setup counts without being frozen, and so does an assumed one that needs nobody and is alone on
    its place. They may make way for other work.
    """
    begun = [fact for fact in shop.progress if fact.status == "setup"]
    on_place = Counter((fact.machine, fact.place) for fact in begun)
    setups = [
        fact
        for fact in begun
        if (fact.end is None or fact.end > shop.now)
        and (fact.setup_resources or key_of(fact) in reported or on_place[fact.machine, fact.place] > 1)
    ]
    if not setups:
        return
    held, machines = families_held(shop), {machine.id: machine for machine in shop.machines}
    in_use = Counter(name for fact in shop.progress if fact.status == "running" for name in fact.resources)
    for setup in sorted(setups, key=lambda setup: setup.start):
        machine, step = machines[setup.machine], index.operations[key_of(setup)]
        whole = setup_before(step, machine, held.get((machine.id, setup.place), machine.family))
        if any(index.is_tool(name) for need in index.needs.of_work(step, machine) for name in need):
            whole = max(whole, setup_before(step, machine, None))  # A tool may have to be mounted again.
        time = WorkedTime.of_fact(index, replace(setup, end=None))
        left = max(0, whole - time.between(setup.start, shop.now))
        if end := time.without_downtime().end_of(shop.now, left + hold + 1):
            row = last.placed.get(key_of(setup))
            row = row if row and row.machine == machine.id else None
            resources = _resources(setup, row, in_use, index, shop.now)
            in_use.update(resources)
            as_planned = row if row and Counter(resources) == Counter(row.resources) else None
            yield Frozen(
                *key_of(setup),
                machine.id,
                shop.now,
                before=end,
                resources=resources,
                setup_resources=setup.setup_resources
                if has_setup_needs(step, machine)
                else setup.resources or resources,
                place=setup.place,
                segments=as_planned.work if as_planned and resources else (),
                setup_segments=row.setup_segments if row else (),
            )


def _resources(
    setup: Progress, row: Placed | None, in_use: Counter[str], index: ShopIndex, now: int
) -> tuple[str, ...]:
    """For the work: those who set up unless they were to hand over, the planned ones, whoever is free."""
    needs = index.needs.of_work(index.operations[key_of(setup)], index.machine(setup.machine))

    def unlikely(name: str) -> tuple[bool, bool, int]:
        there, capacity = index.open_time(setup.machine, [name]).next_open(now), index.capacity(name)
        return there is None, capacity is not None and in_use[name] >= capacity, there or now

    others = sorted(dict.fromkeys(name for need in needs for name in need), key=unlikely)
    planned = row.resources if row else ()
    hands_over = row and row.setup_segments and any(includes(s.resources, setup.resources) for s in row.setup)
    offered = [] if hands_over else list(setup.resources)
    spare = [name for name in others for _ in range(min(len(needs), index.capacity(name) or len(needs)))]
    for names in ([name for name in planned if name in others and not unlikely(name)[0]], spare):
        offered += (Counter(names) - Counter(offered)).elements()
    return tuple(filling(needs, offered))
