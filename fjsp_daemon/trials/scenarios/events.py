"""What happens to a shop in one replication. All times are ticks of the shop's timescale."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from fjsp_solver import Downtime, Job, Machine, OperationKey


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
    """The machine is down from `at` to `end`, but the planner is only told `expected_end`."""

    at: int
    machine: str
    end: int
    expected_end: int | None


@dataclass(frozen=True, slots=True)
class StillDown:
    """The estimate for the breakdown that began at `since` has run out, and here is the next."""

    at: int
    machine: str
    since: int
    expected_end: int


@dataclass(frozen=True, slots=True)
class Repaired:
    at: int
    machine: str
    since: int


@dataclass(frozen=True, slots=True)
class Shutdown:
    """The shop's own open-ended downtime begins. It causes a replan only if work is left on the machine."""

    at: int
    machine: str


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

    def true_machine(self, machine: Machine) -> Machine:
        outages = [Downtime(down.at, down.end) for down in self.breakdowns if down.machine == machine.id]
        return replace(machine, downtime=(*machine.downtime, *outages))

    def true_duration(self, key: OperationKey, given: int) -> int:
        return max(round(given * self.factors.get(key, 1)), min(given, 1))
