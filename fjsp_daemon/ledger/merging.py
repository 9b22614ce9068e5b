"""Merges a shop's files: if two give the same setting or entry, the later file wins."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from fjsp_daemon.formats.shop_model import CalendarEntry, JobEntry, MachineEntry, PinEntry, ShopDocument
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_solver import OperationKey

_SETTINGS = ("timezone", "unit", "clock", "objective", "stability", "freeze", "hold", "tracking")

Entry = TypeVar("Entry")
Named = TypeVar("Named", CalendarEntry, MachineEntry, JobEntry)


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
    jobs: dict[str, Sourced[JobEntry]]
    pins: dict[OperationKey, Sourced[PinEntry]]
    cancelled: Collection[str]
    withdrawing_files: set[AcceptedFile]
    """Those without which a withdrawn job would come back."""

    def files(self) -> Iterator[AcceptedFile]:
        """Those whose settings, calendars, machines, jobs or withdrawals are in use."""
        yield from self.setting_files.values()
        yield from self.withdrawing_files
        for section in (self.calendars, self.machines, self.jobs):
            yield from {source.file for source in section.values()}


def merge(files: Sequence[AcceptedFile]) -> MergedEntries:
    setting_files = {key: file for file in files for key in _SETTINGS if key in file.content.model_fields_set}
    settings = {key: getattr(file.content, key) for key, file in setting_files.items()}
    since = max((at for at, file in enumerate(files) if file.content.snapshot), default=0)
    jobs, cancelled_by = _uncancelled(files[since:])
    return MergedEntries(
        settings=ShopDocument().model_copy(update=settings),
        setting_files=setting_files,
        calendars=_newest([(file, file.content.calendars) for file in files]),
        machines=_newest([(file, file.content.machines) for file in files]),
        jobs=_in_listed_order(jobs, [(file, file.content.jobs) for file in files[since:]]),
        pins={
            (pin.job, pin.operation): Sourced(file, position, pin)
            for file in files
            for position, pin in enumerate(file.content.pins)
        },
        cancelled=cancelled_by,
        withdrawing_files={
            *cancelled_by.values(),
            *(file for file in files[since:] if file.content.snapshot),
        },
    )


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
