"""A plan with all that its outputs show, so that a stored one can be written out again by itself.

All times are ticks of the plan's timescale.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from fjsp_daemon.shop_state import OperationDetails, ProgressReport
from fjsp_daemon.time.timescale import Timescale
from fjsp_solver import (
    Improvement,
    Objective,
    Operation,
    OperationKey,
    Pin,
    Progress,
    ScheduledOperation,
    Span,
    Wait,
)


@dataclass(frozen=True, slots=True, kw_only=True)
class PlannedJob:
    id: str
    operations: tuple[Operation, ...]
    """In routing order."""
    name: str | None = None
    quantity: float | None = None
    release: int | None = None
    due: int | None = None
    weight: float = 1
    earliest_end: int | None = None
    """In an otherwise empty shop; None if it is blocked."""
    waiting_since: int | None = None
    """Of a job with a due date: the earlier of its first plan and its release, up to four weeks back."""
    extra: Mapping[str, str] = field(default_factory=dict)
    details: Mapping[str, OperationDetails] = field(default_factory=dict)
    """By operation, of those that have any."""
    on_time_chance: float | None = None
    safe_end: int | None = None
    """Only of a plan that anticipates. A job without a due date has no chance, and a blocked one neither."""

    def name_of(self, operation: str) -> str | None:
        return self.details[operation].name if operation in self.details else None

    def extra_of(self, operation: str) -> Mapping[str, str]:
        """The job's, and over them the operation's own."""
        return {**self.extra, **self.details[operation].extra} if operation in self.details else self.extra


@dataclass(frozen=True, slots=True, kw_only=True)
class Outage:
    start: int
    end: int | None
    reason: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class PlannedMachine:
    id: str
    closed: tuple[Span, ...] = ()
    """By its calendar, from a day before the plan's first start (or now) to a day after its last end."""
    downtime: tuple[Outage, ...] = ()
    setup_digest: str = ""
    """Differs whenever its setup times or its first family do."""
    name: str | None = None
    capacity: int | None = 1
    """None: unlimited."""
    efficiency: float = 1
    needs: tuple[str, ...] = ()
    setup_needs: tuple[str, ...] | None = None
    """These two list a resource or group once for each unit."""


@dataclass(frozen=True, slots=True, kw_only=True)
class PlannedResource:
    id: str
    name: str | None = None
    groups: tuple[str, ...] = ()
    capacity: int | None = 1
    """None: unlimited."""
    closed: tuple[Span, ...] = ()
    """As of a machine."""
    downtime: tuple[Outage, ...] = ()
    kind: Literal["operator", "tool"] | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class SetupTime:
    """The open time that a setup takes. A row gives only its start, and it may be over before the work's."""

    job: str
    operation: str
    ticks: int
    end: int | None = None
    """Of a setup that was reported, and so need not take that time."""


@dataclass(frozen=True, slots=True, kw_only=True)
class OperationWaits:
    """Why an operation does not start or end sooner, as the solver timed it."""

    job: str
    operation: str
    waits: tuple[Wait, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Change:
    """How an operation differs from the last final plan."""

    kind: Literal["added", "removed", "moved", "shifted"]
    job: str
    operation: str
    before: ScheduledOperation | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Cause:
    """Why the shop was planned, in words for an operator, and the file behind it if there is one."""

    summary: str
    file: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class SetupState:
    """What a machine is set up for, where its latest work has since been withdrawn."""

    machine: str
    start: int
    family: str | None
    place: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Rework:
    """An operation that was put into its routing ahead of another that had already started."""

    job: str
    operation: str
    after: str


@dataclass(frozen=True, slots=True, kw_only=True)
class AddedStep:
    """When an operation was put into its routing. Reports of what had started by then may come later."""

    job: str
    operation: str
    at: int


@dataclass(frozen=True, slots=True, kw_only=True)
class ReportedTimes:
    """Of a machine's done work: real time over the routing's. The count stops as old work fades."""

    machine: str
    count: float
    mean: float
    variance: float

    @property
    def differ_steadily(self) -> bool:
        """By enough to matter, and by three standard errors."""
        difference = abs(self.mean - 1)
        return self.count >= 10 and difference >= 0.1 and difference**2 * self.count >= 9 * self.variance


@dataclass(frozen=True, slots=True, kw_only=True)
class Breakdown:
    """Downtime of a machine that no plan knew of before it began."""

    machine: str
    start: int
    lost: int
    """Of its open time, so far."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Experience:
    """What the shop has seen of real times, new orders and breakdowns."""

    since: int
    times: tuple[ReportedTimes, ...] = ()
    breakdowns: tuple[Breakdown, ...] = ()
    orders: float = 0
    ordered_work: Mapping[str, float] = field(default_factory=dict)
    ordered_over: float = 0
    """So many orders, with so much work for each machine and resource, have come within so many ticks."""


@dataclass(frozen=True, slots=True, kw_only=True)
class CarryOver:
    """What the planner needs of a plan to make the next one. No output shows it."""

    stability: float | None = None
    freeze: int = 0
    handover: int | None = None
    anticipate: bool = False
    pins: tuple[Pin, ...] = ()
    applied_reports: tuple[ProgressReport, ...] = ()
    """Reports of work that is not done, which this plan allows for."""
    withdrawn: tuple[ScheduledOperation, ...] = ()
    """Started work that has left the shop, in case it comes back."""
    setup_states: tuple[SetupState, ...] = ()
    guesses: tuple[Progress, ...] = ()
    """Running work whose report gave no machine or no start, as it was first filled in; assumed setups."""
    paused: tuple[ProgressReport, ...] = ()
    """Likewise, with the machine that the time left was taken to be meant for."""
    stopped: tuple[ProgressReport, ...] = ()
    """Work that is reported as running but met a stop without an end, as the paused work that it became."""
    missed_ends: tuple[OperationKey, ...] = ()
    """Work that is reported as running, but was taken to be done."""
    rework: tuple[Rework, ...] = ()
    added_steps: tuple[AddedStep, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    shop: str
    revision: int
    final: bool
    planned_at: float
    """Seconds since 1970 by the real clock."""
    causes: tuple[Cause, ...]

    timescale: Timescale
    now: int
    jobs: tuple[PlannedJob, ...]
    machines: tuple[PlannedMachine, ...]
    resources: tuple[PlannedResource, ...] = ()
    operations: tuple[ScheduledOperation, ...]
    """By start, blocked work last."""
    earlier_parts: tuple[ScheduledOperation, ...] = ()
    """What was worked on before an operation was paused, or had to start over. By start."""
    setup_times: tuple[SetupTime, ...] = ()
    """Of setups that began before `now` or have needs of their own. The others last until the work starts."""
    waits: tuple[OperationWaits, ...] = ()
    """Of the operations that the report explains."""
    changes: tuple[Change, ...]
    warnings: tuple[str, ...]
    """The most urgent first."""

    objective: Objective
    makespan: int
    """From 0, or in a dated shop from `now`; so is the lower bound."""
    lower_bound: int
    weighted_tardiness: float
    flow_time: float
    optimal: bool

    algorithm: str
    warm_start: bool
    search_seconds: float
    convergence: tuple[Improvement, ...]

    carry_over: CarryOver = field(default_factory=CarryOver)
    experience: Experience | None = None
