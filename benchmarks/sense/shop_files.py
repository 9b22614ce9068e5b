"""What the dropped files say, worked out without any of the product's code. Times are seconds since 1970."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo

MINUTE, HOUR, DAY = 60, 3600, 86400
NEVER = 2**62
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

Entry = dict[str, Any]
"""A mapping as it stands in a file. It is never changed once it has been dropped."""
Key = tuple[str, str]
Span = tuple[int, int]


@cache
def instant(text: str, zone: str = "UTC") -> int:
    moment = datetime.fromisoformat(text)
    return int((moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(zone))).timestamp())


@dataclass(frozen=True)
class OpenHours:
    zone: str
    shifts: tuple[tuple[str, ...], ...] | None
    """By weekday. None is around the clock."""
    closed: frozenset[str]
    downtime: tuple[Span, ...]
    others: tuple["OpenHours", ...] = ()
    """Of the resources that must be open too. Their downtime is part of `downtime`."""

    def end_of(self, start: int, work: int) -> int:
        return self.run(start, work)[1] if work else start

    def run(self, earliest: int, work: int, *, in_one_go: bool = False) -> Span:
        first = None
        for since, until in self._openings(earliest):
            if in_one_go and until - since < work:
                continue
            first = since if first is None else first
            if work <= until - since:
                return first, since + work
            work -= until - since
        return NEVER, NEVER

    def between(self, start: int, end: int) -> int:
        total = 0
        for since, until in self._openings(start):
            if since >= end:
                break
            total += min(until, end) - since
        return total

    def _openings(self, start: int) -> Iterator[Span]:
        for since, until in self._joint_stretches(start):
            since = max(since, start)
            for down, up in self.downtime:
                if down < until and up > since:
                    if down > since:
                        yield since, down
                    since = up
            if since < until:
                yield since, until
            elif since == NEVER:
                return

    def _joint_stretches(self, start: int) -> Iterator[Span]:
        """Ends where no more are found within a month."""
        if not self.others:
            yield from self._stretches(start)
            return
        streams = [hours._stretches(start) for hours in (self, *self.others)]
        current, last = [next(stream) for stream in streams], start
        while (since := max(first for first, _ in current)) < last + 30 * DAY:
            until, ending = min((end, at) for at, (_, end) in enumerate(current))
            if since < until:
                yield since, until
                last = max(last, until)
            if until == NEVER:
                return
            current[ending] = next(streams[ending])

    def _stretches(self, start: int) -> Iterator[Span]:
        """Shifts that touch are one stretch."""
        if self.shifts is None:
            yield start, NEVER
            return
        day, stretch = date(1970, 1, 1) + timedelta(start // DAY - 2), None
        while True:
            for shift in () if day.isoformat() in self.closed else self.shifts[day.weekday()]:
                since, until = _shift(day, shift, self.zone)
                if stretch and stretch[1] < since:
                    yield stretch
                stretch = (stretch[0] if stretch and stretch[1] >= since else since), until
            day += timedelta(1)


@cache
def _shift(day: date, shift: str, zone: str) -> Span:
    since, until = (datetime.combine(day, time.fromisoformat(t), ZoneInfo(zone)) for t in shift.split("-"))
    return int(since.timestamp()), int((until + timedelta(until <= since)).timestamp())


@dataclass(frozen=True)
class ShopFiles:
    """Knows as much of the format as the simulation writes: bare numbers are minutes."""

    plant: Entry = field(default_factory=dict)
    jobs: dict[str, Entry] = field(default_factory=dict)
    downtime: dict[tuple[str, str], Entry] = field(default_factory=dict)
    reports: dict[Key, Entry] = field(default_factory=dict)
    """The latest of each operation, with `start` and `end` in seconds."""
    cancelled: frozenset[str] = frozenset()
    added_steps: frozenset[Key] = frozenset()
    """Those that their job did not have at first."""

    def with_file(self, content: Entry) -> "ShopFiles":
        plant = content if "machines" in content else self.plant
        listed = {job["id"]: job for job in content.get("jobs", ())}
        cancelled = frozenset(content.get("cancel", ()))
        jobs = listed if content.get("snapshot") else self.jobs | listed
        added = {key for job in listed.keys() & self.jobs.keys() for key in _keys(listed[job])}
        added -= {key for job in self.jobs.values() for key in _keys(job)}
        reports = {
            (report["job"], report["operation"]): report
            | {name: instant(report[name], plant["timezone"]) for name in ("start", "end") if name in report}
            for report in content.get("progress", ())
        }
        return replace(
            self,
            plant=plant,
            jobs={name: job for name, job in jobs.items() if name not in cancelled},
            downtime=self.downtime | {(_subject(d), d["from"]): d for d in content.get("downtime", ())},
            reports=self.reports | reports,
            cancelled=self.cancelled - listed.keys() | cancelled,
            added_steps=self.added_steps | added,
        )

    @property
    def machines(self) -> dict[str, Entry]:
        return {machine["id"]: machine for machine in self.plant["machines"]}

    @property
    def resources(self) -> dict[str, Entry]:
        return {resource["id"]: resource for resource in self.plant.get("resources", ())}

    def capacity(self, name: str) -> int:
        capacity = (self.machines | self.resources)[name].get("capacity", 1)
        return NEVER if capacity == "unlimited" else int(capacity)

    def keys(self, job: str) -> list[Key]:
        return _keys(self.jobs[job])

    def step(self, key: Key) -> Entry:
        return next(step for step in self.jobs[key[0]]["operations"] if step["id"] == key[1])

    def has(self, key: Key) -> bool:
        return key[0] in self.jobs and key in self.keys(key[0])

    def family(self, key: Key) -> str:
        return str(self.jobs[key[0]]["family"])

    def work(self, key: Key, machine: str) -> int:
        step = self.step(key)
        fixed = step["machines"].get(machine, min(step["machines"].values()))
        given = MINUTE * (fixed + step.get("unit_duration", 0) * self.jobs[key[0]]["quantity"])
        return int(-(-100 * given // int(self.machines[machine].get("efficiency", "100%")[:-1])))

    def ancestors(self, key: Key) -> list[Key]:
        """The steps of its job that it follows, directly or not."""
        keys = self.keys(key[0])
        listed_before = [name for _, name in keys[: keys.index(key)][-1:]]
        direct = [(key[0], name) for name in self.step(key).get("follows", listed_before)]
        return list(dict.fromkeys(each for step in direct for each in (*self.ancestors(step), step)))

    def descendants(self, key: Key) -> list[Key]:
        return [other for other in self.keys(key[0]) if key in self.ancestors(other)]

    def awaited(self, key: Key) -> list[tuple[Key, int]]:
        """The earlier steps of its job and all steps of the jobs that it is `after`, each with its lag."""
        jobs = [job for job in self.step(key).get("after", ()) if job in self.jobs]
        others = [other for job in jobs for other in self.keys(job) if not self.descendants(other)]
        inner = [(other, 0) for job in jobs for other in self.keys(job) if self.descendants(other)]
        return [(k, MINUTE * self.step(k).get("lag", 0)) for k in (*self.ancestors(key), *others)] + inner

    def setup(self, machine: str, before: str, after: str) -> int:
        rules = self.machines[machine]
        usual = 0 if before == after else rules.get("default_setup", 0)
        return int(MINUTE * rules.get("setups", {}).get(before, {}).get(after, usual))

    def outages(self, name: str) -> tuple[Span, ...]:
        entries = (entry for entry in self.downtime.values() if _subject(entry) == name)
        return tuple(sorted((instant(e["from"]), instant(e["to"]) if "to" in e else NEVER) for e in entries))

    def open_hours(self, machine: str, resources: Sequence[str] = ()) -> OpenHours:
        own, *others = map(self._own_hours, (machine, *resources))
        downtime = sorted(span for hours in (own, *others) for span in hours.downtime)
        return replace(own, downtime=tuple(downtime), others=tuple(others))

    def _own_hours(self, subject: str) -> OpenHours:
        name = (self.machines | self.resources)[subject].get("calendar")
        calendar = next((each for each in self.plant["calendars"] if each["id"] == name), {})
        shifts = tuple(tuple(calendar["hours"].get(day, ())) for day in WEEKDAYS) if calendar else None
        return OpenHours(
            self.plant["timezone"], shifts, frozenset(calendar.get("closed", ())), self.outages(subject)
        )


def _subject(downtime: Entry) -> str:
    return str(downtime.get("machine") or downtime["resource"])


def _keys(job: Entry) -> list[Key]:
    return [(job["id"], step["id"]) for step in job["operations"]]
