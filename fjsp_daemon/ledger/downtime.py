"""When machines are down. Entries are keyed by the tick of their start, however it is spelled."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from fjsp_daemon.formats.durations import parse_duration
from fjsp_daemon.ledger.live_file import LiveFile
from fjsp_daemon.ledger.timekeeper import Timekeeper
from fjsp_daemon.shop_state import ShopState
from fjsp_solver import Downtime, Machine

_REMEMBERED = parse_duration("30d")


class DownWord(NamedTuple):
    """The newest word on one downtime."""

    file: LiveFile
    downtime: Downtime
    reason: str | None
    overrules: bool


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
            words[entry.machine, start] = DownWord(
                file, Downtime(start, end), entry.reason, earlier is not None
            )
    return words


def files_with_a_say(words: Iterable[DownWord], state: ShopState, arrival: float) -> Iterator[LiveFile]:
    """Downtime that is long over keeps no file alive, or full exports that mention any would pile up."""
    now = int(arrival) if state.clock == "wall" else state.now or 0
    running = [
        report.start for report in state.progress if report.status == "running" and report.start is not None
    ]
    long_ago = min([now - _REMEMBERED.ticks(state.timescale), *running])
    for word in words:
        if word.overrules or word.downtime.end is None or word.downtime.end >= long_ago:
            yield word.file


def with_downtime(
    machines: Iterable[Machine], words: Mapping[tuple[str, int], DownWord]
) -> tuple[Machine, ...]:
    """An entry that ends as it begins only takes back an earlier one."""
    down: defaultdict[str, list[Downtime]] = defaultdict(list)
    for (name, start), word in sorted(words.items()):
        if word.downtime.end != start:
            down[name].append(word.downtime)
    return tuple(replace(machine, downtime=tuple(down[machine.id])) for machine in machines)
