"""The shop to be planned. All times are whole ticks; what a tick means is the host's business."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, NamedTuple

from fjsp_solver.calendars import Calendar

Objective = Literal["makespan", "tardiness", "flow_time"]

OperationKey = tuple[str, str]
"""A job's id and the id of one of its operations."""

Needs = Sequence[str] | Mapping[str, int]
"""Resources and groups, one unit for each time that it is listed, or each with its count."""

MAX_TICKS = 2**52
"""No instant, duration or plan may lie further from 0, so that every tick is exact as a float too."""


class Segment(NamedTuple):
    """A part of an operation's work or setup that the same resources have. It pauses when one is closed."""

    start: int
    end: int
    resources: tuple[str, ...]


class ShopError(ValueError):
    """The shop contradicts itself or passes a limit."""


@dataclass(frozen=True, slots=True)
class Operation:
    """One step of a job, with the ticks it takes on each machine that can do it."""

    id: str
    durations: Mapping[str, int]
    _: KW_ONLY
    family: str | None = None
    """Without one, no setup but its own comes before this operation, and none but the next one's after."""
    lag: int = 0
    """Elapsed time before whatever waits for this operation may start."""
    interruptible: bool = True
    after: Sequence[str] = ()
    """Jobs whose end this one also waits for."""
    release: int | None = None
    """It starts no earlier than this, as when it waits for material of its own."""
    follows: Sequence[str] | None = None
    """The steps of its job that it waits for. Default: the one listed before."""
    setup: int | Mapping[str, int] | None = None
    """Its own setup time, or that on each machine. It is saved if the machine is set up for its family."""
    needs: Needs = ()
    """They are held during the setup too, unless it or its machine has `setup_needs`."""
    setup_needs: Needs | None = None
    by: Mapping[str, Mapping[str, int]] | None = None
    """By machine: it needs one of these resources or groups, whose ticks replace those in `durations`."""
    quantity: float = 1
    transfer_quantity: float | None = None
    """What follows it may start once this many pieces are done, but never runs out of pieces."""
    fixed_durations: Mapping[str, int] | None = None
    """By machine, the ticks before the first piece begins. The rest are spread evenly over the pieces."""
    handover: int | None = None
    """In place of the shop's. `MAX_TICKS`: never."""
    paused_at: int | None = None
    quantity_done: float = 0
    """Of work that was begun and put aside: when, and its pieces by then. Its times are for the rest."""
    spread: float | None = None
    """In place of its machine's."""


@dataclass(frozen=True, slots=True)
class Job:
    """It ends when all its operations have. The weight counts in tardiness and in flow time."""

    id: str
    operations: Sequence[Operation]
    _: KW_ONLY
    release: int | None = None
    due: int | None = None
    weight: float = 1


@dataclass(frozen=True, slots=True)
class Downtime:
    """A machine or resource is closed from `start` to `end`; without an end, until further notice."""

    start: int
    end: int | None = None


@dataclass(frozen=True, slots=True)
class Machine:
    id: str
    _: KW_ONLY
    calendar: Calendar | None = None
    downtime: Sequence[Downtime] = ()
    family: str | None = None
    """What it is set up for before its first operation."""
    default_setup: int = 0
    """Between two different families that `setups` does not list."""
    setups: Mapping[tuple[str, str], int] = field(default_factory=dict)
    """By (from family, to family). It beats an operation's own setup."""
    capacity: int | None = 1
    """Its places, each for one operation and with a setup state of its own. None: unlimited."""
    efficiency: float = 1
    """Work, but no setup, takes its ticks divided by this, rounded up."""
    needs: Needs = ()
    setup_needs: Needs | None = None
    """These two add to an operation's."""
    spread: float | None = None
    """In place of the shop's."""


@dataclass(frozen=True, slots=True)
class Resource:
    """An operator, a tool or a fixture. Work advances only while all that it holds is open."""

    id: str
    _: KW_ONLY
    groups: Sequence[str] = ()
    calendar: Calendar | None = None
    downtime: Sequence[Downtime] = ()
    capacity: int | None = 1
    """None: unlimited."""
    kind: Literal["operator", "tool"] | None = None
    """An operator hands work over, and is free while it is stopped. A tool is mounted during the setup."""


@dataclass(frozen=True, slots=True)
class Pin:
    """Fixes an operation's machine, start or resources. A pin that cannot be kept is let go."""

    job: str
    operation: str
    _: KW_ONLY
    machine: str | None = None
    start: int | None = None
    resources: Sequence[str] = ()


@dataclass(frozen=True, slots=True)
class Progress:
    """What has happened to an operation. It is taken as fact, whatever the rules say.

    `done` has an `end`. `running` ends after `remaining` open ticks from `reported_at` (default: now),
    or else after its given duration from `start`, and never before now. `setup` means that only its
    setup has begun, at `start`; that time counts if the operation is the next on the machine. With an
    `end`, or with `remaining` 0, that setup is finished.
    """

    job: str
    operation: str
    status: Literal["setup", "running", "done"]
    machine: str
    start: int
    _: KW_ONLY
    end: int | None = None
    remaining: int | None = None
    reported_at: int | None = None
    setup_start: int | None = None
    """Of running or done work; only copied to the schedule."""
    resources: Sequence[str] = ()
    """Needs that these leave open are filled with a guess."""
    setup_resources: Sequence[str] = ()
    place: int | None = None
    segments: Sequence[Segment] = ()
    """Who has had its work, or with `setup` its setup, if that has changed. After `now`, who is meant to."""


@dataclass(frozen=True, slots=True)
class Frozen:
    """An operation that keeps its machine and its turn, and starts at `start` or as soon after as it can.

    It thaws, and is planned freely, if it cannot run there, would break a pin, waits for work that is
    neither started nor frozen before it, or could not start `before` the end of its window.
    """

    job: str
    operation: str
    machine: str
    start: int
    _: KW_ONLY
    before: int | None = None
    setup_start: int | None = None
    """Only of a setup that has needs of its own, which keeps that time too."""
    resources: Sequence[str] = ()
    setup_resources: Sequence[str] = ()
    """It keeps these too, and thaws if they no longer meet its needs."""
    place: int | None = None
    segments: Sequence[Segment] = ()
    setup_segments: Sequence[Segment] = ()
    """As planned. It is handed over to the same operators, if they are still in time."""


@dataclass(frozen=True, slots=True)
class Shop:
    """Without `machines`, those that the operations name exist and are always open."""

    jobs: Sequence[Job]
    machines: Sequence[Machine] = ()
    _: KW_ONLY
    objective: Objective | None = None
    """Default: tardiness if any job has a due date, else makespan."""
    now: int = 0
    """Nothing new starts earlier."""
    origin: int = 0
    """The makespan counts from here, and so does the flow time of a job without a release."""
    pins: Sequence[Pin] = ()
    progress: Sequence[Progress] = ()
    frozen: Sequence[Frozen] = ()
    """In the order of their turns."""
    resources: Sequence[Resource] = ()
    handover: int | None = None
    """The shortest absence over which work is handed over, and stop that frees operators. None: never."""
    spread: float = 0.2
    """The standard deviation of real times, as a share of the given ones. Only `anticipate` looks at it."""

    def spread_of(self, step: Operation, machine: Machine) -> float:
        return next(each for each in (step.spread, machine.spread, self.spread) if each is not None)

    @property
    def goal(self) -> Objective:
        """The objective, with its default applied."""
        if self.objective is not None:
            return self.objective
        return "tardiness" if any(job.due is not None for job in self.jobs) else "makespan"

    @property
    def all_machines(self) -> Sequence[Machine]:
        """The declared machines, or else those that operations and progress name, by first mention."""
        if self.machines:
            return self.machines
        named = [name for job in self.jobs for step in job.operations for name in step.durations]
        named += [report.machine for report in self.progress]
        return [Machine(name) for name in dict.fromkeys(named)]
