"""When machines and resources are down. Entries are matched by id, or by what they name and their start."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fjsp_daemon.formats.values.durations import parse_duration
from fjsp_daemon.ledger.entries.known_ids import KnownIds
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_daemon.ledger.merging import since_snapshot
from fjsp_daemon.ledger.retained import Outage, Retained
from fjsp_daemon.ledger.time_conversion import TimeConverter
from fjsp_daemon.shop_state import ProgressReport
from fjsp_daemon.time.timescale import Timescale

_REMEMBERED = parse_duration("30d")


class GivenDowntime(NamedTuple):
    """One downtime, as the latest file that lists it has it."""

    file: AcceptedFile
    outage: Outage
    overrules: bool = False
    links: tuple[AcceptedFile, ...] = ()
    """Earlier files, without which an entry that they overruled would not be matched with this one."""


class _Outages:
    """Two entries are the same downtime if they have one id, or else one subject and start."""

    def __init__(self, outages: Iterable[Outage] = ()) -> None:
        self._by_id: dict[str, Outage] = {}
        self._by_place: defaultdict[tuple[str, str, int], list[Outage]] = defaultdict(list)
        for outage in outages:
            self.add(outage)

    def matches(self, outage: Outage) -> list[Outage]:
        found = [other for other in self._by_place[outage.place] if not (other.id and outage.id)]
        return [*found, self._by_id[outage.id]] if outage.id in self._by_id else found

    def add(self, outage: Outage) -> list[Outage]:
        """Returns those that it replaces."""
        replaced = self.matches(outage)
        for other in replaced:
            self._by_id.pop(other.id or "", None)
            self._by_place[other.place].remove(other)
        self._by_place[outage.place].append(outage)
        if outage.id:
            self._by_id[outage.id] = outage
        return replaced


def merged_downtime(
    files: Sequence[AcceptedFile], known_ids: KnownIds, retained: Retained, times: TimeConverter
) -> tuple[list[GivenDowntime], list[GivenDowntime]]:
    """What is in force, and what arrives behind a snapshot. That of a machine which has left waits for it."""
    entries: dict[Outage, GivenDowntime] = {}
    outages, current, behind = _Outages(), set(since_snapshot(files, "downtime")), []
    for file in files:
        if file not in current:
            if file in times.diagnostics.incoming:
                behind += [GivenDowntime(file, each) for _, each in _listed(file, known_ids, retained, times)]
            continue
        for position, outage in _listed(file, known_ids, retained, times):
            replaced = [entries.pop(other) for other in outages.add(outage)]
            if any(earlier.file is file for earlier in replaced):
                cause = f"duplicate entry: this {outage.kind} already has a downtime with the same 'from'"
                times.diagnostics.add(file, ("downtime", position), cause, "Keep one of them.")
            links = [link for earlier in replaced for link in earlier.links]
            links += [each.file for each in replaced if each.overrules and each.outage.key != outage.key]
            entries[outage] = GivenDowntime(file, outage, bool(replaced), tuple(links))
    return list(entries.values()), behind


def _listed(
    file: AcceptedFile, known_ids: KnownIds, retained: Retained, times: TimeConverter
) -> Iterator[tuple[int, Outage]]:
    diagnostics = times.diagnostics
    for position, entry in enumerate(file.content.downtime):
        path = ("downtime", position)
        if file in diagnostics.incoming:
            known_ids.check_downtime(file, path, entry, retained, diagnostics)
        start = times.instant(file, (*path, "from"), entry.start)
        end = times.instant(file, (*path, "to"), entry.end, end_of_day=True)
        if start is None:
            continue
        if end is not None and end < start:
            diagnostics.add(file, (*path, "to"), "it ends before it begins", "Correct 'from' or 'to'.")
        yield position, Outage(entry.subject, start, end, entry.id, entry.reason, entry.kind)


def ended_by_snapshots(
    past: Iterable[Outage],
    candidates: Iterable[GivenDowntime],
    in_force: Iterable[GivenDowntime],
    snapshots: Sequence[tuple[AcceptedFile, int]],
) -> list[Outage]:
    """Downtime that a snapshot leaves out ended at that snapshot's time. What lay before it did happen."""
    listed, known = _Outages(given.outage for given in in_force), _Outages(past := list(past))
    ended = dict.fromkeys(past)
    for file, outage, *_ in sorted(candidates, key=lambda given: given.file.rank, reverse=True):
        at = next((at for snapshot, at in snapshots if snapshot.rank > file.rank), None)
        if at is None or known.matches(outage):
            continue
        known.add(outage)
        if outage.start < (end := at if outage.end is None else min(at, outage.end)):
            ended[outage._replace(end=end)] = None
    return [outage for outage in ended if not listed.matches(outage)]


def long_ago(now: int, progress: Iterable[ProgressReport], timescale: Timescale) -> int:
    """Downtime that was over by then is forgotten, or full exports that mention any would pile up."""
    running = [report.start for report in progress if report.status == "running" and report.start is not None]
    return min([now - _REMEMBERED.ticks(timescale), *running])


def downtime_files_in_use(entries: Iterable[GivenDowntime], since: int) -> Iterator[AcceptedFile]:
    for given in entries:
        if given.overrules or given.outage.end is None or given.outage.end >= since:
            yield given.file
            yield from given.links


def outages_by_id(outages: Iterable[Outage], known_ids: KnownIds) -> dict[tuple[str, str], list[Outage]]:
    """By kind and id, groups written out. An entry that ends as it begins only takes back an earlier one."""
    down: dict[tuple[str, str], list[Outage]] = {}
    for outage in sorted(outages, key=lambda outage: (outage.start, outage.id or "")):
        if outage.end != outage.start:
            members = known_ids.members.resources if outage.kind == "resource" else known_ids.members.machines
            for name in members.get(outage.subject, (outage.subject,)):
                down.setdefault((outage.kind, name), []).append(outage)
    return down
