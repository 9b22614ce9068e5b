"""Decides whether a shop is dated, and turns its files' times into ticks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from fjsp_daemon.errors import BadValue
from fjsp_daemon.formats.limits import MAX_DATED_DURATION_YEARS, MAX_NUMBER
from fjsp_daemon.formats.shop_model import ShopDocument
from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.formats.values.durations import Duration
from fjsp_daemon.formats.values.instants import Instant
from fjsp_daemon.ledger.diagnostics import Diagnostics
from fjsp_daemon.ledger.files import AcceptedFile, GivenInstant
from fjsp_daemon.ledger.retained import HostZone, Retained
from fjsp_daemon.time.timescale import PLAIN_TICKS_PER_UNIT, YEAR, Timescale
from fjsp_daemon.time.zones import host_zone
from fjsp_solver import MAX_TICKS


@dataclass(frozen=True, slots=True)
class TimeConverter:
    """A file's own `unit` and `timezone` hold for its values, and the shop's for files that give none.

    What cannot be converted goes to the diagnostics, and a harmless value takes its place.
    """

    timescale: Timescale
    dating_file: AcceptedFile | None
    """The newest that makes the shop dated."""
    diagnostics: Diagnostics
    host_zone: HostZone | None
    """What the shop has taken from its host, now or before."""

    @classmethod
    def of(
        cls,
        files: Sequence[AcceptedFile],
        settings: ShopDocument,
        retained: Retained,
        diagnostics: Diagnostics,
    ) -> "TimeConverter":
        dating = next((file for file in reversed(files) if _dates_shop(file, files, diagnostics)), None)
        remembered = [file.now for file in files] + [r.start or r.end for r in retained.reports.values()]
        dated = dating is not None or (
            not any(next(file.content.instants(), None) for file in files)
            and any(given.instant.dated for given in remembered if given)
        )
        zone, host = settings.timezone, retained.host_zone
        if dated and zone is None:
            host = host or (HostZone(name) if (name := host_zone()) else HostZone("UTC", found=False))
            zone = host.name
            if not host.found:
                diagnostics.warn(
                    "The host's time zone could not be found, so times are read and shown in UTC. "
                    "Set `timezone` in a shop file."
                )
        times = cls(Timescale(settings.unit or "minute", zone if dated else None), dating, diagnostics, host)
        for file in () if dated else diagnostics.skipping:
            # A stray date must go even from an overruled entry, or it would date the shop at the next build.
            for path, instant in file.content.instants():
                if instant.dated:
                    times.instant(file, path, instant)
        return times

    def instant(
        self, file: AcceptedFile, path: KeyPath, value: Instant | None, *, end_of_day: bool = False
    ) -> int | None:
        if value is None:
            return None
        content = file.content
        try:
            tick = value.tick(self.timescale, end_of_day=end_of_day, unit=content.unit, zone=content.timezone)
        except BadValue as error:
            self.diagnostics.add(file, path, error.cause + self._why_dated(value), error.mend)
            return None
        return tick if self.timescale.dated else self.within_limit(file, path, tick)

    def duration(self, file: AcceptedFile, path: KeyPath, value: Duration | None) -> int:
        if value is None:
            return 0
        return self.within_limit(file, path, value.ticks(self.timescale, file.content.unit))

    def threshold(self, file: AcceptedFile, value: Duration | Literal["off"]) -> int:
        """Off is one that nothing reaches. As no time is added up from it, it needs no limit."""
        return MAX_TICKS if value == "off" else min(value.ticks(self.timescale, file.content.unit), MAX_TICKS)

    @property
    def longest(self) -> int:
        """The most ticks that one duration may have."""
        return MAX_DATED_DURATION_YEARS * YEAR if self.timescale.dated else MAX_NUMBER * PLAIN_TICKS_PER_UNIT

    def within_limit(self, file: AcceptedFile, path: KeyPath, ticks: int) -> int:
        if ticks <= self.longest:
            return ticks
        unit = self.timescale.unit
        limit = f"{MAX_DATED_DURATION_YEARS} years" if self.timescale.dated else f"{MAX_NUMBER:,} {unit}s"
        self.diagnostics.add(
            file, path, f"this time passes the limit of {limit}", "Check the number and its unit."
        )
        return 0

    def if_readable(self, given: GivenInstant | None, *, end_of_day: bool = False) -> int | None:
        """A remembered instant is of no use once its shop has gone from numbers to dates, or back."""
        try:
            return None if given is None else given.tick(self.timescale, end_of_day=end_of_day)
        except BadValue:
            return None

    def latest_now(self, files: Iterable[AcceptedFile]) -> tuple[int, AcceptedFile] | None:
        given = [(tick, file) for file in files if (tick := self.if_readable(file.now)) is not None]
        return max(reversed(given), key=lambda pair: pair[0], default=None)

    def _why_dated(self, value: Instant) -> str:
        if value.dated or self.dating_file is None or (path := self.dating_file.parsed.dated_by) is None:
            return ""
        return f" (by '{path[-1]}' in {self.dating_file.name})"


def _dates_shop(file: AcceptedFile, files: Sequence[AcceptedFile], diagnostics: Diagnostics) -> bool:
    """Where entries may be skipped, a stray date among plain numbers is the fault, not all the numbers."""
    path = file.parsed.dated_by
    if path is None or len(path) == 1 or file not in diagnostics.skipping:
        return path is not None
    plain = dated = 0
    for other in files:
        for place, instant in other.content.instants():
            if not instant.dated and (len(place) == 1 or other not in diagnostics.skipping):
                return False
            plain, dated = plain + (not instant.dated), dated + instant.dated
    return dated >= plain
