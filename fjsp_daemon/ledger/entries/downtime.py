"""When machines are down. Entries are keyed by the tick of their start, however it is spelled."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from fjsp_daemon.formats.values.durations import parse_duration
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_daemon.ledger.time_conversion import TimeConverter
from fjsp_daemon.shop_state import ShopState
from fjsp_solver import Downtime, Machine

_REMEMBERED = parse_duration("30d")


class GivenDowntime(NamedTuple):
    """One downtime, as the latest file that lists it has it."""

    file: AcceptedFile
    downtime: Downtime
    reason: str | None
    overrules: bool


def merged_downtime(
    files: Sequence[AcceptedFile], machines: Collection[str], departed: Collection[str], times: TimeConverter
) -> dict[tuple[str, int], GivenDowntime]:
    """By machine and start. That of a machine which has left the shop waits for its return."""
    entries: dict[tuple[str, int], GivenDowntime] = {}
    diagnostics = times.diagnostics
    for file in files:
        for position, entry in enumerate(file.content.downtime):
            path = ("downtime", position)
            if (
                file in diagnostics.incoming
                and entry.machine not in machines
                and entry.machine not in departed
            ):
                diagnostics.unknown(file, (*path, "machine"), "machine", entry.machine, machines)
            start = times.instant(file, (*path, "from"), entry.start)
            end = times.instant(file, (*path, "to"), entry.end, end_of_day=True)
            if start is None:
                continue
            if end is not None and end < start:
                diagnostics.add(file, (*path, "to"), "it ends before it begins", "Correct 'from' or 'to'.")
            if (earlier := entries.get((entry.machine, start))) and earlier.file is file:
                cause = "duplicate entry: this machine already has a downtime with the same 'from'"
                diagnostics.add(file, path, cause, "Keep one of them.")
            entries[entry.machine, start] = GivenDowntime(
                file, Downtime(start, end), entry.reason, earlier is not None
            )
    return entries


def downtime_files_in_use(
    entries: Iterable[GivenDowntime], state: ShopState, arrival: float
) -> Iterator[AcceptedFile]:
    """Downtime that is long over keeps no file alive, or full exports that mention any would pile up."""
    now = int(arrival) if state.clock == "wall" else state.now or 0
    running = [
        report.start for report in state.progress if report.status == "running" and report.start is not None
    ]
    long_ago = min([now - _REMEMBERED.ticks(state.timescale), *running])
    for given in entries:
        if given.overrules or given.downtime.end is None or given.downtime.end >= long_ago:
            yield given.file


def with_downtime(
    machines: Iterable[Machine], entries: Mapping[tuple[str, int], GivenDowntime]
) -> tuple[Machine, ...]:
    """An entry that ends as it begins only takes back an earlier one."""
    down: defaultdict[str, list[Downtime]] = defaultdict(list)
    for (name, start), given in sorted(entries.items()):
        if given.downtime.end != start:
            down[name].append(given.downtime)
    return tuple(replace(machine, downtime=tuple(down[machine.id])) for machine in machines)
