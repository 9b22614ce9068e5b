"""A file on its way into the ledger, and what `on_error: skip` leaves out of it."""

from bisect import bisect_right, insort
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from fjsp_daemon.errors import EntryPlace, Fault
from fjsp_daemon.formats.excerpts import ENTRY_LISTS, file_of, with_entries
from fjsp_daemon.formats.validation.normalising import UNKNOWN_KEYS
from fjsp_daemon.formats.validation.tree import Items, Pairs, entries_of, unpack_tree
from fjsp_daemon.ledger.files import PART_KEYS, AcceptedFile
from fjsp_daemon.ledger.guards.exports import overruled_by_forgotten
from fjsp_daemon.ledger.guards.last_good import last_good_versions
from fjsp_daemon.ledger.guards.settings import Guards
from fjsp_daemon.ledger.retained import Export, Retained, SkippedEntries


@dataclass(frozen=True, eq=False)
class Arrival:
    file: AcceptedFile
    """As it was read, with its faults."""
    at: float | None
    guards: Guards = Guards()  # noqa: RUF009
    later_exports: Sequence[Export] = ()
    outdated: bool = False
    """A later export under the same name has replaced it already, so only its progress counts."""
    resumes: SkippedEntries | None = None
    """It was accepted before, and only those of these entries that named something unknown are tried."""

    @cached_property
    def faults(self) -> list[Fault]:
        """Those that show without the shop."""
        if self.resumes:
            return []
        parsed = self.file.parsed
        unknown = parsed.unknown_keys if self.guards.strict else ()
        return [*parsed.faults, *(key.fault(parsed.name) for key in unknown)]

    @cached_property
    def root(self) -> Pairs:
        return unpack_tree(self.file.parsed.written or self.file.parsed.packed)

    def may_skip(self, fault: Fault) -> bool:
        return self.guards.skip and fault.entry is not None and fault.entry[0] in ENTRY_LISTS

    @property
    def hopeless(self) -> bool:
        return not all(map(self.may_skip, self.faults))


class Attempt:
    """One try to fit an arrival into a shop. Entries are counted as they were written."""

    def __init__(self, arrival: Arrival, retained: Retained) -> None:
        self.arrival = arrival
        self.skipped: dict[EntryPlace, list[Fault]] = {}
        self._cancelled: list[str] = []
        self._overruled: set[EntryPlace] = set()
        self._tried = arrival.resumes.waiting() if arrival.resumes else None
        self._positions: dict[str, list[int]] = {}
        parsed = replace(arrival.file.parsed, faults=tuple(arrival.faults), unknown_keys=())
        self.file = replace(arrival.file, parsed=parsed)
        if arrival.hopeless:
            return
        if arrival.faults or arrival.resumes:
            self.skip(arrival.faults)
        self._cancelled, ended = overruled_by_forgotten(self.file, retained)
        if self._cancelled or ended:
            self._overruled = {self._as_written(("downtime", position)) for position in ended}
            self._cut()

    @property
    def faults(self) -> list[Fault]:
        """Of all that is left out of the file."""
        earlier = self.arrival.resumes.faults if self.arrival.resumes else ()
        faults = [fault for fault in earlier if fault.entry not in (self._tried or ())]
        faults += [fault for of_entry in self.skipped.values() for fault in of_entry]
        return sorted(faults, key=lambda fault: fault.line or 0)

    @property
    def gains_nothing(self) -> bool:
        return self._tried is not None and self._tried <= self.skipped.keys()

    def skip(self, faults: Iterable[Fault]) -> None:
        """Leaves out the entries of `file` that have these faults."""
        for fault in faults:
            assert fault.entry is not None
            place = self._as_written(fault.entry)
            self.skipped.setdefault(place, []).append(replace(fault, entry=place))
        self._cut()

    def added_to(self, files: Sequence[AcceptedFile]) -> list[AcceptedFile]:
        """The shop's files with this one in its place. A file's parts come just before it."""
        file = self.file
        if self.arrival.outdated:
            return list(files)
        if self.arrival.resumes:
            added = list(files)
            insort(added, file, key=lambda each: (each.rank, each.part_of is None))
            return added
        own = [each for each in files if each.owner == file.name]
        added = [each for each in files if each.owner != file.name] if own else list(files)
        parts = []
        if self.skipped:
            earlier = [each for each in files if each.rank <= file.rank or each in own]
            parts = last_good_versions(file, self.arrival.root, self.skipped, earlier)
        at = bisect_right(added, file.rank, key=lambda each: each.rank)
        added[at:at] = [*parts, file]
        return added

    def _as_written(self, place: EntryPlace) -> EntryPlace:
        kind, position = place
        return (kind, self._positions[kind][position]) if self._positions else place

    def _keeps(self, place: EntryPlace) -> bool:
        tried = self._tried is None or place in self._tried
        return tried and place not in self.skipped and place not in self._overruled

    def _cut(self) -> None:
        written, read = self.arrival.root, self.arrival.file
        self._positions = {
            kind: [at for at in range(len(entries_of(written, kind))) if self._keeps((kind, at))]
            for kind in ENTRY_LISTS
        }
        resumed = self.arrival.resumes is not None
        root = with_entries(written, self._keeps, (*PART_KEYS, "now") if resumed else None)
        if self._cancelled:
            names = Items(root.line)
            for name in (*entries_of(root, "cancel"), *self._cancelled):
                names.add(name, root.line)
            root.add("cancel", names, root.line)
        warnings = () if resumed else read.parsed.warnings
        if self.arrival.guards.strict:
            warnings = tuple(text for text in warnings if not text.startswith(f"{read.name}: {UNKNOWN_KEYS}"))
        self.file = replace(
            read, parsed=file_of(read.name, root, warnings), part_of=read.name if resumed else None
        )
