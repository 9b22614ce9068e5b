"""A shop's accepted files, in order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from fjsp_daemon.errors import InputError
from fjsp_daemon.formats.encoding import DEFAULT_LEGACY_ENCODING
from fjsp_daemon.formats.reading import collector_paused, salvage_file
from fjsp_daemon.ledger.files import AcceptedFile, IncomingFile, digest
from fjsp_daemon.ledger.retained import Retained
from fjsp_daemon.ledger.state_builder import BuiltState, StateBuilder
from fjsp_daemon.shop_state import ShopState

# An overruled file applies again if the later file is taken back, so the latest few are kept.
MAX_OVERRULED_FILES = 16
MAX_OVERRULED_BYTES = 4 * 2**20

Arrivals = dict[AcceptedFile, float | None]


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
        return next((file.parsed.warnings for file in self.files if file.name == name), ())

    def accept(
        self,
        name: str,
        data: bytes,
        arrival: float | None,
        *,
        legacy_encoding: str = DEFAULT_LEGACY_ENCODING,
        retry: bool = False,
    ) -> "Ledger":
        """The ledger with this file, or an InputError with all of the file's faults."""
        ledger, rejected = self.accept_all(
            [IncomingFile(name, data, arrival, retry)], legacy_encoding=legacy_encoding
        )
        if rejected:
            raise rejected[name]
        return ledger

    def accept_all(
        self, drops: Sequence[IncomingFile], *, legacy_encoding: str = DEFAULT_LEGACY_ENCODING
    ) -> tuple["Ledger", dict[str, InputError]]:
        """Takes files in order, though one may name what a later one declares. Also gives the rejections."""
        with collector_paused():
            arrivals, rejected = self._read(drops, legacy_encoding)
            if len(arrivals) > 1 and (together := self._with_all(arrivals)):
                return together, rejected
            return self._with_each(arrivals, rejected), rejected

    @property
    def retained(self) -> Retained:
        return self._built.retained

    @classmethod
    def of(cls, files: Sequence[AcceptedFile], retained: Retained) -> "Ledger":
        """The ledger that had these two."""
        before = BuiltState(retained=retained)
        return cls(tuple(files), StateBuilder(files, {}, before).build() if files else before)

    def _read(self, drops: Sequence[IncomingFile], encoding: str) -> tuple[Arrivals, dict[str, InputError]]:
        live = {file.name: file for file in self.files}
        forgotten = self._built.retained.forgotten_files
        last = max(
            [0.0, *(file.order for file in self.files), *(drop.arrival or 0 for drop in drops if drop.retry)]
        )
        arrivals: Arrivals = {}
        rejected: dict[str, InputError] = {}
        for name, data, arrival, retry in {drop.name: drop for drop in drops}.values():
            old, version = live.get(name), digest(data)
            if version == (old.digest if old else forgotten.get(name)):
                continue
            try:
                parsed = salvage_file(name, data, legacy_encoding=encoding)
            except InputError as error:
                rejected[name] = error
                continue
            order = arrival or 0.0
            if not retry:
                order = last = max(order, math.nextafter(last, math.inf))
            if not parsed.empty:
                arrivals[AcceptedFile(parsed, version, len(data), order, old.now if old else None)] = arrival
        return arrivals, rejected

    def _with_each(self, arrivals: Arrivals, rejected: dict[str, InputError]) -> "Ledger":
        """One file at a time, round after round while that helps, and then those that may need each other."""
        ledger, waiting = self, dict(arrivals)
        while waiting:
            start = ledger
            for file, arrival in list(waiting.items()):
                try:
                    ledger = ledger._with({file: arrival})
                except InputError as error:
                    rejected[file.name] = error
                else:
                    rejected.pop(file.name, None)
                    del waiting[file]
            if ledger is start:
                break
        retryable = {file: arrival for file, arrival in waiting.items() if rejected[file.name].retryable}
        return ledger._with_those_that_fit(retryable, rejected)

    def _with_those_that_fit(self, arrivals: Arrivals, rejected: dict[str, InputError]) -> "Ledger":
        while len(arrivals) > 1:
            try:
                ledger = self._with(arrivals)
            except InputError as error:
                faulty = {fault.file for fault in error.faults}
                arrivals = {file: arrival for file, arrival in arrivals.items() if file.name not in faulty}
            else:
                for file in arrivals:
                    del rejected[file.name]
                return ledger
        return self

    def _with_all(self, arrivals: Arrivals) -> "Ledger | None":
        try:
            return self._with(arrivals)
        except InputError:
            return None

    def _with(self, arrivals: Arrivals) -> "Ledger":
        by_name = {file.name: file for file in (*self.files, *arrivals)}
        files = sorted(by_name.values(), key=lambda file: file.order)
        in_order = {file: arrivals[file] for file in files if file in arrivals}
        built = StateBuilder(files, in_order, self._built).build()
        dropped = _to_forget([file for file in files if file not in built.files_in_use])
        kept = tuple(file for file in files if file not in dropped)
        digests = {file.name: file.digest for file in dropped}
        retained = built.retained.with_forgotten(digests, live=(file.name for file in kept))
        return Ledger(kept, replace(built, retained=retained))


def _to_forget(overruled: list[AcceptedFile]) -> dict[AcceptedFile, None]:
    size = 0
    for count, file in enumerate(reversed(overruled)):
        size += file.size
        if count == MAX_OVERRULED_FILES or size > MAX_OVERRULED_BYTES:
            return dict.fromkeys(overruled[: len(overruled) - count])
    return {}
