"""When machines are down. Entries are keyed by the tick of their start, however it is spelled."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from fjsp_daemon.ledger.live_file import LiveFile
from fjsp_daemon.ledger.timekeeper import Timekeeper
from fjsp_solver import Downtime, Machine


class DownWord(NamedTuple):
    """The newest word on one downtime."""

    file: LiveFile
    downtime: Downtime
    reason: str | None


def standing_downtime(
    files: Sequence[LiveFile], machines: Collection[str], departed: Collection[str], keeper: Timekeeper
) -> dict[tuple[str, int], DownWord]:
    """By machine and start. That of a machine which has left the shop waits for its return."""
    words: dict[tuple[str, int], DownWord] = {}
    findings = keeper.findings
    for file in files:
        for position, entry in enumerate(file.content.downtime):
            path = ("downtime", position)
            if file in findings.incoming and entry.machine not in machines and entry.machine not in departed:
                findings.unknown(file, (*path, "machine"), "machine", entry.machine, machines)
            start = keeper.instant(file, (*path, "from"), entry.start)
            end = keeper.instant(file, (*path, "to"), entry.end, end_of_day=True)
            if start is None:
                continue
            if end is not None and end < start:
                findings.add(file, (*path, "to"), "it ends before it begins", "Correct 'from' or 'to'.")
            if (earlier := words.get((entry.machine, start))) and earlier.file is file:
                cause = "duplicate entry: this machine already has a downtime with the same 'from'"
                findings.add(file, path, cause, "Keep one of them.")
            words[entry.machine, start] = DownWord(file, Downtime(start, end), entry.reason)
    return words


def with_downtime(
    machines: Iterable[Machine], words: Mapping[tuple[str, int], DownWord]
) -> tuple[Machine, ...]:
    """An entry that ends as it begins only takes back an earlier one."""
    down: defaultdict[str, list[Downtime]] = defaultdict(list)
    for (name, start), word in sorted(words.items()):
        if word.downtime.end != start:
            down[name].append(word.downtime)
    return tuple(replace(machine, downtime=tuple(down[machine.id])) for machine in machines)
