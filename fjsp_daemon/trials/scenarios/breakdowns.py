"""Drawing breakdowns and absences, and the estimates of their ends that the planner is given."""

from collections.abc import Iterator

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.trials.scenarios.events import Breakdown, Event, Repaired, StillDown
from fjsp_daemon.trials.scenarios.random_streams import RandomStreams, exponential
from fjsp_daemon.trials.spec.disturbances import Absences, Breakdowns
from fjsp_daemon.trials.spec.timeline import OFF, Timeline
from fjsp_daemon.trials.spec.validation import check_count, check_known
from fjsp_solver import Machine, Resource, Shop

Outage = tuple[str, int, int]
"""A machine or resource, when it stops, and for how long."""


class BreakdownDraw:
    def __init__(self, shop: Shop, timeline: Timeline) -> None:
        self._timeline = timeline
        self._machines = [machine.id for machine in shop.all_machines]
        self._resources = [resource.id for resource in shop.resources]
        self._members: dict[str, list[str]] = {}
        for resource in shop.resources:
            for name in (resource.id, *resource.groups):
                self._members.setdefault(name, []).append(resource.id)
        subjects: list[Machine | Resource] = [*shop.all_machines, *shop.resources]
        self._taken = {(subject.id, down.start) for subject in subjects for down in subject.downtime}

    def events(self, entry: Breakdowns | Absences, streams: RandomStreams) -> Iterator[Event]:
        told = entry.estimate or entry.mttr or OFF
        estimate = None if told == OFF else self._timeline.length(told)
        for subject, start, length in self._outages(entry, streams):
            # Downtime is keyed by its subject and start, so an equal start would overwrite the other entry.
            while (subject, start) in self._taken:
                start += 1
            self._taken.add((subject, start))
            if entry.announced:
                yield Breakdown(start, subject, start + length, start + length)
            else:
                yield from _unannounced(subject, start, start + length, estimate)

    def _outages(self, entry: Breakdowns | Absences, streams: RandomStreams) -> Iterator[Outage]:
        timeline, subjects = self._timeline, list(dict.fromkeys(self._subjects(entry)))
        if entry.at and entry.duration:
            subject = subjects[int(streams.stream().random() * len(subjects))]
            yield subject, timeline.instant(entry.at), timeline.length(entry.duration)
        elif entry.mtbf and entry.mttr:
            mtbf, mttr = timeline.length(entry.mtbf), timeline.length(entry.mttr)
            check_count(len(subjects) * timeline.horizon / (mtbf + mttr))
            for subject in subjects:
                stream, repaired = streams.of(subject).stream(), timeline.start
                while (start := repaired + exponential(stream, mtbf)) < timeline.end:
                    repaired = start + exponential(stream, mttr)
                    yield subject, start, repaired - start

    def _subjects(self, entry: Breakdowns | Absences) -> Iterator[str]:
        if isinstance(entry, Breakdowns):
            for name in [entry.machine] if entry.machine else entry.machines or self._machines:
                if name in self._members:
                    raise BadValue(f"{quoted(name)} is not a machine", "List it under 'absences'.")
                check_known("machine", name, self._machines)
                yield name
        else:
            for name in [entry.resource] if entry.resource else entry.resources or self._resources:
                check_known("resource", name, self._members)
                yield from self._members[name]


def _unannounced(subject: str, start: int, end: int, estimate: int | None) -> Iterator[Event]:
    yield Breakdown(start, subject, end, None if estimate is None else start + estimate)
    if estimate is not None:
        check_count((end - start) / estimate)
        for overdue in range(start + estimate, end, estimate):
            yield StillDown(overdue, subject, start, overdue + estimate)
    yield Repaired(end, subject, start)
