"""What happens to a shop in one replication. All times are ticks of the shop's timescale."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

from fjsp_solver import Downtime, Job, Machine, OperationKey, Resource, Shop

Subject = TypeVar("Subject", Machine, Resource)


@dataclass(frozen=True, slots=True)
class Arrival:
    at: int
    job: Job
    rush: bool = False


@dataclass(frozen=True, slots=True)
class Cancellation:
    at: int
    job: str


@dataclass(frozen=True, slots=True)
class Breakdown:
    """A machine is down, or a resource absent, from `at` to `end`. The planner is told `expected_end`."""

    at: int
    subject: str
    end: int
    expected_end: int | None

    @property
    def as_known(self) -> Downtime:
        return Downtime(self.at, self.expected_end)


@dataclass(frozen=True, slots=True)
class StillDown:
    """The estimate for the breakdown that began at `since` has run out, and here is the next."""

    at: int
    subject: str
    since: int
    expected_end: int

    @property
    def as_known(self) -> Downtime:
        return Downtime(self.since, self.expected_end)


@dataclass(frozen=True, slots=True)
class Repaired:
    at: int
    subject: str
    since: int

    @property
    def as_known(self) -> Downtime:
        return Downtime(self.since, self.at)


@dataclass(frozen=True, slots=True)
class Shutdown:
    """The shop's own open-ended downtime begins. It causes a replan only if work is left for it."""

    at: int
    subject: str


Event = Arrival | Cancellation | Breakdown | StillDown | Repaired | Shutdown


@dataclass(frozen=True, slots=True)
class Scenario:
    """It is drawn before any policy acts, which is why every policy meets the same one."""

    events: tuple[Event, ...] = ()
    """In order of time."""
    factors: Mapping[OperationKey, float] = field(default_factory=dict)
    """True duration over given duration, on whichever machine."""
    announced: frozenset[OperationKey] = frozenset()
    """Operations whose true duration is known once they start; of the others, only once they end."""

    @property
    def breakdowns(self) -> list[Breakdown]:
        return [event for event in self.events if isinstance(event, Breakdown)]

    @property
    def cancelled(self) -> set[str]:
        return {event.job for event in self.events if isinstance(event, Cancellation)}

    def with_breakdowns(self, subject: Subject) -> Subject:
        return replace(subject, downtime=(*subject.downtime, *self._outages(subject.id)))

    def _outages(self, subject: str) -> list[Downtime]:
        return [Downtime(down.at, down.end) for down in self.breakdowns if down.subject == subject]

    def true_shop(self, shop: Shop) -> Shop:
        """With the breakdowns and absences as downtime."""
        machines = [self.with_breakdowns(machine) for machine in shop.all_machines]
        return replace(shop, machines=machines, resources=[self.with_breakdowns(r) for r in shop.resources])

    def true_duration(self, key: OperationKey, given: int) -> int:
        return max(round(given * self.factors.get(key, 1)), min(given, 1))
