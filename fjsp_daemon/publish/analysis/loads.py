"""How busy the machines and resources are from now to the plan's finish."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from fjsp_daemon.publish.analysis.plan_index import PlanIndex


class Load(NamedTuple):
    busy: int
    """Ticks spent on work and setups, without their pauses."""
    open: int
    """Both are summed over its places or units. With an unlimited capacity this is 0."""

    @property
    def utilisation(self) -> float:
        return min(1.0, self.busy / self.open) if self.open else 0.0


def loads_of(index: PlanIndex) -> dict[str, Load]:
    """By machine and resource."""
    busy: Counter[str] = Counter()
    for each in index.placed:
        for start, end, resources in each.segments:
            if ticks := index.stopped(each.machine, resources).free(max(start, index.now), end):
                for name in (each.machine, *resources):
                    busy[name] += ticks
    return {
        name: Load(
            busy[name], (timeline.owner.capacity or 0) * timeline.stopped.free(index.now, index.finish)
        )
        for name, timeline in index.timelines.items()
    }


def total_load(loads: Iterable[Load]) -> Load:
    limited = [load for load in loads if load.open]
    return Load(sum(load.busy for load in limited), sum(load.open for load in limited))


def bottleneck(index: PlanIndex, loads: Mapping[str, Load]) -> str | None:
    """The most utilised. One that is full only because it is hardly ever open does not count."""
    work = {
        name: load.busy / (index.owners[name].capacity or 1)
        for name, load in loads.items()
        if load.busy and load.open
    }
    most = max(work.values(), default=0)
    candidates = [name for name in work if 4 * work[name] >= most]
    return max(candidates, key=lambda name: (loads[name].utilisation, work[name]), default=None)
