"""Drawing breakdowns, and the repair estimates that the planner is given."""

from collections.abc import Iterator

from fjsp_daemon.trials.scenarios.events import Breakdown, Event, Repaired, StillDown
from fjsp_daemon.trials.scenarios.random_streams import RandomStreams, exponential
from fjsp_daemon.trials.spec.disturbances import Breakdowns
from fjsp_daemon.trials.spec.timeline import OFF, Timeline
from fjsp_daemon.trials.spec.validation import check_count, check_known
from fjsp_solver import Shop

Outage = tuple[str, int, int]
"""A machine, when it stops, and for how long."""


class BreakdownDraw:
    def __init__(self, shop: Shop, timeline: Timeline) -> None:
        self._timeline = timeline
        self._machines = [machine.id for machine in shop.all_machines]
        self._taken = {(machine.id, down.start) for machine in shop.all_machines for down in machine.downtime}

    def events(self, entry: Breakdowns, streams: RandomStreams) -> Iterator[Event]:
        told = entry.estimate or entry.mttr or OFF
        estimate = None if told == OFF else self._timeline.length(told)
        for machine, start, length in self._outages(entry, streams):
            # Downtime is keyed by machine and start, so an equal start would overwrite the other entry.
            while (machine, start) in self._taken:
                start += 1
            self._taken.add((machine, start))
            if entry.announced:
                yield Breakdown(start, machine, start + length, start + length)
            else:
                yield from _unannounced(machine, start, start + length, estimate)

    def _outages(self, entry: Breakdowns, streams: RandomStreams) -> Iterator[Outage]:
        timeline = self._timeline
        if entry.at and entry.machine and entry.duration:
            check_known("machine", entry.machine, self._machines)
            yield entry.machine, timeline.instant(entry.at), timeline.length(entry.duration)
        elif entry.mtbf and entry.mttr:
            mtbf, mttr = timeline.length(entry.mtbf), timeline.length(entry.mttr)
            machines = list(dict.fromkeys(entry.machines or self._machines))
            check_count(len(machines) * timeline.horizon / (mtbf + mttr))
            for machine in machines:
                check_known("machine", machine, self._machines)
                stream, repaired = streams.of(machine).stream(), timeline.start
                while (start := repaired + exponential(stream, mtbf)) < timeline.end:
                    repaired = start + exponential(stream, mttr)
                    yield machine, start, repaired - start


def _unannounced(machine: str, start: int, end: int, estimate: int | None) -> Iterator[Event]:
    yield Breakdown(start, machine, end, None if estimate is None else start + estimate)
    if estimate is not None:
        check_count((end - start) / estimate)
        for overdue in range(start + estimate, end, estimate):
            yield StillDown(overdue, machine, start, overdue + estimate)
    yield Repaired(end, machine, start)
