"""Puts files that carry `exported` in that order among themselves."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, time
from fractions import Fraction
from zoneinfo import ZoneInfo

from fjsp_daemon.formats.shop_model import DowntimeEntry
from fjsp_daemon.ledger import retained as limits
from fjsp_daemon.ledger.files import AcceptedFile, Rank
from fjsp_daemon.ledger.merging import setting_files
from fjsp_daemon.ledger.retained import Export, Retained
from fjsp_daemon.time.zones import host_zone


class ExportOrder:
    """Used for one burst of files."""

    def __init__(self, retained: Retained, files: Sequence[AcceptedFile]) -> None:
        self._earlier, self._exports = retained.exports, list(retained.exports)
        self._files, self._host = files, retained.host_zone
        self._zone: str | None = None

    def place(self, file: AcceptedFile) -> tuple[Rank, list[Export]]:
        """Its rank, and the later exports that the shop had before this burst."""
        if (export := _export_of(file)) is None:
            return file.rank, []
        stamp, stamps = self._stamp(export), [(self._stamp(other), other) for other in self._exports]
        later = sorted((other for at, other in stamps if at > stamp), key=lambda other: other.rank)
        floor = max((other.rank for at, other in stamps if at <= stamp), default=Rank(-math.inf))
        rank = max(file.rank, Rank(floor.order, floor.turn + 1))
        if later and rank >= (ceiling := later[0].rank):
            turn = (floor.turn + ceiling.turn) / 2 if floor.order == ceiling.order else ceiling.turn - 1
            rank = Rank(ceiling.order, turn)
        self._exports.append(replace(export, rank=rank))
        known = set(self._earlier) if later else set()
        return rank, [other for other in later if other in known]

    def _stamp(self, export: Export) -> float:
        """All are read in today's zone, so that a change of zone does not reorder them."""
        value = export.exported.instant.value
        assert not isinstance(value, Fraction)
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        zone = moment.tzinfo or ZoneInfo(export.exported.zone or self._shop_zone())
        return moment.replace(tzinfo=zone).timestamp()

    def _shop_zone(self) -> str:
        if self._zone is None:
            source = setting_files(self._files).get("timezone")
            given = source.content.timezone if source else self._host.name if self._host else host_zone()
            self._zone = given or "UTC"
        return self._zone


def _export_of(file: AcceptedFile) -> Export | None:
    exported = file.given(file.content.exported)
    return None if exported is None else Export(file.name, exported, file.rank)


def late_warning(file: AcceptedFile, later: Sequence[Export]) -> str:
    newest = later[-1]
    return (
        f"{file.name} is an older export than {newest.name} of {newest.exported.instant.text}, which stands. "
        f"If that time is wrong, write {newest.name} once without 'exported'."
    )


def with_exports(
    retained: Retained, arrived: Iterable[AcceptedFile], live: Iterable[AcceptedFile]
) -> Retained:
    exports = list(retained.exports)
    for file in arrived:
        if export := _export_of(file):
            exports.append(export)
        else:
            exports = [export for export in exports if export.name != file.name]
    exports.sort(key=lambda export: export.rank)
    ranks, recent = {file.rank for file in live}, len(exports) - limits.MAX_FORGOTTEN_FILES
    return replace(
        retained, exports=tuple(each for at, each in enumerate(exports) if at >= recent or each.rank in ranks)
    )


def with_overruling(retained: Retained, forgotten: Iterable[AcceptedFile]) -> Retained:
    """Notes what these files would still have overruled in one that arrives late."""
    if not (retained.exports or retained.skipped):
        return retained
    ranks = dict(retained.overruled)
    for file in forgotten:
        for key in _overruling_keys(file):
            ranks[key] = max(file.rank, ranks.pop(key, file.rank))
    return replace(retained, overruled=dict(list(ranks.items())[-limits.MAX_DEPARTED :]))


def overruled_by_forgotten(file: AcceptedFile, retained: Retained) -> tuple[list[str], list[int]]:
    """The jobs in this file that they cancelled, and the positions of the downtime that they replaced."""
    if not (later := {key for key, rank in retained.overruled.items() if rank > file.rank}):
        return [], []
    return (
        [job.id for job in file.content.jobs if _job_key(job.id) in later],
        [at for at, entry in enumerate(file.content.downtime) if _downtime_key(entry) in later],
    )


def _overruling_keys(file: AcceptedFile) -> Iterator[str]:
    yield from map(_job_key, file.content.cancel)
    yield from map(_downtime_key, file.content.downtime)


def _job_key(name: str) -> str:
    return f"job {name}"


def _downtime_key(entry: DowntimeEntry) -> str:
    return f"downtime {entry.id}" if entry.id else f"{entry.kind} {entry.subject} from {entry.start.value}"
