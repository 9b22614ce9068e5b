"""What a shop keeps after the file that gave it is gone: progress, and ids that have left. All is bounded."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from fjsp_daemon.errors import EntryPlace, Fault
from fjsp_daemon.formats.values.fields import DurationField, ExactNumber
from fjsp_daemon.ledger.files import GivenInstant, Rank
from fjsp_daemon.time.timescale import Unit
from fjsp_solver import OperationKey

MAX_DEPARTED = 2000
MAX_FORGOTTEN_FILES = 1000
MAX_SKIPPING_FILES = 100
MAX_SKIPPED_FAULTS = 20_000
MAX_LATE_EXPORTS = 5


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
    resources: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class GivenProgress:
    """The latest report on an operation, in its own spelling: the shop's unit or zone may yet be set."""

    order: float
    turn: float = 0.0
    """These two are its file's rank."""
    status: Literal["open", "setup", "running", "done"]
    machine: str | None = None
    start: GivenInstant | None = None
    end: GivenInstant | None = None
    setup_start: GivenInstant | None = None
    amount: GivenAmount | None = None
    """What is left of running work or of a setup, or the pieces that done work has made."""
    earlier_amount: GivenAmount | None = None
    """The last that was given for this run, where its latest report gives none."""
    pause: GivenPause | None = None
    now: GivenInstant | None = None
    """Its file's, else the shop's latest when it arrived."""
    arrival: float | None = None
    """Only if its file gave no `now`."""
    resources: tuple[str, ...] = ()
    resources_inherited: bool = False
    setup_resources: tuple[str, ...] = ()

    @property
    def last_amount(self) -> GivenAmount | None:
        """Of running work."""
        return (self.amount or self.earlier_amount) if self.status == "running" else None


@dataclass(frozen=True, slots=True)
class HostZone:
    """The zone that a shop without a `timezone` took from its host, and keeps on any other."""

    name: str
    found: bool = True
    """False where UTC stands in for a zone that could not be found."""


class Name(NamedTuple):
    kind: Literal["job", "operation", "machine", "machine group", "resource"]
    id: str
    """That of a resource may be a group's."""
    operation: str = ""


class Outage(NamedTuple):
    subject: str
    """The machine, resource or group that is down."""
    start: int
    end: int | None
    id: str | None = None
    reason: str | None = None
    kind: Literal["machine", "resource"] = "machine"

    @property
    def place(self) -> tuple[str, str, int]:
        return self.kind, self.subject, self.start

    @property
    def key(self) -> tuple[str | None, str, str, int]:
        return self.id, *self.place


@dataclass(frozen=True, slots=True)
class Export:
    name: str
    exported: GivenInstant
    rank: Rank


@dataclass(frozen=True, slots=True)
class SkippedEntries:
    """What was left out of a file."""

    digest: str
    rank: Rank
    faults: tuple[Fault, ...]
    outdated: bool = False

    def waiting(self) -> set[EntryPlace]:
        """Those that only named something unknown."""
        wrong = {fault.entry for fault in self.faults if not fault.awaited}
        return {fault.entry for fault in self.faults if fault.entry and fault.entry not in wrong}


@dataclass(frozen=True, slots=True, kw_only=True)
class LastStep:
    """Of a job as it left the shop, for the assemblies that wait for it."""

    operation: str
    lag: DurationField | None = None
    unit: Unit | None = None
    finished: bool = False
    end: int | None = None
    """For want of a reported one."""
    dated: bool = False
    branches: tuple["LastStep", ...] = ()
    """The job's other steps that none follows."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Withdrawal:
    """Unfinished work that one file took out of the shop."""

    file: str
    rank: Rank
    started: tuple[str, ...] = ()
    operations: tuple[OperationKey, ...] = ()
    """Under way, in jobs that stayed."""
    left_out: tuple[str, ...] = ()
    unfinished: int = 0
    """How many such jobs the shop had."""
    until: int | None = None
    shown: bool = False
    """Whether a final plan has warned of it."""


@dataclass(frozen=True, slots=True)
class Retained:
    reports: Mapping[OperationKey, GivenProgress] = field(default_factory=dict)
    had_progress: bool = False
    departed: Mapping[Name, int] = field(default_factory=dict)
    """What has left the shop, with the round in which it left or was last named. Files may still name it."""
    forgotten_files: Mapping[str, str] = field(default_factory=dict)
    """Their digests, oldest first, so that the same bytes again still change nothing."""
    host_zone: HostZone | None = None
    last_steps: Mapping[str, LastStep] = field(default_factory=dict)
    withdrawals: tuple[Withdrawal, ...] = ()
    past_downtime: tuple[Outage, ...] = ()
    """What snapshots have left out, as far as it had happened."""
    skipped: Mapping[str, SkippedEntries] = field(default_factory=dict)
    exports: tuple[Export, ...] = ()
    late_exports: tuple[str, ...] = ()
    """The warnings about them."""
    overruled: Mapping[str, Rank] = field(default_factory=dict)
    """The jobs that forgotten files cancelled and the downtime that they gave, for files that arrive late."""

    def reported_done(self, key: OperationKey) -> bool:
        return key in self.reports and self.reports[key].status == "done"

    def left_finished(self, job: str) -> bool:
        """The report of its end may come after it has left."""
        step = self.last_steps.get(job)
        return step is not None and (
            step.finished or all(self.reported_done((job, each.operation)) for each in (step, *step.branches))
        )

    def shown(self) -> "Retained":
        """After a final plan, from when on the next file may end the warnings about earlier ones."""
        withdrawals = tuple(replace(withdrawal, shown=True) for withdrawal in self.withdrawals)
        return replace(self, withdrawals=withdrawals, late_exports=())

    def with_late_exports(self, warnings: Sequence[str]) -> "Retained":
        return replace(self, late_exports=(*self.late_exports, *warnings)[-MAX_LATE_EXPORTS:])

    def with_skipped(self, name: str, entries: SkippedEntries) -> "Retained":
        skipped = {other: each for other, each in self.skipped.items() if other != name}
        if entries.faults:
            while skipped and (
                len(skipped) >= MAX_SKIPPING_FILES
                or sum(len(each.faults) for each in skipped.values()) > MAX_SKIPPED_FAULTS
            ):
                del skipped[next(iter(skipped))]
            skipped[name] = entries
        return replace(self, skipped=skipped)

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
        last_steps = {job: step for job, step in self.last_steps.items() if ("job", job, "") not in gone}
        return replace(self, reports=reports, departed=departed, last_steps=last_steps)
