"""Work whose setup has begun, as frozen work: only then does the solver keep the people who are at it."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from fjsp_daemon.planner.machine_times import setup_before
from fjsp_daemon.planner.needs import filling, has_setup_needs
from fjsp_daemon.planner.previous_plan import PreviousPlan
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.incomplete_reports import key_of
from fjsp_daemon.planner.tracking.setup_state import families_held
from fjsp_daemon.time.open_time import OpenTime
from fjsp_solver import Frozen, OperationKey, Progress, Shop


def being_set_up(
    shop: Shop, index: ShopIndex, last: PreviousPlan, reported: Collection[OperationKey], hold: int
) -> Iterator[Frozen]:
    """It goes next, unless its machine would then wait for longer than `hold`.

    An assumed setup that needs nobody counts without being frozen, and may make way for other work.
    """
    setups = [
        f for f in shop.progress if f.status == "setup" and (f.setup_resources or key_of(f) in reported)
    ]
    if not setups:
        return
    held, machines = families_held(shop), {machine.id: machine for machine in shop.machines}
    in_use = Counter(name for fact in shop.progress if fact.status == "running" for name in fact.resources)
    for setup in sorted(setups, key=lambda setup: setup.start):
        machine, step = machines[setup.machine], index.operations[key_of(setup)]
        whole = setup_before(step, machine, held.get((machine.id, setup.place), machine.family))
        time = index.open_time(machine.id, setup.setup_resources)
        left = max(0, whole - time.between(setup.start, shop.now))
        if end := OpenTime(time.calendar, ()).end_of(shop.now, left + hold + 1):
            row = last.placed.get(key_of(setup))
            planned = row.resources if row and row.machine == machine.id else ()
            resources = _resources(setup, planned, in_use, index, shop.now)
            in_use.update(resources)
            yield Frozen(
                *key_of(setup),
                machine.id,
                shop.now,
                before=end,
                resources=resources,
                setup_resources=setup.setup_resources if has_setup_needs(step, machine) else resources,
                place=setup.place,
            )


def _resources(
    setup: Progress, planned: Sequence[str], in_use: Counter[str], index: ShopIndex, now: int
) -> tuple[str, ...]:
    """For the work: those who are setting up, then the planned ones, then whoever is free and there."""
    needs = index.needs.of_work(index.operations[key_of(setup)], index.machine(setup.machine))

    def unlikely(name: str) -> tuple[bool, bool, int]:
        there, capacity = index.open_time(setup.machine, [name]).next_open(now), index.capacity(name)
        return there is None, capacity is not None and in_use[name] >= capacity, there or now

    others = sorted(dict.fromkeys(name for need in needs for name in need), key=unlikely)
    offered = list(setup.resources)
    spare = [name for name in others for _ in range(min(len(needs), index.capacity(name) or len(needs)))]
    for names in ([name for name in planned if name in others and not unlikely(name)[0]], spare):
        offered += (Counter(names) - Counter(offered)).elements()
    return tuple(filling(needs, offered))
