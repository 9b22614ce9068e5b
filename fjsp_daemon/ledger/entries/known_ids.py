"""The names that pins, progress and `after` may use: what the shop has, and what it has had."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from fjsp_daemon.errors import quoted
from fjsp_daemon.formats.shop_model import DowntimeEntry, PinEntry, ProgressEntry
from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.ledger.diagnostics import Diagnostics
from fjsp_daemon.ledger.entries.groups import Members
from fjsp_daemon.ledger.entries.jobs import Routing
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_daemon.ledger.retained import Name, Retained
from fjsp_solver import Operation


@dataclass(frozen=True, slots=True)
class KnownIds:
    routings: Mapping[str, Routing] = field(default_factory=dict)
    machines: Collection[str] = ()
    members: Members = field(default_factory=Members)
    _steps: dict[str, dict[str, Operation]] = field(default_factory=dict)

    def operation(self, job: str, operation: str) -> Operation | None:
        if job not in self._steps and job in self.routings:
            self._steps[job] = {step.id: step for step in self.routings[job].job.operations}
        return self._steps.get(job, {}).get(operation)

    def has(self, name: Name) -> bool:
        if name.kind == "operation":
            return self.operation(name.id, name.operation) is not None
        if name.kind == "resource":
            return name.id in self.members.resources
        if name.kind == "machine group":
            return name.id in self.members.machines
        return name.id in (self.routings if name.kind == "job" else self.machines)

    def with_departures(
        self, retained: Retained, before: "KnownIds", incoming: Sequence[AcceptedFile]
    ) -> Retained:
        """Notes what has left since `before`, and keeps fresh what has left but is still named."""
        left = [name for name in self._names_at_risk(before, incoming) if not self.has(name)]
        back = [name for name in retained.departed if self.has(name)]
        named = [name for name in _named(incoming) if name in retained.departed and not self.has(name)]
        return retained.with_departures(left + named, back)

    def _names_at_risk(self, before: "KnownIds", incoming: Sequence[AcceptedFile]) -> Iterator[Name]:
        yield from (Name("machine", name) for name in before.machines)
        yield from (
            Name("machine group", name) for name in before.members.machines if name not in before.machines
        )
        yield from (Name("resource", name) for name in before.members.resources)
        for job in (job for file in incoming for job in file.content.jobs):
            yield Name("job", job.id)
            if job.id in self.routings and self.routings[job.id].entry is not job:
                yield from (Name("operation", job.id, step) for step in job.operation_ids)
        for name, routing in before.routings.items():
            if name not in self.routings:
                yield Name("job", name)
            elif (entry := self.routings[name].entry) is not routing.entry:
                kept = set(entry.operation_ids)
                yield from (
                    Name("operation", name, at) for at in routing.entry.operation_ids if at not in kept
                )

    def check(
        self,
        file: AcceptedFile,
        path: KeyPath,
        entry: PinEntry | ProgressEntry,
        retained: Retained,
        diagnostics: Diagnostics,
    ) -> None:
        """Reports the names in an incoming entry that the shop has never had."""
        job, operation, machine = entry.job, entry.operation, entry.machine
        if job not in self.routings:
            if Name("job", job) not in retained.departed:
                diagnostics.unknown(file, (*path, "job"), "job", job, self.routings)
        elif not (
            self.operation(job, operation)
            or Name("operation", job, operation) in retained.departed
            or (job, operation) in retained.reports
        ):
            diagnostics.unknown(file, (*path, "operation"), "operation", operation, self._steps[job], of=job)
        if machine and machine not in self.machines and Name("machine", machine) not in retained.departed:
            diagnostics.unknown(file, (*path, "machine"), "machine", machine, self.machines)
        resources = self.members.resources
        for at, name in enumerate(entry.resources):
            if name in resources and not self.members.is_resource(name):
                mend = f"Name one of its resources, such as {quoted(resources[name][0])}."
                diagnostics.add(file, (*path, "resources", at), f"{quoted(name)} is a group", mend)
            elif name not in resources and Name("resource", name) not in retained.departed:
                diagnostics.unknown(file, (*path, "resources", at), "resource", name, resources)

    def check_downtime(
        self,
        file: AcceptedFile,
        path: KeyPath,
        entry: DowntimeEntry,
        retained: Retained,
        diagnostics: Diagnostics,
    ) -> None:
        if not any(self.has(name) or name in retained.departed for name in _named_by_downtime(entry)):
            known = self.members.resources if entry.resource else self.members.machines or self.machines
            diagnostics.unknown(file, (*path, entry.kind), entry.kind, entry.subject, known)


def _named_by_downtime(entry: DowntimeEntry) -> list[Name]:
    if entry.resource:
        return [Name("resource", entry.resource)]
    return [Name("machine", entry.subject), Name("machine group", entry.subject)]


def _named(files: Sequence[AcceptedFile]) -> Iterator[Name]:
    for content in (file.content for file in files):
        yield from (
            Name("job", name) for job in content.jobs for step in job.operations for name in step.after
        )
        yield from (name for down in content.downtime for name in _named_by_downtime(down))
        entries: Sequence[PinEntry | ProgressEntry] = (*content.pins, *content.progress)
        for entry in entries:
            yield Name("job", entry.job)
            yield Name("operation", entry.job, entry.operation)
            yield Name("machine", entry.machine or "")
            yield from (Name("resource", name) for name in entry.resources)
