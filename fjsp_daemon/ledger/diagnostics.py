"""The faults and warnings that show when a shop's files are put together, and which file is to blame."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from fjsp_daemon.errors import MAX_FAULTS_SHOWN, Fault, quoted
from fjsp_daemon.formats.suggestions import did_you_mean
from fjsp_daemon.formats.validation.locations import Problem, in_order
from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.ledger.files import AcceptedFile

_MAX_WARNINGS = 20
_MAX_COMPARISONS = 200_000


class Diagnostics:
    def __init__(self, incoming: Sequence[AcceptedFile]) -> None:
        self.incoming = dict.fromkeys(incoming)
        self._problems: defaultdict[AcceptedFile, list[Problem]] = defaultdict(list)
        self._warnings: list[tuple[AcceptedFile | None, str]] = []
        self._comparisons = 0

    def add(self, file: AcceptedFile, path: KeyPath, cause: str, mend: str) -> None:
        self._problems[file].append(Problem(path, cause, mend))

    def unknown(
        self, file: AcceptedFile, path: KeyPath, kind: str, name: str, known: Collection[str]
    ) -> None:
        if name in file.parsed.lost_names:
            return
        problems = self._problems[file]
        guess = ""
        if len(problems) < MAX_FAULTS_SHOWN and self._comparisons < _MAX_COMPARISONS:
            self._comparisons += len(known)
            guess = did_you_mean(name, known)
        mend = f"{guess} Correct the name, or add the {kind}.".lstrip()
        problems.append(Problem(path, f"unknown {kind} {quoted(name)}", mend, unknown_name=True))

    def warn(self, text: str, file: AcceptedFile | None = None) -> None:
        """With a file, the warning lasts only as long as that file is in use."""
        self._warnings.append((file, text))

    def warnings(self, current: Collection[AcceptedFile]) -> tuple[str, ...]:
        texts = list(dict.fromkeys(text for file, text in self._warnings if file is None or file in current))
        more = [f"... and {len(texts) - _MAX_WARNINGS:,} more warnings about the files"]
        return tuple(texts if len(texts) <= _MAX_WARNINGS else texts[:_MAX_WARNINGS] + more)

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
        paths = {
            True: ("machines",) if culprit.content.machines else (),
            False: culprit.dated_by or (),
        }
        lines = dict(zip(paths, culprit.locate(Problem(path, "") for path in paths.values()), strict=True))
        return [
            replace(
                fault,
                file=culprit.name,
                line=lines[fault.unknown_name].line,
                cause=f"this file does not fit {fault.place}: {fault.cause}",
            )
            for fault in faults
        ]
