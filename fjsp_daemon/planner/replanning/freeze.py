"""The work that keeps its machine and its turn."""

from collections.abc import Iterator, Sequence

from fjsp_daemon.planner.previous_plan import Placed, PreviousPlan, has_started
from fjsp_daemon.planner.shop_index import ShopIndex, setup_time, started_keys
from fjsp_daemon.planner.tracking.incomplete_reports import key_of
from fjsp_daemon.planner.tracking.setup_state import families_held
from fjsp_daemon.time.open_time import OpenTime
from fjsp_solver import Frozen, OperationKey, Progress, Shop


def in_the_window(
    shop: Shop, index: ShopIndex, last: PreviousPlan, final: PreviousPlan, freeze: int
) -> dict[OperationKey, Frozen]:
    """The solver thaws whatever an event keeps from starting in the window."""
    started, window_end = started_keys(shop), shop.now + freeze
    return {
        key: Frozen(*key, row.machine, row.start, before=window_end)
        for key, row in (last.placed.items() if freeze > 0 else ())
        if row.start < window_end
        and key in index.operations
        and row.machine in index.operations[key].durations
        and key not in started
        and not has_started(row)
        and not _would_be_stranded(row, index, final, shop.now, freeze)
    }


def _would_be_stranded(row: Placed, index: ShopIndex, final: PreviousPlan, now: int, freeze: int) -> bool:
    """Whether it would start only to stand half done through new downtime that is longer than the window."""
    machine = index.machine(row.machine)
    known = final.open_time(machine) if machine.downtime else None
    if known is None:
        return False
    start = max(row.start, now)
    end = known.end_of(start, known.between(row.start, row.end)) or row.end
    return any(
        start < down.start < end and down.end is not None and down.end - down.start > freeze
        for down in machine.downtime
        if down not in known.downtime
    )


def being_set_up(shop: Shop, index: ShopIndex, setups: Sequence[Progress], hold: int) -> Iterator[Frozen]:
    """Work whose setup is reported goes next, unless its machine would then wait for longer than `hold`."""
    if not setups:
        return
    held, machines = families_held(shop), {machine.id: machine for machine in shop.machines}
    for setup in setups:
        machine = machines[setup.machine]
        whole = setup_time(machine, held[machine.id], index.operations[key_of(setup)].family)
        left = max(0, whole - OpenTime.of(machine).between(setup.start, shop.now))
        if end := OpenTime(machine.calendar, ()).end_of(shop.now, left + hold + 1):
            yield Frozen(*key_of(setup), setup.machine, shop.now, before=end)
