"""The faults and warnings that show when a shop's files are put together, and which file is to blame."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from fjsp_daemon.errors import MAX_FAULTS_SHOWN, Fault, quoted
from fjsp_daemon.formats.suggestions import did_you_mean
from fjsp_daemon.formats.validation.locations import Problem, in_order
from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_daemon.shop_state import ShopState
from fjsp_solver import OperationKey

_MAX_WARNINGS = 20
_MAX_COMPARISONS = 200_000


class Diagnostics:
    def __init__(self, incoming: Sequence[AcceptedFile], skipping: Collection[AcceptedFile] = ()) -> None:
        self.incoming = dict.fromkeys(incoming)
        self.skipping = skipping
        """Those of them that arrive under `on_error: skip`."""
        self._urgent: dict[str, None] = {}
        self._until: dict[str, int | OperationKey] = {}
        self._problems: defaultdict[AcceptedFile, list[Problem]] = defaultdict(list)
        self._warnings: list[tuple[AcceptedFile | None, str]] = []
        self._comparisons = 0

    @property
    def has_faults(self) -> bool:
        return any(self._problems.values()) or any(file.parsed.faults for file in self.incoming)

    def add(self, file: AcceptedFile, path: KeyPath, cause: str, mend: str) -> None:
        self._problems[file].append(Problem(path, cause, mend))

    def unknown(
        self,
        file: AcceptedFile,
        path: KeyPath,
        kind: str,
        name: str,
        known: Collection[str],
        *,
        of: str | None = None,
    ) -> None:
        if name in file.parsed.lost_names:
            return
        problems = self._problems[file]
        guess = ""
        if len(problems) < MAX_FAULTS_SHOWN and self._comparisons < _MAX_COMPARISONS:
            self._comparisons += len(known)
            guess = did_you_mean(name, known)
        mend = f"{guess} Correct the name, or add the {kind}.".lstrip()
        awaited = (kind, name) if of is None else (kind, of, name)
        problems.append(Problem(path, f"unknown {kind} {quoted(name)}", mend, awaited))

    def warn(
        self,
        text: str,
        file: AcceptedFile | None = None,
        *,
        urgent: bool = False,
        until: int | OperationKey | None = None,
    ) -> None:
        """With a file, the warning lasts only as long as that file is in use."""
        self._warnings.append((file, text))
        if urgent:
            self._urgent[text] = None
        if until is not None:
            self._until[text] = until

    def with_warnings(self, state: ShopState, current: Collection[AcceptedFile]) -> ShopState:
        others = (
            text
            for file, text in self._warnings
            if (file is None or file in current) and text not in self._urgent
        )
        urgent = _first_few(list(self._urgent), "such warnings")
        return replace(
            state,
            warnings=urgent + _first_few(list(dict.fromkeys(others)), "warnings about the files"),
            urgent_warnings=urgent,
            warnings_until=self._until | self._end_of_count(urgent),
        )

    def _end_of_count(self, urgent: Sequence[str]) -> dict[str, int | OperationKey]:
        last = next(reversed(self._urgent), "")
        return {urgent[-1]: self._until[last]} if last in self._until else {}

    def faults(self) -> list[Fault]:
        """An accepted file was right, so what is now wrong in it is the doing of the incoming one."""
        faults: list[Fault] = []
        for file in self.incoming:
            problems = self._problems.get(file)
            faults += in_order([*file.parsed.faults, *(file.parsed.locate(problems) if problems else ())])
        for file, problems in self._problems.items():
            if file not in self.incoming:
                faults += self._blamed_on_incoming(file.parsed.locate(problems))
        return faults

    def _blamed_on_incoming(self, faults: list[Fault]) -> list[Fault]:
        if not self.incoming:
            return faults
        culprit = list(self.incoming)[-1].parsed
        given = [key for key in ("machines", "resources", "calendars") if getattr(culprit.content, key)]

        def path(fault: Fault) -> KeyPath:
            if not fault.awaited:
                return culprit.dated_by or ()
            return (key,) if (key := f"{fault.awaited[0]}s") in given else tuple(given[:1])

        places = culprit.locate(Problem(path(fault), "") for fault in faults)
        return [
            replace(
                fault,
                file=culprit.name,
                entry=None,
                line=place.line,
                where=place.where,
                cause=f"this file does not fit {fault.place}: {fault.cause}",
            )
            for fault, place in zip(faults, places, strict=True)
        ]


def _first_few(texts: list[str], what: str) -> tuple[str, ...]:
    if len(texts) <= _MAX_WARNINGS:
        return tuple(texts)
    return *texts[
        :_MAX_WARNINGS
    ], f"... and {len(texts) - _MAX_WARNINGS:,} more {what}. Mend these to see them."
