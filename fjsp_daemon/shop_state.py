"""What a shop's files add up to: the planner's input. All times are ticks of its timescale."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from fjsp_daemon.time.timescale import Timescale
from fjsp_solver import OperationKey, Shop

DEFAULT_STABILITY = 0.01


MachineTimes = tuple[tuple[str, int], ...]
"""Ticks on each machine. Like an operation's `durations`, they are not yet divided by its efficiency."""


@dataclass(frozen=True, slots=True, kw_only=True)
class PartLeft:
    """What was left of an operation when it was paused. With neither amount, all of it."""

    machine: str | None = None
    start: int | None = None
    resources: tuple[str, ...] = ()
    """These three are of the part before the pause."""
    remaining: int | None = None
    pieces_left: MachineTimes | None = None
    share_done: float | None = None
    """Of its pieces, where `quantity_done` was given."""
    begun: bool = True
    """False where an export only gives the time left of work that has never started."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ProgressReport:
    """The latest report on an operation, as given. The planner fills in what it leaves out."""

    job: str
    operation: str
    status: Literal["open", "setup", "running", "done"]
    """Paused work is open, with a `part`."""
    machine: str | None = None
    start: int | None = None
    end: int | None = None
    remaining: int | None = None
    """A setup has either of these two only if it is finished."""
    reported_at: int | None = None
    """Its file's `now`, else the shop's time when that file arrived."""
    setup_start: int | None = None
    pieces_left: MachineTimes | None = None
    share_done: float | None = None
    """These two are of running work that gives `quantity_done`."""
    left_before: PartLeft | None = None
    """Of running work that gives no amount: that of an earlier report."""
    part: PartLeft | None = None
    """It stays when the work is resumed."""
    resources: tuple[str, ...] = ()
    """While only its setup has begun, those of the setup."""
    resources_inherited: bool = False
    """They are those of an earlier report, and may have handed the work over since."""
    setup_resources: tuple[str, ...] = ()
    """Of running or done work, from an earlier report of its setup."""


@dataclass(frozen=True, slots=True, kw_only=True)
class OperationDetails:
    """What the outputs show of an operation, and planning does not use."""

    name: str | None = None
    quantity: float | None = None
    """If it has one of its own, or gets only a part of it."""
    quantity_left: float | None = None
    """In a plan, of paused work whose pieces were counted."""
    job_quantity: float | None = None
    """What is left of the job's, after a step that was done with fewer pieces."""
    extra: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True, kw_only=True)
class ShopState:
    shop: Shop
    """Jobs, machines (always listed, in the order to show them), resources, pins and any given objective.

    Its `now`, `origin`, `progress` and `frozen` are left to the planner.
    """
    timescale: Timescale = field(default_factory=Timescale)
    now: int | None = None
    """The latest `now` that a file gave."""
    clock: Literal["files", "wall"] = "files"
    tracking: Literal["reported", "assumed"] = "assumed"
    stability: float | None = DEFAULT_STABILITY
    """None when it is off."""
    freeze: int = 0
    hold: int = 0
    anticipate: bool | None = None
    spread: float | None = None
    """These two are None unless a file gives them."""
    progress: tuple[ProgressReport, ...] = ()
    """Only of operations that `shop` has."""
    job_names: Mapping[str, str] = field(default_factory=dict)
    quantities: Mapping[str, float] = field(default_factory=dict)
    downtime_reasons: Mapping[tuple[str, int], str] = field(default_factory=dict)
    """By machine or resource, and start."""
    names: Mapping[str, str] = field(default_factory=dict)
    """Of machines and resources."""
    job_extra: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    operation_details: Mapping[str, Mapping[str, OperationDetails]] = field(default_factory=dict)
    """By job and operation, of those that have any."""
    warnings: tuple[str, ...] = ()
    urgent_warnings: tuple[str, ...] = ()
    """Those of the warnings which say that work may be missing from the plan."""
    warnings_until: Mapping[str, int | OperationKey] = field(default_factory=dict)
    """The warnings that end at an instant, or once an operation is done."""

    @property
    def anticipates(self) -> bool:
        if self.anticipate is None:
            return self.timescale.dated and self.shop.goal == "tardiness"
        return self.anticipate
