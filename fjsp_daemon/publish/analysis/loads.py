"""How busy the machines are from now to the plan's finish."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from fjsp_daemon.publish.analysis.plan_index import PlanIndex


class Load(NamedTuple):
    busy: int
    """Open ticks spent on work and setups."""
    open: int

    @property
    def utilisation(self) -> float:
        return self.busy / self.open if self.open else 0.0


def machine_loads(index: PlanIndex) -> dict[str, Load]:
    return {
        name: Load(timeline.busy_ticks(index.now, index.finish), timeline.open_ticks(index.now, index.finish))
        for name, timeline in index.timelines.items()
    }


def total_load(loads: Iterable[Load]) -> Load:
    listed = list(loads)
    return Load(sum(load.busy for load in listed), sum(load.open for load in listed))


def bottleneck(loads: Mapping[str, Load]) -> str | None:
    """The most utilised machine. One that is full only because it is hardly ever open does not count."""
    most_work = max((load.busy for load in loads.values()), default=0)
    candidates = [name for name, load in loads.items() if load.busy and 4 * load.busy >= most_work]
    return max(candidates, key=lambda name: (loads[name].utilisation, loads[name].busy), default=None)
