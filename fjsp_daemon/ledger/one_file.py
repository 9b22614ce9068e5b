"""All that a shop's files add up to, as one YAML shop file."""

from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from fractions import Fraction
from typing import Any

from fjsp_daemon.errors import InputError
from fjsp_daemon.formats.shop_model import JobEntry
from fjsp_daemon.formats.values.durations import Duration
from fjsp_daemon.formats.values.instants import Instant
from fjsp_daemon.formats.yaml.writer import Spelled, decimal_text, written, yaml_text
from fjsp_daemon.ledger.entries.setups import TableSetups
from fjsp_daemon.ledger.files import AcceptedFile, GivenInstant
from fjsp_daemon.ledger.ledger import Ledger
from fjsp_daemon.ledger.merging import Sourced, merge
from fjsp_daemon.shop_state import ProgressReport, ShopState
from fjsp_daemon.time.joint_time import joint_time
from fjsp_daemon.time.open_time import OpenTime
from fjsp_daemon.time.timescale import Unit

Entry = dict[str, Any]


def as_one_file(ledger: Ledger) -> tuple[str, list[str]]:
    """Also warns if it reads back as another shop: several files can say a few things that one cannot."""
    text = yaml_text(_Writer(ledger).document())
    try:
        again = Ledger().accept("the result", text.encode(), None).state()
    except InputError as error:
        return text, [f"The result is not a valid shop file. {error}"]
    parts = ", ".join(_differences(ledger.state(), again))
    cause = "One file has one `now`, one time zone for calendars, and one report for each operation."
    return text, [f"The result differs from the files in: {parts}. {cause}"] if parts else []


def _differences(first: ShopState, second: ShopState) -> Iterator[str]:
    def compared(state: ShopState) -> dict[str, object]:
        own = {each.name: getattr(state, each.name) for each in fields(state) if "warnings" not in each.name}
        timed = (_as_of_now(report, state) for report in state.progress)
        shop = {each.name: getattr(state.shop, each.name) for each in fields(state.shop)}
        return shop | own | {"shop": None, "progress": {(each.job, each.operation): each for each in timed}}

    others = compared(second)
    return (name for name, value in compared(first).items() if value != others[name])


def _as_of_now(report: ProgressReport, state: ShopState) -> ProgressReport:
    """Without the time of the report, wherever the same can be said without it."""
    since, report = report.reported_at, replace(report, resources_inherited=False)
    known = report.end if report.status == "done" else (report.part or report).start
    if since is None or state.now is None or (known is None and (report.status != "open" or report.part)):
        return report
    if report.status != "running" or (report.remaining is None and report.pieces_left is None):
        return replace(report, reported_at=None)
    if report.remaining is None or report.machine is None:
        return report
    machines = [OpenTime.of(each) for each in state.shop.machines if each.id == report.machine]
    resources = [OpenTime.of(each) for each in state.shop.resources if each.id in report.resources]
    worked = joint_time([*machines, *resources]).between(since, state.now)
    others = any(each.kind == "operator" and each.id not in report.resources for each in state.shop.resources)
    may_have_gone_on = others and worked < joint_time(machines).between(since, state.now)
    if worked > report.remaining or may_have_gone_on:
        return report
    return replace(report, remaining=report.remaining - worked, reported_at=None)


class _Writer:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.state, self.merged = ledger, ledger.state(), merge(ledger.files)
        self.timescale, self.known_ids = self.state.timescale, ledger.known_ids

    def document(self) -> Entry:
        merged, state = self.merged, self.state
        document: Entry = {"format": Spelled("1")}
        for key, file in merged.setting_files.items():
            document[key] = self._written(key, getattr(merged.settings, key), file)
        if self.timescale.dated:
            document["timezone"] = self.timescale.timezone
        if state.now is not None:
            document["now"] = self._tick(state.now)
        if state.tracking == "reported" and not state.progress:
            document["tracking"] = "reported"
        pinned = {(pin.job, pin.operation) for pin in state.shop.pins}
        sections = {
            "calendars": self._entries(merged.calendars.values()),
            "resources": self._entries(merged.resources.values()),
            "machines": list(self._machines()),
            "jobs": [self._job(source) for source in merged.jobs.values()],
            "downtime": list(self._downtime()),
            "pins": self._entries(source for key, source in merged.pins.items() if key in pinned),
            "progress": list(map(self._progress, state.progress)),
        }
        return document | {key: entries for key, entries in sections.items() if entries}

    def _entries(self, sources: Iterable[Sourced[Any]]) -> list[Entry]:
        return [self._written("", entry, file) for file, _, entry in sources]

    def _written(self, key: str, value: object, file: AcceptedFile) -> Any:
        unit, zone = file.content.unit, file.content.timezone

        def respell(key: str, time: Duration | Instant) -> str:
            if isinstance(time, Duration):
                return self._duration(time, unit)
            return self._instant(GivenInstant(time, unit, zone), key)

        return written(key, value, respell)

    def _duration(self, time: Duration, unit: Unit | None) -> Spelled:
        if not time.bare:
            return Spelled(time.text.replace(",", "."))
        number = (
            time.text if time.text.isdigit() else decimal_text(Fraction(time.numerator, time.denominator))
        )
        return Spelled(number if unit is None or unit == self.timescale.unit else number + unit[0])

    def _instant(self, given: GivenInstant, key: str) -> Spelled:
        """As it was written, unless its file had a unit or a zone of its own."""
        value = given.instant.value
        if given.zone in (None, self.timescale.timezone) and not isinstance(value, Fraction):
            return Spelled(str(value).removesuffix(":00") if len(str(value)) == 19 else str(value))
        return self._tick(given.tick(self.timescale, end_of_day=key in ("due", "end")))

    def _tick(self, tick: int) -> Spelled:
        return Spelled(self.timescale.text(tick))

    def _machines(self) -> Iterator[Entry]:
        """With the rows of `setups` tables, for which even machines that are only named must be listed."""
        setups = TableSetups.of(self.merged, self.known_ids)
        for name in self.known_ids.machines if self.merged.machines or self.merged.setups else ():
            source = self.merged.machines.get(name)
            entry: Entry = self._entries([source])[0] if source else {"id": name}
            for change, (file, _, row) in setups.rows(name).items():
                time = self._duration(row.duration, file.content.unit)
                if change is None:
                    entry["default_setup"] = time
                else:
                    entry.setdefault("setups", {}).setdefault(change[0], {})[change[1]] = time
            yield entry

    def _job(self, source: Sourced[JobEntry]) -> Entry:
        job, row = source.entry, self.merged.job_rows.get(source.entry.id)
        entry: Entry = self._written("", job, source.file)
        for key in ("release", "due"):
            if row and (value := getattr(row.entry, key)) and value is getattr(job, key):
                entry[key] = self._written(key, value, row.file)
        for step in entry["operations"]:
            for key in ("quantity", "family"):
                if key in step and step[key] == entry.get(key):
                    del step[key]
            if "after" in step:
                step["after"] = [name for name in step["after"] if name in self.merged.jobs]
        return entry

    def _downtime(self) -> Iterator[Entry]:
        members = self.known_ids.members
        known = {"machine": {*self.known_ids.machines, *members.machines}, "resource": set(members.resources)}
        for outage in self.ledger.outages:
            if outage.subject in known[outage.kind] and outage.start != outage.end:
                end = None if outage.end is None else self._tick(outage.end)
                entry = {
                    "id": outage.id,
                    outage.kind: outage.subject,
                    "from": self._tick(outage.start),
                    "to": end,
                }
                yield _given(entry | {"reason": outage.reason})

    def _progress(self, read: ProgressReport) -> Entry:
        report = self.ledger.retained.reports[read.job, read.operation]
        pause = report.pause if report.status == "open" else None
        work = pause or report
        entry: Entry = {
            "job": read.job,
            "operation": read.operation,
            "status": "paused" if pause and pause.begun else report.status,
            "machine": work.machine,
            "start": work.start and self._instant(work.start, "start"),
            "end": report.end and self._instant(report.end, "end"),
            "resources": list(work.resources),
        }
        if amount := work.amount:
            entry["remaining"] = amount.remaining and self._duration(amount.remaining, amount.unit)
            if amount.quantity_done is not None:
                entry["quantity_done"] = Spelled(decimal_text(amount.quantity_done))
        if (left := _as_of_now(read, self.state).remaining) is not None and left != read.remaining:
            ticks = self.timescale.ticks_per_unit
            entry["remaining"] = Spelled(
                f"{left}s" if self.timescale.dated else decimal_text(Fraction(left, ticks))
            )
        return _given(entry)


def _given(entry: Entry) -> Entry:
    return {key: value for key, value in entry.items() if value}
