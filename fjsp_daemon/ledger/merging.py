"""Merges a shop's files: if two give the same setting or entry, the later file wins."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from fjsp_daemon.formats.shop_model import (
    CalendarEntry,
    JobEntry,
    JobRow,
    MachineEntry,
    PinEntry,
    ResourceEntry,
    SetupRow,
    ShopDocument,
)
from fjsp_daemon.formats.validation.date_order import DateOrder
from fjsp_daemon.ledger.entries.job_rows import joined
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_solver import OperationKey

_SETTINGS = (
    "timezone",
    "unit",
    "date_order",
    "clock",
    "objective",
    "stability",
    "freeze",
    "hold",
    "handover",
    "anticipate",
    "spread",
    "tracking",
    "strict",
    "on_error",
    "withdrawal_limit",
)

Entry = TypeVar("Entry")
Named = TypeVar("Named", CalendarEntry, MachineEntry, ResourceEntry, JobEntry)


class Sourced(NamedTuple, Generic[Entry]):
    file: AcceptedFile
    position: int
    entry: Entry


@dataclass(frozen=True, slots=True)
class MergedEntries:
    """Downtime and `now` are not here: they can only be compared once the timescale is known."""

    settings: ShopDocument
    setting_files: dict[str, AcceptedFile]
    calendars: dict[str, Sourced[CalendarEntry]]
    machines: dict[str, Sourced[MachineEntry]]
    resources: dict[str, Sourced[ResourceEntry]]
    jobs: dict[str, Sourced[JobEntry]]
    job_rows: dict[str, Sourced[JobRow]]
    """`jobs` has their keys already."""
    setups: dict[tuple[str | None, ...], Sourced[SetupRow]]
    pins: dict[OperationKey, Sourced[PinEntry]]
    cancelled: Collection[str]
    withdrawing_files: set[AcceptedFile]
    """Those without which a withdrawn entry would come back."""

    def files(self) -> Iterator[AcceptedFile]:
        """Those whose settings, calendars, machines, resources, jobs or withdrawals are in use."""
        yield from self.setting_files.values()
        yield from self.withdrawing_files
        for section in (self.calendars, self.machines, self.resources, self.jobs, self.job_rows, self.setups):
            yield from {source.file for source in section.values()}


def merge(files: Sequence[AcceptedFile]) -> MergedEntries:
    sources = setting_files(files)
    settings = {key: getattr(file.content, key) for key, file in sources.items()}
    recent = since_snapshot(files, "jobs")
    jobs, cancelled_by = _uncancelled(recent)
    rows = job_rows_in_force(files)
    jobs |= {name: joined(jobs[name], row) for name, row in rows.items() if name in jobs}
    snapshots = (
        file
        for kind in ("jobs", "downtime", "pins")
        for file in since_snapshot(files, kind)
        if file.content.lists_in_full(kind)
    )
    return MergedEntries(
        settings=ShopDocument().model_copy(update=settings),
        setting_files=sources,
        calendars=_newest([(file, file.content.calendars) for file in files]),
        machines=_newest([(file, file.content.machines) for file in files]),
        resources=_newest([(file, file.content.resources) for file in files]),
        jobs=_in_listed_order(jobs, [(file, file.content.jobs) for file in recent]),
        job_rows=rows,
        setups={
            (row.machine, row.before, row.after): Sourced(file, position, row)
            for file in files
            for position, row in enumerate(file.content.setups)
        },
        pins=pins_in_force(files),
        cancelled=cancelled_by,
        withdrawing_files={*cancelled_by.values(), *snapshots},
    )


def setting_files(files: Sequence[AcceptedFile]) -> dict[str, AcceptedFile]:
    """The file that each setting is taken from."""
    sources: dict[str, AcceptedFile] = {}
    for file in files:
        keys = [key for key in _SETTINGS if key in file.content.model_fields_set and not file.part_of]
        if "withdrawal_limit" in keys and _raises_limit_for_itself(file, sources.get("withdrawal_limit")):
            keys.remove("withdrawal_limit")
        sources |= dict.fromkeys(keys, file)
    return sources


def date_order_of(files: Sequence[AcceptedFile]) -> DateOrder | None:
    source = setting_files(sorted(files, key=lambda file: file.rank)).get("date_order")
    return source.content.date_order if source else None


def _raises_limit_for_itself(file: AcceptedFile, source: AcceptedFile | None) -> bool:
    """One export that needs a higher limit must not leave the shop unguarded."""
    if source is None or file.content.model_fields_set.isdisjoint(("jobs", "snapshot")):
        return False
    own, shops = (
        math.inf if each.content.withdrawal_limit is None else each.content.withdrawal_limit
        for each in (file, source)
    )
    return own > shops


def since_snapshot(files: Sequence[AcceptedFile], kind: str) -> Sequence[AcceptedFile]:
    """From the last file that lists this kind in full, with its parts."""
    for last in reversed(range(len(files))):
        if files[last].content.lists_in_full(kind):
            first = last
            while first and files[first - 1].part_of == files[last].name:
                first -= 1
            return files[first:]
    return files


def jobs_in_force(files: Sequence[AcceptedFile]) -> dict[str, Sourced[JobEntry]]:
    return _uncancelled(since_snapshot(files, "jobs"))[0]


def job_rows_in_force(files: Sequence[AcceptedFile]) -> dict[str, Sourced[JobRow]]:
    return {
        row.id: Sourced(file, position, row)
        for file in since_snapshot(files, "jobs")
        for position, row in enumerate(file.content.job_rows)
    }


def pins_in_force(files: Sequence[AcceptedFile]) -> dict[OperationKey, Sourced[PinEntry]]:
    return {
        (pin.job, pin.operation): Sourced(file, position, pin)
        for file in since_snapshot(files, "pins")
        for position, pin in enumerate(file.content.pins)
    }


def _uncancelled(
    files: Sequence[AcceptedFile],
) -> tuple[dict[str, Sourced[JobEntry]], dict[str, AcceptedFile]]:
    """The shop's jobs, and those that are cancelled, each with the file that last said so."""
    jobs: dict[str, Sourced[JobEntry]] = {}
    cancelled_by: dict[str, AcceptedFile] = {}
    for file in files:
        jobs.update((job.id, Sourced(file, position, job)) for position, job in enumerate(file.content.jobs))
        for name in file.content.cancel:
            if jobs.pop(name, None) or name in cancelled_by:
                cancelled_by[name] = file
    # A `jobs` table and its operations may land in either order.
    for name, row in job_rows_in_force(files).items():
        if row.entry.cancelled and name in jobs:
            del jobs[name]
            cancelled_by[name] = row.file
    return jobs, {name: file for name, file in cancelled_by.items() if name not in jobs}


def _newest(lists: list[tuple[AcceptedFile, Sequence[Named]]]) -> dict[str, Sourced[Named]]:
    newest = {
        entry.id: Sourced(file, at, entry) for file, entries in lists for at, entry in enumerate(entries)
    }
    return _in_listed_order(newest, lists)


def _in_listed_order(
    newest: dict[str, Sourced[Named]], lists: list[tuple[AcceptedFile, Sequence[Named]]]
) -> dict[str, Sourced[Named]]:
    """An entry keeps its place when another file changes it, and when an overruled file is forgotten."""
    holders = {source.file for source in newest.values()}
    names = (entry.id for file, entries in lists if file in holders for entry in entries)
    return {name: newest[name] for name in names if name in newest}
