"""What a shop remembers beyond its live files. All of it is bounded."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from fjsp_daemon.formats.durations import Duration
from fjsp_daemon.ledger.live_file import Stamp
from fjsp_daemon.timescale import Unit
from fjsp_solver import OperationKey

MAX_DEPARTED = 2000
MAX_FORGOTTEN_FILES = 1000


class Fact(NamedTuple):
    """The newest report on an operation, in its own spelling: the shop's unit or zone may yet be set."""

    turn: float
    status: Literal["open", "running", "done"]
    machine: str | None
    start: Stamp | None
    end: Stamp | None
    remaining: Duration | None
    unit: Unit | None
    now: Stamp | None
    """Its file's, else the shop's latest when it arrived."""
    arrival: float | None
    """Only if its file gave no `now`."""


class Name(NamedTuple):
    kind: Literal["job", "operation", "machine"]
    id: str
    operation: str = ""


@dataclass(frozen=True, slots=True)
class Memory:
    facts: Mapping[OperationKey, Fact] = field(default_factory=dict)
    had_progress: bool = False
    departed: Mapping[Name, int] = field(default_factory=dict)
    """What has left the shop, with the round in which it left or was last named. Files may still name it."""
    forgotten_files: Mapping[str, str] = field(default_factory=dict)
    """Their digests, oldest first, so that the same bytes again still change nothing."""

    def with_departures(self, left: Iterable[Name], back: Iterable[Name]) -> "Memory":
        departed = dict(self.departed)
        for name in back:
            del departed[name]
        return replace(self, departed=departed | dict.fromkeys(left, max(departed.values(), default=0) + 1))

    def with_forgotten(self, digests: Mapping[str, str], live: Iterable[str]) -> "Memory":
        files = {**self.forgotten_files, **digests}
        for name in live:
            files.pop(name, None)
        return replace(self, forgotten_files=dict(list(files.items())[-MAX_FORGOTTEN_FILES:]))

    def trimmed(self) -> "Memory":
        """Forgets what left longest ago, with its progress. What left together is forgotten together."""
        if len(self.departed) <= MAX_DEPARTED:
            return self
        oldest_kept = sorted(self.departed.values())[-MAX_DEPARTED]
        departed = {name: when for name, when in self.departed.items() if when >= oldest_kept}
        gone = self.departed.keys() - departed.keys()
        facts = {
            key: fact
            for key, fact in self.facts.items()
            if ("job", key[0], "") not in gone and ("operation", *key) not in gone
        }
        return replace(self, facts=facts, departed=departed)
