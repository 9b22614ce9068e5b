"""Merges a shop's files: if two give the same setting or entry, the later file wins."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from fjsp_daemon.formats.shop_model import (
    CalendarEntry,
    JobEntry,
    MachineEntry,
    PinEntry,
    ResourceEntry,
    ShopDocument,
)
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_solver import OperationKey

_SETTINGS = (
    "timezone",
    "unit",
    "clock",
    "objective",
    "stability",
    "freeze",
    "hold",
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
    pins: dict[OperationKey, Sourced[PinEntry]]
    cancelled: Collection[str]
    withdrawing_files: set[AcceptedFile]
    """Those without which a withdrawn entry would come back."""

    def files(self) -> Iterator[AcceptedFile]:
        """Those whose settings, calendars, machines, resources, jobs or withdrawals are in use."""
        yield from self.setting_files.values()
        yield from self.withdrawing_files
        for section in (self.calendars, self.machines, self.resources, self.jobs):
            yield from {source.file for source in section.values()}


def merge(files: Sequence[AcceptedFile]) -> MergedEntries:
    sources = setting_files(files)
    settings = {key: getattr(file.content, key) for key, file in sources.items()}
    recent = since_snapshot(files, "jobs")
    jobs, cancelled_by = _uncancelled(recent)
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
