"""What a shop keeps after the file that gave it is gone: progress, and ids that have left. All is bounded."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from fjsp_daemon.formats.values.fields import DurationField, ExactNumber
from fjsp_daemon.ledger.files import GivenInstant
from fjsp_daemon.time.timescale import Unit
from fjsp_solver import OperationKey

MAX_DEPARTED = 2000
MAX_FORGOTTEN_FILES = 1000


@dataclass(frozen=True, slots=True, kw_only=True)
class GivenAmount:
    remaining: DurationField | None = None
    unit: Unit | None = None
    quantity_done: ExactNumber | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class GivenPause:
    machine: str | None = None
    start: GivenInstant | None = None
    amount: GivenAmount
    begun: bool = True


@dataclass(frozen=True, slots=True, kw_only=True)
class GivenProgress:
    """The latest report on an operation, in its own spelling: the shop's unit or zone may yet be set."""

    order: float
    status: Literal["open", "setup", "running", "done"]
    machine: str | None = None
    start: GivenInstant | None = None
    end: GivenInstant | None = None
    setup_start: GivenInstant | None = None
    amount: GivenAmount | None = None
    """Of running work."""
    pause: GivenPause | None = None
    now: GivenInstant | None = None
    """Its file's, else the shop's latest when it arrived."""
    arrival: float | None = None
    """Only if its file gave no `now`."""


@dataclass(frozen=True, slots=True)
class HostZone:
    """The zone that a shop without a `timezone` took from its host, and keeps on any other."""

    name: str
    found: bool = True
    """False where UTC stands in for a zone that could not be found."""


class Name(NamedTuple):
    kind: Literal["job", "operation", "machine"]
    id: str
    operation: str = ""


@dataclass(frozen=True, slots=True)
class Retained:
    reports: Mapping[OperationKey, GivenProgress] = field(default_factory=dict)
    had_progress: bool = False
    departed: Mapping[Name, int] = field(default_factory=dict)
    """What has left the shop, with the round in which it left or was last named. Files may still name it."""
    forgotten_files: Mapping[str, str] = field(default_factory=dict)
    """Their digests, oldest first, so that the same bytes again still change nothing."""
    host_zone: HostZone | None = None

    def with_departures(self, left: Iterable[Name], back: Iterable[Name]) -> "Retained":
        departed = dict(self.departed)
        for name in back:
            del departed[name]
        return replace(self, departed=departed | dict.fromkeys(left, max(departed.values(), default=0) + 1))

    def with_forgotten(self, digests: Mapping[str, str], live: Iterable[str]) -> "Retained":
        files = {**self.forgotten_files, **digests}
        for name in live:
            files.pop(name, None)
        return replace(self, forgotten_files=dict(list(files.items())[-MAX_FORGOTTEN_FILES:]))

    def trimmed(self) -> "Retained":
        """Forgets what left longest ago, with its progress. What left together is forgotten together."""
        if len(self.departed) <= MAX_DEPARTED:
            return self
        oldest_kept = sorted(self.departed.values())[-MAX_DEPARTED]
        departed = {name: when for name, when in self.departed.items() if when >= oldest_kept}
        gone = self.departed.keys() - departed.keys()
        reports = {
            key: report
            for key, report in self.reports.items()
            if ("job", key[0], "") not in gone and ("operation", *key) not in gone
        }
        return replace(self, reports=reports, departed=departed)
