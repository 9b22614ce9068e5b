"""A file as it arrives, and as the ledger holds it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from hashlib import sha256
from typing import NamedTuple

from fjsp_daemon.errors import EntryPlace
from fjsp_daemon.formats import ShopFile
from fjsp_daemon.formats.excerpts import file_of, with_entries
from fjsp_daemon.formats.shop_model import ShopDocument
from fjsp_daemon.formats.validation.date_order import DateOrder
from fjsp_daemon.formats.validation.tree import unpack_tree
from fjsp_daemon.formats.values.fields import InstantField
from fjsp_daemon.formats.values.instants import Instant
from fjsp_daemon.time.timescale import Timescale, Unit

PART_KEYS = ("unit", "timezone")
"""What a part of a file needs for its values to keep their meaning."""


class Rank(NamedTuple):
    """A file's place in the order."""

    order: float
    """Its arrival, unless the real clock stood still or was set back. An export that arrives late has that of
    the next later export, and an earlier `turn`."""
    turn: float = 0.0


class IncomingFile(NamedTuple):
    name: str
    data: bytes
    arrival: float | None
    """Seconds since 1970. None for a file that is read at the moment of planning."""
    retry: bool = False
    """It was rejected at `arrival`, and takes its place before the files that came later."""
    reader: Callable[[DateOrder | None], ShopFile] | None = None
    """Reads it in another way, given the shop's `date_order`. `data` then only tells versions apart."""


@dataclass(frozen=True, slots=True)
class GivenInstant:
    """An instant, with the unit and the zone that its file gave."""

    instant: InstantField
    unit: Unit | None = None
    zone: str | None = None

    def tick(self, timescale: Timescale, *, end_of_day: bool = False) -> int:
        return self.instant.tick(timescale, end_of_day=end_of_day, unit=self.unit, zone=self.zone)


@dataclass(frozen=True, slots=True, eq=False)
class AcceptedFile:
    """The version of a file that the ledger has accepted."""

    parsed: ShopFile
    digest: str
    size: int
    """These two are of the bytes that arrived."""
    rank: Rank
    earlier_now: GivenInstant | None = None
    """Of the version that it replaced. Time does not run back because a new version is silent about it."""
    part_of: str | None = None
    """The file that it comes and goes with, if it is no file of its own and sets nothing.

    A part holds the last good versions of skipped entries, or skipped entries that were taken later.
    """

    @property
    def owner(self) -> str:
        return self.part_of or self.parsed.name

    @property
    def name(self) -> str:
        return self.parsed.name

    @property
    def content(self) -> ShopDocument:
        return self.parsed.content

    @property
    def now(self) -> GivenInstant | None:
        return self.given(self.content.now) or self.earlier_now

    def given(self, instant: Instant | None) -> GivenInstant | None:
        return None if instant is None else GivenInstant(instant, self.content.unit, self.content.timezone)

    def part(self, places: Collection[EntryPlace], *, of: "AcceptedFile") -> "AcceptedFile":
        root = with_entries(unpack_tree(self.parsed.packed), places.__contains__, PART_KEYS)
        parsed = file_of(self.name, root)
        return AcceptedFile(parsed, self.digest, len(parsed.packed), of.rank, part_of=of.name)


def digest(data: bytes) -> str:
    return sha256(data).hexdigest()[:32]
