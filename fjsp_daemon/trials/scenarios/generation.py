"""From a trial's disturbances to the events of one replication. No policy affects them."""

from collections.abc import Iterator

from fjsp_daemon.trials.scenarios.breakdowns import BreakdownDraw
from fjsp_daemon.trials.scenarios.events import Event, Scenario, Shutdown
from fjsp_daemon.trials.scenarios.orders import OrderDraw
from fjsp_daemon.trials.scenarios.random_streams import RandomStreams
from fjsp_daemon.trials.spec.trial import TrialShop, entries_of
from fjsp_daemon.trials.spec.validation import located_at
from fjsp_solver import Machine, OperationKey, Resource, Shop


def draw_scenario(trial_shop: TrialShop, shop: Shop, seed: int, replication: int) -> Scenario:
    streams = RandomStreams(f"{seed}/{replication}").of(trial_shop.name)
    timeline = trial_shop.timeline
    breakdowns, orders = BreakdownDraw(shop, timeline), OrderDraw(shop, timeline, trial_shop.arriving)
    events: list[Event] = [*_shutdowns(shop, timeline.start)]
    factors: dict[OperationKey, float] = {}
    announced: set[OperationKey] = set()

    for kind in ("breakdowns", "absences", "arrivals", "rush_orders", "cancellations", "durations"):
        for number, (path, entry) in enumerate(entries_of(trial_shop.sources, kind)):
            own = streams.of(kind, number)
            with located_at(path):
                if kind in ("breakdowns", "absences"):
                    events += breakdowns.events(entry, own)
                elif kind == "cancellations":
                    events += orders.cancellations(entry, own)
                elif kind == "durations":
                    drawn = dict(orders.factors(entry, own))
                    factors |= {key: factors.get(key, 1) * factor for key, factor in drawn.items()}
                    announced |= drawn.keys() if entry.announced else set()
                else:
                    events += orders.arrivals(entry, own, rush=kind == "rush_orders")
    return Scenario(tuple(sorted(events, key=lambda event: event.at)), factors, frozenset(announced))


def _shutdowns(shop: Shop, start: int) -> Iterator[Shutdown]:
    subjects: list[Machine | Resource] = [*shop.all_machines, *shop.resources]
    for subject in subjects:
        for down in subject.downtime:
            if down.end is None and down.start > start:
                yield Shutdown(down.start, subject.id)
