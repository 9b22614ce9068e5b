"""Bad input, in words that its author can act on."""

from collections.abc import Iterable
from dataclasses import dataclass, field

MAX_FAULTS_SHOWN = 200
MAX_QUOTED_LENGTH = 80
REST_ACCEPTED = "The rest of the file was accepted."
"""The last line of a notice in rejected/ whose file was accepted in part."""

EntryPlace = tuple[str, int]
"""A list at the top of a file, and a position in it."""


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing wrong with a file. Without a line, it concerns the whole file."""

    file: str
    line: int | None
    cause: str
    mend: str = ""
    unknown_name: bool = False
    """It names something that another file may yet declare."""
    entry: EntryPlace | None = field(default=None, compare=False)
    """The entry that it lies in."""
    awaited: tuple[str, ...] = field(default=(), compare=False)
    """The unknown name, after its kind."""
    where: str = ""
    """In a table: its sheet, row and column. `line` then only puts faults in order."""

    @property
    def place(self) -> str:
        if self.where:
            return f"{self.file}, {self.where}"
        return self.file if self.line is None else f"{self.file}, line {self.line}"

    def __str__(self) -> str:
        return f"{self.place}: {self.cause.removesuffix('.')}. {self.mend}".rstrip()


class InputError(Exception):
    """All that is wrong with some input."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    @property
    def retryable(self) -> bool:
        """Whether the input only names unknown things, and so may become right as it is."""
        return all(fault.unknown_name for fault in self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:MAX_FAULTS_SHOWN]]
        if len(self.faults) > MAX_FAULTS_SHOWN:
            lines.append(f"... and {len(self.faults) - MAX_FAULTS_SHOWN:,} more faults.")
        return "\n".join(lines)


class PartlyAccepted(InputError):
    """The faults of the entries that `on_error: skip` left out of a file."""

    @property
    def retryable(self) -> bool:
        return any(fault.unknown_name for fault in self.faults)

    def __str__(self) -> str:
        return f"{super().__str__()}\n{REST_ACCEPTED}"


class Unrecognised(InputError):
    """A table or a JSON file of something else than a shop. In the inbox, that is no fault."""


class BadValue(ValueError):
    """A value that cannot be read. Whoever catches it knows the file and the line."""

    def __init__(self, cause: str, mend: str = "") -> None:
        super().__init__(cause, mend)
        self.cause = cause
        self.mend = mend

    def __str__(self) -> str:
        return f"{self.cause}. {self.mend}".rstrip()


def refusal(file: str, line: int | None, cause: str, mend: str = "") -> InputError:
    """The error for a single fault."""
    return InputError([Fault(file, line, cause, mend)])


def quoted(text: str) -> str:
    """A user's text for a message: short, and on one line."""
    return repr(text if len(text) <= MAX_QUOTED_LENGTH else text[:MAX_QUOTED_LENGTH] + "...")
