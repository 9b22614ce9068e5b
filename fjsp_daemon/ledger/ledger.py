"""A shop's accepted files, in order."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from fjsp_daemon.errors import Fault, InputError, PartlyAccepted
from fjsp_daemon.formats.encoding import DEFAULT_LEGACY_ENCODING
from fjsp_daemon.formats.reading import collector_paused
from fjsp_daemon.ledger.arrival import Arrival, Attempt
from fjsp_daemon.ledger.burst import Burst
from fjsp_daemon.ledger.entries.known_ids import KnownIds
from fjsp_daemon.ledger.files import AcceptedFile, IncomingFile
from fjsp_daemon.ledger.guards.exports import late_warning, with_exports, with_overruling
from fjsp_daemon.ledger.guards.withdrawals import Step
from fjsp_daemon.ledger.retained import Name, Outage, Retained, SkippedEntries
from fjsp_daemon.ledger.state_builder import BuiltState, Incoming, StateBuilder, Tracker
from fjsp_daemon.shop_state import ShopState

# An overruled file applies again if the later file is taken back, so the latest few are kept.
MAX_OVERRULED_FILES = 16
MAX_OVERRULED_BYTES = 4 * 2**20

Rejections = dict[str, InputError]


@dataclass(frozen=True, slots=True, eq=False)
class Ledger:
    """Immutable, and always a valid shop. What changes nothing gives back the same object."""

    files: tuple[AcceptedFile, ...] = ()
    _built: BuiltState = field(default_factory=BuiltState)

    @property
    def empty(self) -> bool:
        return not self.files

    def state(self) -> ShopState:
        return self._built.state

    def warnings_of(self, name: str) -> tuple[str, ...]:
        return next(
            (file.parsed.warnings for file in self.files if file.name == name and not file.part_of), ()
        )

    def skipped(self, name: str) -> PartlyAccepted | None:
        """The faults of the entries that were left out of this file's accepted version."""
        entries = self.retained.skipped.get(name)
        return None if entries is None else PartlyAccepted(dict.fromkeys(entries.faults))

    def accept(
        self,
        name: str,
        data: bytes,
        arrival: float | None,
        *,
        legacy_encoding: str = DEFAULT_LEGACY_ENCODING,
        retry: bool = False,
        tracker: Tracker | None = None,
    ) -> "Ledger":
        """The ledger with this file, or an InputError with all of the file's faults."""
        drops = [IncomingFile(name, data, arrival, retry)]
        ledger, rejected = self.accept_all(drops, legacy_encoding=legacy_encoding, tracker=tracker)
        if rejected and not isinstance(rejected[name], PartlyAccepted):
            raise rejected[name]
        return ledger

    def accept_all(
        self,
        drops: Sequence[IncomingFile],
        *,
        legacy_encoding: str = DEFAULT_LEGACY_ENCODING,
        tracker: Tracker | None = None,
        planned: bool = True,
    ) -> tuple["Ledger", Rejections]:
        """Takes files in order, though one may name what a later one declares.

        Also gives the rejections, with `PartlyAccepted` for a file that entries were left out of. Without a
        `tracker`, only reports tell what has started. `planned`: a final plan has shown this state.
        """
        start = Ledger(self.files, replace(self._built, retained=self.retained.shown())) if planned else self
        with collector_paused():
            ledger, rejected = Burst(drops, legacy_encoding, tracker).taken_into(start)
        return self if ledger is start else ledger, rejected

    @property
    def retained(self) -> Retained:
        return self._built.retained

    @property
    def known_ids(self) -> KnownIds:
        return self._built.known_ids

    @property
    def outages(self) -> list[Outage]:
        """With groups as they were named."""
        return [*self.retained.past_downtime, *(given.outage for given in self._built.downtime)]

    @classmethod
    def of(cls, files: Sequence[AcceptedFile], retained: Retained) -> "Ledger":
        """The ledger that had these two."""
        before = BuiltState(retained=retained)
        return cls(tuple(files), StateBuilder(files, Incoming(), before).build() if files else before)

    def may_resume(self, entries: SkippedEntries) -> bool:
        """Whether the shop now has all that one of these entries named."""
        built = self._built

        def known(fault: Fault) -> bool:
            name = Name._make((*fault.awaited, "")[:3])
            if name.kind == "machine" and fault.entry and fault.entry[0] in ("jobs", "downtime"):
                machines = built.known_ids.members.machines
                if name.id in machines or (not machines and fault.entry[0] == "jobs"):
                    return True
            return built.known_ids.has(name) or name in self.retained.departed

        return bool(entries.waiting() - {f.entry for f in entries.faults if f.awaited and not known(f)})

    def with_arrivals(self, arrivals: Sequence[Arrival], tracker: Tracker | None) -> "Ledger":
        """Leaves out faulty entries, where that is allowed, until the rest fits."""
        attempts = [
            Attempt(each, self.retained) for each in sorted(arrivals, key=lambda each: each.file.rank)
        ]
        while not all(attempt.gains_nothing for attempt in attempts):
            try:
                return self._with(attempts, tracker)
            except InputError as error:
                _skip_or_raise(attempts, error)
        return self

    def _with(self, attempts: Sequence[Attempt], tracker: Tracker | None) -> "Ledger":
        files, steps = list(self.files), []
        for attempt in attempts:
            before, files, content = files, attempt.added_to(files), attempt.file.content
            if content.snapshot or content.cancel or any(file.owner == attempt.file.name for file in before):
                steps.append(Step(attempt.file, before, files, attempt.arrival.guards.withdrawal_limit))
        incoming = Incoming(
            arrivals={attempt.file: attempt.arrival.at for attempt in attempts},
            skipping={attempt.file for attempt in attempts if attempt.arrival.guards.skip},
            steps=steps,
            tracker=tracker,
        )
        arrivals = [attempt.arrival for attempt in attempts]
        late = [late_warning(each.file, each.later_exports) for each in arrivals if each.later_exports]
        retained = self.retained.with_late_exports(late)
        built = StateBuilder(files, incoming, replace(self._built, retained=retained)).build()
        dropped = _to_forget([file for file in files if file not in built.files_in_use])
        kept = tuple(file for file in files if file not in dropped)
        retained = built.retained.with_forgotten(
            {file.name: file.digest for file in dropped if not file.part_of},
            live=(file.name for file in kept if not file.part_of),
        )
        for attempt in attempts:
            file, faults = attempt.file, tuple(attempt.faults)
            entries = SkippedEntries(file.digest, file.rank, faults, attempt.arrival.outdated)
            retained = retained.with_skipped(file.name, entries)
        retained = with_exports(retained, (each.file for each in arrivals if not each.resumes), kept)
        return Ledger(kept, replace(built, retained=with_overruling(retained, dropped)))


def _skip_or_raise(attempts: Sequence[Attempt], error: InputError) -> None:
    by_name = {attempt.file.name: attempt for attempt in attempts}
    if any(attempt.arrival.hopeless for attempt in attempts):
        raise error
    blocking = InputError(
        fault
        for fault in error.faults
        if not (fault.file in by_name and by_name[fault.file].arrival.may_skip(fault))
    )
    if blocking.faults:
        if len(attempts) > 1 or (blocking.retryable and attempts[0].arrival.guards.skip):
            raise blocking
        raise InputError([*dict.fromkeys(attempts[0].faults), *error.faults])
    for name in {fault.file for fault in error.faults}:
        by_name[name].skip(fault for fault in error.faults if fault.file == name)


def _to_forget(overruled: list[AcceptedFile]) -> dict[AcceptedFile, None]:
    size = 0
    for count, file in enumerate(reversed(overruled)):
        size += file.size
        if count == MAX_OVERRULED_FILES or size > MAX_OVERRULED_BYTES:
            return dict.fromkeys(overruled[: len(overruled) - count])
    return {}
