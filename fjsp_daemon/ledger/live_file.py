"""A file as it arrives, and as the ledger holds it."""

from dataclasses import dataclass
from hashlib import sha256
from typing import NamedTuple

from fjsp_daemon.formats import ShopFile
from fjsp_daemon.formats.instants import Instant
from fjsp_daemon.formats.shop_model import ShopDocument
from fjsp_daemon.timescale import Timescale, Unit


class Drop(NamedTuple):
    name: str
    data: bytes
    arrival: float | None
    """Seconds since 1970. None for a file that is read at the moment of planning."""
    retry: bool = False
    """It was rejected at `arrival`, and takes its place before the files that came later."""


class Stamp(NamedTuple):
    """An instant, with the unit and the zone that its file gave."""

    instant: Instant
    unit: Unit | None
    zone: str | None

    def tick(self, timescale: Timescale, *, end_of_day: bool = False) -> int:
        return self.instant.tick(timescale, end_of_day=end_of_day, unit=self.unit, zone=self.zone)


@dataclass(frozen=True, slots=True, eq=False)
class LiveFile:
    """The accepted version of a file."""

    parsed: ShopFile
    data: bytes
    legacy_encoding: str
    turn: float
    """Its place in the order: its arrival, unless the real clock stood still or was set back."""
    earlier_now: Stamp | None = None
    """Of the version that it replaced. Time does not run back because a new version is silent about it."""

    @property
    def name(self) -> str:
        return self.parsed.name

    @property
    def content(self) -> ShopDocument:
        return self.parsed.content

    @property
    def now(self) -> Stamp | None:
        return self.stamp(self.content.now) or self.earlier_now

    def stamp(self, instant: Instant | None) -> Stamp | None:
        return None if instant is None else Stamp(instant, self.content.unit, self.content.timezone)


def digest(data: bytes) -> str:
    return sha256(data).hexdigest()[:32]
