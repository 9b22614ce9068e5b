"""What the solver gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from fjsp_solver.model import OperationKey, Segment

Status = Literal["planned", "pinned", "frozen", "running", "done", "blocked"]


@dataclass(frozen=True, slots=True)
class ScheduledOperation:
    """Where and when one operation runs. Blocked work has no machine and no times."""

    job: str
    operation: str
    machine: str | None
    start: int | None
    end: int | None
    setup_start: int | None = None
    status: Status = "planned"
    resources: tuple[str, ...] = ()
    setup_resources: tuple[str, ...] = ()
    """An id for each unit, in the order of the shop's resources. Without a setup there are none for it."""
    place: int | None = None
    """From 0, on a machine that has several but not unlimited places."""
    segments: tuple[Segment, ...] = ()
    """Of its work, where its operators change or leave it. It keeps its machine and tools in between."""
    setup_segments: tuple[Segment, ...] = ()
    """Likewise, and also where the setup has the work's needs but other operators than `resources`."""

    @property
    def key(self) -> OperationKey:
        return self.job, self.operation


Schedule = Sequence[ScheduledOperation]
"""Ours come by start, blocked work last. Operations that tie on a machine run in the order listed."""


class Wait(NamedTuple):
    """A time in which an operation cannot start or go on, and what decides its end."""

    start: int
    end: int
    cause: Literal["step", "release", "held", "busy", "setup", "closed"]
    holder: str | None = None
    """The machine or resource that is busy, being set up or closed."""
    behind: OperationKey | None = None
    """The step that it waits for, or the work that keeps the holder busy."""


class Improvement(NamedTuple):
    """One point of the convergence curve."""

    seconds: float
    generation: int
    objective: float
    makespan: int


@dataclass(frozen=True, slots=True, kw_only=True)
class SearchState:
    """What stop rules and progress callbacks are shown. While compiling there is no plan yet."""

    phase: Literal["compiling", "searching", "calming"]
    seconds: float
    generation: int
    fraction: float
    """The share of the budget that is spent."""
    objective: float | None
    makespan: int | None
    lower_bound: int | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    """A schedule and its figures. Blocked work and the jobs it holds up count in none of the sums."""

    schedule: Schedule
    objective: float
    makespan: int
    weighted_tardiness: float
    flow_time: float
    lower_bound: int
    """Of the makespan."""
    optimal: bool
    """The objective is proven to be the best possible."""
    earliest_ends: Mapping[str, int]
    """For each job that is not blocked: when it could end if it never had to queue or set up."""
    released: frozenset[OperationKey]
    """Operations whose pin was let go or which thawed."""
    warnings: Sequence[str]
    algorithm: str
    warm_started: bool
    history: Sequence[Improvement] = ()
    seconds: float = 0.0
    generations: int = 0
    moves: int = 0
    """Tabu moves and annealing steps, over all workers."""
    waits: Mapping[OperationKey, Sequence[Wait]] = field(default_factory=dict, compare=False, repr=False)
    """For each operation that is neither done nor blocked, in order: all its time from `now` but its work."""

    @property
    def gap(self) -> float:
        """How far the makespan lies above its lower bound, as a share of the bound."""
        return self.makespan / self.lower_bound - 1 if self.lower_bound > 0 else 0.0
