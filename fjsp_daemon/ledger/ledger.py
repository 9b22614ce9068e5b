"""A shop's accepted files, in order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from fjsp_daemon.errors import InputError
from fjsp_daemon.formats.reading import collector_paused, salvage_file
from fjsp_daemon.formats.text import DEFAULT_LEGACY_ENCODING
from fjsp_daemon.ledger.assembly import Assembler, Assembly
from fjsp_daemon.ledger.live_file import Drop, LiveFile, digest
from fjsp_daemon.ledger.packing import pack, unpack
from fjsp_daemon.shop_state import ShopState

# An overruled file speaks again when the newer word is taken back, so the latest few are kept.
MAX_OVERRULED_FILES = 16
MAX_OVERRULED_BYTES = 4 * 2**20

Arrivals = dict[LiveFile, float | None]


@dataclass(frozen=True, slots=True, eq=False)
class Ledger:
    """Immutable, and always a valid shop. What changes nothing gives back the same object."""

    files: tuple[LiveFile, ...] = ()
    _assembly: Assembly = field(default_factory=Assembly)

    @property
    def empty(self) -> bool:
        return not self.files

    def state(self) -> ShopState:
        return self._assembly.state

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
            [Drop(name, data, arrival, retry)], legacy_encoding=legacy_encoding
        )
        if rejected:
            raise rejected[name]
        return ledger

    def accept_all(
        self, drops: Sequence[Drop], *, legacy_encoding: str = DEFAULT_LEGACY_ENCODING
    ) -> tuple["Ledger", dict[str, InputError]]:
        """Takes files in order, though one may name what a later one declares. Also gives the rejections."""
        with collector_paused():
            arrivals, rejected = self._read(drops, legacy_encoding)
            if len(arrivals) > 1 and (together := self._with_all(arrivals)):
                return together, rejected
            return self._with_each(arrivals, rejected), rejected

    def stored(self) -> bytes:
        return pack(self.files, self._assembly.memory)

    @classmethod
    def restore(cls, stored: bytes) -> "Ledger":
        """Raises LedgerFormatError for a damaged form, or one of a newer release."""
        with collector_paused():
            return cls(*unpack(stored))

    def _read(self, drops: Sequence[Drop], encoding: str) -> tuple[Arrivals, dict[str, InputError]]:
        live = {file.name: file for file in self.files}
        forgotten = self._assembly.memory.forgotten_files
        last = max(
            [0.0, *(file.turn for file in self.files), *(drop.arrival or 0 for drop in drops if drop.retry)]
        )
        arrivals: Arrivals = {}
        rejected: dict[str, InputError] = {}
        for name, data, arrival, retry in {drop.name: drop for drop in drops}.values():
            old = live.get(name)
            if data == old.data if old else digest(data) == forgotten.get(name):
                continue
            try:
                parsed = salvage_file(name, data, legacy_encoding=encoding)
            except InputError as error:
                rejected[name] = error
                continue
            turn = arrival or 0.0
            if not retry:
                turn = last = max(turn, math.nextafter(last, math.inf))
            if not parsed.empty:
                arrivals[LiveFile(parsed, data, encoding, turn, old.now if old else None)] = arrival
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
        hopeful = {file: arrival for file, arrival in waiting.items() if rejected[file.name].retryable}
        return ledger._with_those_that_fit(hopeful, rejected)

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
        files = sorted(by_name.values(), key=lambda file: file.turn)
        in_turn = {file: arrivals[file] for file in files if file in arrivals}
        assembly = Assembler(files, in_turn, self._assembly).assemble()
        dropped = _to_forget([file for file in files if file not in assembly.contributors])
        kept = tuple(file for file in files if file not in dropped)
        digests = {file.name: digest(file.data) for file in dropped}
        memory = assembly.memory.with_forgotten(digests, live=(file.name for file in kept))
        return Ledger(kept, replace(assembly, memory=memory))


def _to_forget(overruled: list[LiveFile]) -> dict[LiveFile, None]:
    size = 0
    for count, file in enumerate(reversed(overruled)):
        size += len(file.data)
        if count == MAX_OVERRULED_FILES or size > MAX_OVERRULED_BYTES:
            return dict.fromkeys(overruled[: len(overruled) - count])
    return {}
