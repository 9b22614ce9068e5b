"""From a trial's disturbances to the events of one replication. No policy has a say in them."""

from collections.abc import Iterator
from typing import Any

from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.trials.breakdowns import BreakdownDraw
from fjsp_daemon.trials.draws import Dice, blaming
from fjsp_daemon.trials.events import Event, Scenario, Shutdown
from fjsp_daemon.trials.orders import OrderDraw
from fjsp_daemon.trials.setting import Setting
from fjsp_solver import OperationKey, Shop


def draw_scenario(setting: Setting, shop: Shop, seed: int, replication: int) -> Scenario:
    dice = Dice(f"{seed}/{replication}").of(setting.name)
    timeline = setting.timeline
    breakdowns, orders = BreakdownDraw(shop, timeline), OrderDraw(shop, timeline, setting.arriving)
    events: list[Event] = [*_shutdowns(shop, timeline.start)]
    factors: dict[OperationKey, float] = {}
    announced: set[OperationKey] = set()

    def entries(kind: str) -> Iterator[tuple[KeyPath, Any, Dice]]:
        listed = [
            ((*source.path, kind, index), entry)
            for source in setting.sources
            for index, entry in enumerate(getattr(source.disturbances, kind))
        ]
        return ((path, entry, dice.of(kind, number)) for number, (path, entry) in enumerate(listed))

    for path, entry, own_dice in entries("breakdowns"):
        with blaming(path):
            events += breakdowns.events(entry, own_dice)
    for kind in ("arrivals", "rush_orders"):
        for path, entry, own_dice in entries(kind):
            with blaming(path):
                events += orders.arrivals(entry, own_dice, rush=kind == "rush_orders")
    for path, entry, own_dice in entries("cancellations"):
        with blaming(path):
            events += orders.cancellations(entry, own_dice)
    for path, entry, own_dice in entries("durations"):
        with blaming(path):
            drawn = dict(orders.factors(entry, own_dice))
        factors |= {key: factors.get(key, 1) * factor for key, factor in drawn.items()}
        announced |= drawn.keys() if entry.announced else set()
    return Scenario(tuple(sorted(events, key=lambda event: event.at)), factors, frozenset(announced))


def _shutdowns(shop: Shop, start: int) -> Iterator[Shutdown]:
    for machine in shop.all_machines:
        for down in machine.downtime:
            if down.end is None and down.start > start:
                yield Shutdown(down.start, machine.id)
