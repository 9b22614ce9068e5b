"""When machines and resources are open, as people know it: right about the present, a guess about repairs."""

from collections.abc import Iterable, Mapping

from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.time.joint_time import joint_time
from fjsp_daemon.time.open_time import OpenTime
from fjsp_daemon.time.spans import joined
from fjsp_daemon.time.timescale import WEEK
from fjsp_daemon.trials.simulator.clock import NEVER, or_never
from fjsp_solver import Downtime, Machine, Resource, Span

_ALWAYS = OpenTime(None, ())


class Hours:
    def __init__(self, index: ShopIndex) -> None:
        holders: list[Machine | Resource] = [*index.machines.values(), *index.resources.values()]
        self._times = {each.id: OpenTime.of(each) for each in holders}
        self._planned = dict(self._times)
        self._changes = dict.fromkeys(self._times, -NEVER)
        self.closed: set[str] = set()
        self.next_change = -NEVER

    def learn(self, subject: str, outage: Downtime) -> None:
        """It replaces what was known of the outage that began then."""
        time = self._times[subject]
        others = [down for down in time.downtime if down.start != outage.start]
        self._times[subject] = OpenTime(time.calendar, [*others, outage])
        self._changes[subject] = self.next_change = -NEVER

    def note_plan(self) -> None:
        self._planned = dict(self._times)

    def advance(self, now: int) -> None:
        if now < self.next_change:
            return
        for name in [name for name, change in self._changes.items() if change <= now]:
            time = self._times[name]
            if (opens := or_never(time.next_open(now))) > now:
                self.closed.add(name)
                self._changes[name] = opens
            else:
                self.closed.discard(name)
                until = now + WEEK if time.calendar else NEVER
                self._changes[name] = next((start for start, _ in closures(time, now, until)), until)
        self.next_change = min(self._changes.values(), default=NEVER)

    def next_outage_edge(self, now: int) -> int:
        outages = (down for time in self._times.values() for down in time.downtime)
        edges = (edge for down in outages for edge in (down.start, or_never(down.end)))
        return min((edge for edge in edges if edge > now), default=NEVER)

    def time(self, names: Iterable[str]) -> OpenTime:
        return _joint(self._times, names)

    def shifts(self, name: str) -> OpenTime:
        return OpenTime(self._times[name].calendar, ())

    def as_planned(self, names: Iterable[str]) -> OpenTime:
        """As it was known when the present plan was made."""
        return _joint(self._planned, names)


def _joint(times: Mapping[str, OpenTime], names: Iterable[str]) -> OpenTime:
    return joint_time([times.get(name, _ALWAYS) for name in names])


def closures(time: OpenTime, start: int, end: int) -> list[Span]:
    return list(joined(sorted([*time.off_shift(start, end), *time.down(start, end)])))


def is_closed_for(time: OpenTime, length: int, start: int, end: int) -> bool:
    """Whether any of [start, end) lies in a closed stretch that lasts at least so long."""
    reopenings = (time.next_open(closes) for closes, _ in closures(time, start, end))
    return any(opens is None or time.next_open(opens - length) == opens for opens in reopenings)
