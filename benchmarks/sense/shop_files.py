"""What the dropped files say, worked out without any of the product's code. Times are seconds since 1970."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from functools import cache, cached_property
from itertools import product
from typing import Any
from zoneinfo import ZoneInfo

from benchmarks.sense.spans import Span, total

MINUTE, HOUR, DAY = 60, 3600, 86400
NEVER = 2**62
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

Entry = dict[str, Any]
"""A mapping as it stands in a file. It is never changed once it has been dropped."""
Key = tuple[str, str]


@cache
def instant(text: str, zone: str = "UTC") -> int:
    moment = datetime.fromisoformat(text)
    return int((moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(zone))).timestamp())


def timestamp(moment: int, zone: str = "UTC") -> str:
    return datetime.fromtimestamp(moment, ZoneInfo(zone)).isoformat()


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
        return total(self.spans(start, end))

    def spans(self, start: int, end: int) -> list[Span]:
        spans = []
        for since, until in self._openings(start) if start < end else ():
            if since >= end:
                break
            spans.append((since, min(until, end)))
        return spans

    def next_absence(self, start: int, length: int) -> int:
        """When it is first closed for at least so long, or else a week on."""
        last = start
        for since, until in self.spans(start, start + 7 * DAY):
            if since - last >= length:
                break
            last = until
        return last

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
    history: dict[Key, tuple[Entry, ...]] = field(default_factory=dict)
    """All of them, in order."""
    pins: dict[Key, Entry] = field(default_factory=dict)
    cancelled: frozenset[str] = frozenset()
    added_steps: frozenset[Key] = frozenset()
    """Those that their job did not have at first."""

    def with_file(self, content: Entry) -> "ShopFiles":
        plant = content if "machines" in content else self.plant
        listed = {job["id"]: job for job in content.get("jobs", ())}
        cancelled = frozenset(content.get("cancel", ()))
        jobs = listed if content.get("snapshot") is True else self.jobs | listed
        added = {key for job in listed.keys() & self.jobs.keys() for key in _keys(listed[job])}
        added -= {key for job in self.jobs.values() for key in _keys(job)}
        reports = {
            (report["job"], report["operation"]): report
            | {name: instant(report[name], plant["timezone"]) for name in ("start", "end") if name in report}
            for report in content.get("progress", ())
        }
        pins = {(pin["job"], pin["operation"]): pin for pin in content.get("pins", ())}
        return replace(
            self,
            plant=plant,
            jobs={name: job for name, job in jobs.items() if name not in cancelled},
            downtime=self.downtime | {(_subject(d), d["from"]): d for d in content.get("downtime", ())},
            reports=self.reports | reports,
            history=self.history | {key: (*self.history.get(key, ()), new) for key, new in reports.items()},
            pins=pins if content.get("snapshot") == ["pins"] else self.pins | pins,
            cancelled=self.cancelled - listed.keys() | cancelled,
            added_steps=self.added_steps | added,
        )

    @cached_property
    def machines(self) -> dict[str, Entry]:
        return {machine["id"]: machine for machine in self.plant["machines"]}

    @cached_property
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

    def lag(self, key: Key) -> int:
        return int(MINUTE * self.step(key).get("lag", 0))

    def quantity(self, key: Key) -> int:
        """Less than the job's after a step that has ended short."""
        reports = (self.reports.get(earlier, {}) for earlier in self.ancestors(key))
        made = [r["quantity_done"] for r in reports if r.get("status") == "done" and "quantity_done" in r]
        return int(min([self.jobs[key[0]]["quantity"], *made]))

    def work(self, key: Key, machine: str, people: Sequence[str] = ()) -> int:
        """With `by`, in the time of one of these people, or else of the slowest."""
        step, times = self.step(key), self._minutes(key, machine)
        fixed = next((times[name] for name in people if name in times), max(times.values()))
        given = MINUTE * (fixed + step.get("unit_duration", 0) * self.quantity(key))
        return int(-(-100 * given // self._efficiency(machine)))

    def piece(self, key: Key, machine: str) -> float:
        if minutes := self.step(key).get("unit_duration"):
            return float(100 * MINUTE * minutes / self._efficiency(machine))
        return self.work(key, machine) / self.quantity(key)

    def by(self, key: Key, machine: str) -> dict[str, int]:
        """Each operator's minutes. A person is listed after the group, and overrides it."""
        entry = self.step(key)["machines"].get(machine)
        listed = entry["by"].items() if isinstance(entry, dict) else ()
        return {name: minutes for need, minutes in listed for name in self.members(need)}

    def skill_spread(self, key: Key, machine: str) -> float:
        """How many times as long the slowest operator takes as the fastest."""
        times = [self.work(key, machine, [name]) for name in self._minutes(key, machine)]
        return max(times) / min(times)

    def members(self, need: str) -> list[str]:
        return [name for name, each in self.resources.items() if need in (name, *each.get("groups", ()))]

    def is_operator(self, name: str) -> bool:
        resource = self.resources.get(name, {})
        return bool(resource.get("kind", "calendar" in resource and "operator") == "operator")

    def is_tool(self, name: str) -> bool:
        return self.resources[name].get("kind") == "tool"

    def crews(self, key: Key, machine: str, *, setup: bool = False) -> list[tuple[str, ...]]:
        """Each way to meet its needs for operators. None if it needs nobody."""
        rules = self.machines[machine]
        if setup and "setup_needs" in rules:
            needs = [*map(self.members, rules["setup_needs"])]
        else:
            needs = [*map(self.members, (*rules.get("needs", ()), *self.step(key).get("needs", ())))]
            needs.append([*self.by(key, machine)])
        people = [need for need in needs if any(map(self.is_operator, need))]
        return [crew for crew in product(*people) if crew and len(set(crew)) == len(crew)]

    def handover(self, key: Key) -> int:
        minutes = (self.plant | (self.step(key) if self.has(key) else {})).get("handover", 60)
        return NEVER if minutes == "off" else int(MINUTE * minutes)

    def follows(self, key: Key) -> list[Key]:
        keys = self.keys(key[0])
        listed_before = [name for _, name in keys[: keys.index(key)][-1:]]
        return [(key[0], name) for name in self.step(key).get("follows", listed_before)]

    def givers(self, key: Key) -> list[Key]:
        """The steps from which it takes transfer lots."""
        earlier = self.follows(key) if self.has(key) else ()
        return [each for each in earlier if "transfer_quantity" in self.step(each)]

    def ancestors(self, key: Key) -> list[Key]:
        """The steps of its job that it follows, directly or not."""
        direct = self.follows(key)
        return list(dict.fromkeys(each for step in direct for each in (*self.ancestors(step), step)))

    def descendants(self, key: Key) -> list[Key]:
        return [other for other in self.keys(key[0]) if key in self.ancestors(other)]

    def awaited(self, key: Key) -> list[tuple[Key, int]]:
        """The earlier steps of its job and all steps of the jobs that it is `after`, each with its lag."""
        jobs = [job for job in self.step(key).get("after", ()) if job in self.jobs]
        others = [other for job in jobs for other in self.keys(job) if not self.descendants(other)]
        inner = [(other, 0) for job in jobs for other in self.keys(job) if self.descendants(other)]
        return [(k, self.lag(k)) for k in (*self.ancestors(key), *others)] + inner

    def setup(self, machine: str, before: str, after: str) -> int:
        rules = self.machines[machine]
        usual = 0 if before == after else rules.get("default_setup", 0)
        return int(MINUTE * rules.get("setups", {}).get(before, {}).get(after, usual))

    def setup_lengths(self, key: Key, machine: str) -> list[int]:
        """What its setup may take, if it has one, whatever ran before."""
        rules, family = self.machines[machine], self.family(key)
        listed = [after[family] for after in rules.get("setups", {}).values() if family in after]
        usual = self.step(key).get("setup", rules.get("default_setup", 0))
        return [MINUTE * minutes for minutes in (*listed, usual) if minutes] or [0]

    def setup_is_finished(self, key: Key) -> bool:
        report = self.reports.get(key, {})
        return report.get("status") == "setup" and ("end" in report or report.get("remaining") == 0)

    def outages(self, name: str) -> tuple[Span, ...]:
        entries = (entry for entry in self.downtime.values() if _subject(entry) == name)
        return tuple(sorted((instant(e["from"]), instant(e["to"]) if "to" in e else NEVER) for e in entries))

    def open_hours(self, machine: str, resources: Sequence[str] = ()) -> OpenHours:
        if (names := (machine, *resources)) not in self._joint_hours:
            own, *others = map(self._own_hours, names)
            downtime = sorted(span for hours in (own, *others) for span in hours.downtime)
            closing = tuple(hours for hours in others if hours.shifts is not None)
            self._joint_hours[names] = replace(own, downtime=tuple(downtime), others=closing)
        return self._joint_hours[names]

    @cached_property
    def _joint_hours(self) -> dict[tuple[str, ...], OpenHours]:
        return {}

    def _minutes(self, key: Key, machine: str) -> dict[str, int]:
        """On a machine that the routing does not list, those of its fastest."""
        listed = self.step(key)["machines"]
        times = {name: self.by(key, name) or {"": minutes} for name, minutes in listed.items()}
        return times.get(machine) or {"": min(min(each.values()) for each in times.values())}

    def _efficiency(self, machine: str) -> int:
        return int(self.machines[machine].get("efficiency", "100%")[:-1])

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
