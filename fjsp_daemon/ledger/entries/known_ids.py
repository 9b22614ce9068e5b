"""The names that pins, progress and `after` may use: what the shop has, and what it has had."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from fjsp_daemon.formats.shop_model import PinEntry, ProgressEntry
from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.ledger.diagnostics import Diagnostics
from fjsp_daemon.ledger.entries.jobs import Routing
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_daemon.ledger.retained import Name, Retained
from fjsp_solver import Operation


@dataclass(frozen=True, slots=True)
class KnownIds:
    routings: Mapping[str, Routing] = field(default_factory=dict)
    machines: Collection[str] = ()
    _steps: dict[str, dict[str, Operation]] = field(default_factory=dict)

    def operation(self, job: str, operation: str) -> Operation | None:
        if job not in self._steps and job in self.routings:
            self._steps[job] = {step.id: step for step in self.routings[job].job.operations}
        return self._steps.get(job, {}).get(operation)

    def has(self, name: Name) -> bool:
        if name.kind == "operation":
            return self.operation(name.id, name.operation) is not None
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


def _named(files: Sequence[AcceptedFile]) -> Iterator[Name]:
    for content in (file.content for file in files):
        yield from (
            Name("job", name) for job in content.jobs for step in job.operations for name in step.after
        )
        yield from (Name("machine", down.machine) for down in content.downtime)
        entries: Sequence[PinEntry | ProgressEntry] = (*content.pins, *content.progress)
        for entry in entries:
            yield Name("job", entry.job)
            yield Name("operation", entry.job, entry.operation)
            yield Name("machine", entry.machine or "")
