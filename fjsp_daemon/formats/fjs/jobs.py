"""The job lines of an FJS file."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.values.durations import parse_duration
from fjsp_daemon.formats.values.numbers import parse_number


class Row(NamedTuple):
    """A line that is neither blank nor a comment."""

    line: int
    words: list[str]


class FjsJob(NamedTuple):
    line: int
    operations: list[dict[int, str]]
    """Each one's time, by machine number."""


def whole_number(word: str) -> int:
    if word.isascii() and word.isdigit() and len(word) < 10:
        return int(word)
    number = parse_number(word)
    if number.denominator != 1:
        raise BadValue(f"{quoted(word)} is not a whole number", "Is a number missing before it?")
    return int(number)


def checked_time(word: str) -> str:
    if not parse_duration(word).bare:
        raise BadValue(f"{quoted(word)} is not a number", "Give times as bare numbers.")
    return word


class JobReader:
    """Reads one job. It begins a line and ends one, so that damage cannot shift all that follows."""

    def __init__(self, first: Row, following: Iterator[Row], machines: int) -> None:
        self.first_line = self.line = first.line
        self.words = first.words[::-1]
        self.following = following
        self.machines = machines
        self.operation = 0
        """The one being read, from 1."""

    def read(self) -> FjsJob:
        count = whole_number(self._next())
        if count == 0:
            raise BadValue("it has no operations", "Leave the job out, and correct the header.")
        operations = [self._operation() for _ in range(count)]
        self.operation = 0
        if self.words:
            amount = "a number is" if len(self.words) == 1 else f"{len(self.words)} numbers are"
            cause = f"{amount} left over after its {count} operations: {quoted(' '.join(self.words[::-1]))}"
            raise BadValue(cause, "Correct the count of operations, or take the file from another source.")
        return FjsJob(self.first_line, operations)

    def _operation(self) -> dict[int, str]:
        self.operation += 1
        count = whole_number(self._next())
        if not 1 <= count <= self.machines:
            cause = f"it lists {count} machines, in a shop of {self.machines}"
            raise BadValue(cause, "Check this count and the header.")
        times: dict[int, str] = {}
        for _ in range(count):
            machine, time = whole_number(self._next()), checked_time(self._next())
            if machine > self.machines:
                cause = f"it names machine {machine}, in a shop of {self.machines}"
                raise BadValue(cause, "Check this number and the header.")
            if times.setdefault(machine, time) != time:
                raise BadValue(f"it gives two times for machine {machine}", "Keep one of them.")
        return times

    def _next(self) -> str:
        if not self.words:
            row = next(self.following, None)
            if row is None:
                raise BadValue("its numbers end too soon", "Add what is missing. Was the file cut off?")
            self.line, self.words = row.line, row.words[::-1]
        return self.words.pop()


def look_alike(header: Sequence[int], rows: Sequence[Row]) -> str | None:
    """The other format whose outline these lines have, if any."""
    first, second = header[:2]
    lengths = [len(row.words) for row in rows]
    if lengths in ([2 * second] * first, [second] * 2 * first):
        return "a plain job shop matrix"
    if len(rows) == first + second and set(lengths[:second]) == {2}:
        return "a precedence graph"
    if len(rows) >= first and all(_lists_workers(row.words) for row in rows[:first]):
        return "a worker-flexible instance"
    return None


def _lists_workers(words: list[str]) -> bool:
    """There, each machine is followed by a count of workers, and then each worker with a time."""
    at = 1
    try:
        for _ in range(int(words[0])):
            machines, at = int(words[at]), at + 1
            for _ in range(machines):
                at += 2 + 2 * abs(int(words[at + 1]))
    except (ValueError, IndexError):
        return False
    return at == len(words)
