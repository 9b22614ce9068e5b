"""The work that keeps its machine and its turn."""

from collections.abc import Iterator, Sequence

from fjsp_daemon.planner.previous_plan import PreviousPlan, has_started
from fjsp_daemon.planner.shop_index import ShopIndex, started_keys
from fjsp_daemon.planner.tracking.incomplete_reports import key_of
from fjsp_daemon.time.open_time import OpenTime
from fjsp_solver import Frozen, OperationKey, Progress, Shop


def in_the_window(
    shop: Shop, index: ShopIndex, last: PreviousPlan, freeze: int
) -> dict[OperationKey, Frozen]:
    """The solver thaws whatever an event has pushed out of the window."""
    started, window_end = started_keys(shop), shop.now + freeze
    return {
        key: Frozen(*key, row.machine, row.start, before=window_end)
        for key, row in (last.placed.items() if freeze > 0 else ())
        if row.start < window_end
        and key in index.operations
        and row.machine in index.operations[key].durations
        and key not in started
        and not has_started(row)
    }


def being_set_up(shop: Shop, index: ShopIndex, setups: Sequence[Progress], hold: int) -> Iterator[Frozen]:
    """Work whose setup is reported goes next, unless its machine would then wait for longer than `hold`."""
    for setup in setups:
        machine = index.machine(setup.machine)
        longest = max([machine.default_setup, *machine.setups.values()])
        if end := OpenTime(machine.calendar, ()).end_of(shop.now, longest + hold + 1):
            yield Frozen(*key_of(setup), setup.machine, shop.now, before=end)
