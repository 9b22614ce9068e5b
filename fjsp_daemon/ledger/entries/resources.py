"""The shop's operators, tools and fixtures."""

from collections.abc import Collection, Iterator

from fjsp_daemon.errors import quoted
from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.ledger.diagnostics import Diagnostics
from fjsp_daemon.ledger.entries.calendars import Calendars
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_daemon.ledger.merging import MergedEntries
from fjsp_solver import Resource


def declared_resources(merged: MergedEntries, calendars: Calendars) -> Iterator[Resource]:
    """Without their downtime."""
    for file, position, entry in merged.resources.values():
        yield Resource(
            entry.id,
            groups=tuple(group for group in dict.fromkeys(entry.groups) if group != entry.id),
            calendar=calendars.named(file, ("resources", position), entry.calendar),
            capacity=entry.capacity,
            kind=entry.kind or ("operator" if entry.calendar else None),
        )


def check_ids_differ(merged: MergedEntries, machines: Collection[str], diagnostics: Diagnostics) -> None:
    """The fault is put where it has just arrived."""
    for name, (file, position, _) in merged.resources.items():
        if name in machines:
            places = [(file, ("resources", position, "id")), *_uses_as_machine(merged, name)]
            arrived = (place for place in places if place[0] in diagnostics.incoming)
            cause = f"{quoted(name)} is both a resource and a machine"
            mend = "Rename one of them. An operation names a resource in 'needs', not in 'machines'."
            diagnostics.add(*next(arrived, places[0]), cause, mend)


def check_not_former_machines(merged: MergedEntries, used: Collection[str], diagnostics: Diagnostics) -> None:
    for name, (file, position, _) in merged.resources.items():
        if name in used:
            cause = f"{quoted(name)} was a machine, and the plan still shows work that it did"
            mend = "Give the resource another id, or wait until those jobs have left the shop."
            diagnostics.add(file, ("resources", position, "id"), cause, mend)


def _uses_as_machine(merged: MergedEntries, name: str) -> Iterator[tuple[AcceptedFile, KeyPath]]:
    if name in merged.machines:
        yield merged.machines[name].file, ("machines", merged.machines[name].position, "id")
        return
    for file, position, job in merged.jobs.values():
        for at, step in enumerate(job.operations):
            if name in step.machines:
                yield file, ("jobs", position, "operations", at, "machines", name)
