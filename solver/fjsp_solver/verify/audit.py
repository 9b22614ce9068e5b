"""What the checks share: the shop by key, the rows that could be matched, and the violations found."""

from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass
from typing import Literal, NamedTuple

from fjsp_solver.model import MAX_TICKS, Downtime, Machine, Operation, OperationKey, Segment, Shop
from fjsp_solver.verify.blocked import Lasting
from fjsp_solver.verify.needs import Resources
from fjsp_solver.verify.open_time import OpenTime

Kind = Literal[
    "missing",
    "duplicate",
    "unknown",
    "malformed",
    "progress",
    "eligibility",
    "duration",
    "calendar",
    "interrupted",
    "now",
    "release",
    "routing",
    "lag",
    "after",
    "blocked",
    "overlap",
    "setup",
    "pin",
    "frozen",
    "resource",
    "capacity",
    "transfer",
]


@dataclass(frozen=True, slots=True)
class Violation:
    """One broken rule. The message is a whole sentence that names the operation."""

    kind: Kind
    message: str
    job: str
    operation: str

    def __str__(self) -> str:
        return self.message


@dataclass(slots=True)
class Placement:
    """A row that has a machine and times."""

    key: OperationKey
    step: Operation
    machine: str
    start: int
    end: int
    setup_start: int | None
    resources: Sequence[str]
    setup_resources: Sequence[str]
    place: int | None
    segments: Sequence[Segment]
    """At least one."""
    setup_segments: Sequence[Segment]
    """As the row gives them."""


class Setup(NamedTuple):
    """One that holds resources."""

    work: int
    segments: Sequence[Segment]
    """With the work's tools. The work's own operators stay until it begins, unless they hand over."""


def named(key: OperationKey) -> str:
    return f"job {key[0]} operation {key[1]}"


def listed(resources: Sequence[str]) -> str:
    return " and ".join(resources) or "no resource"


def together(machine: str, resources: Sequence[str]) -> str:
    return f"{machine} with {listed(resources)}" if resources else machine


class Audit:
    def __init__(self, shop: Shop, released: Set[OperationKey], time_text: Callable[[int], str]) -> None:
        self.shop = shop
        self.time = time_text
        self.steps = {(job.id, step.id): step for job in shop.jobs for step in job.operations}
        self.reports = {(report.job, report.operation): report for report in shop.progress}
        self.pins = {(pin.job, pin.operation): pin for pin in shop.pins}
        self.frozen = {
            key: frozen for frozen in shop.frozen if (key := (frozen.job, frozen.operation)) not in released
        }
        self.resources = Resources(shop.resources)
        self.rows: dict[OperationKey, Placement] = {}
        """In the order listed."""
        self.blocked: set[OperationKey] = set()
        self.started: set[OperationKey] = set()
        """Done or running, and so exempt from the rules."""
        self.started_work: dict[OperationKey, int] = {}
        """The work time that the routing gives it."""
        self.takers: dict[OperationKey, int] = {}
        """Running work that has to wait for its lots, with the open ticks that it does wait."""
        self.finished_setups: dict[OperationKey, Placement] = {}
        self.remounted: set[OperationKey] = set()
        """Open work with a tool that comes from another machine."""
        self.setups: dict[OperationKey, Setup] = {}
        self.violations: list[Violation] = []
        self._open_times = {machine.id: OpenTime(machine) for machine in shop.all_machines}
        self._joint_open_times: dict[tuple[str, ...], OpenTime] = {}
        self._presences: dict[str, OpenTime] = {}
        self._closing = {each.id: each for each in shop.resources if each.calendar or each.downtime}
        self._lasting = Lasting(self.resources, shop.now)

    def open_time(self, machine: str, resources: Sequence[str] = ()) -> OpenTime:
        """A machine that the shop does not have counts as down until further notice."""
        if machine not in self._open_times:
            self._open_times[machine] = OpenTime(Machine(machine, downtime=[Downtime(-MAX_TICKS)]))
        if not resources or not (closing := [name for name in resources if name in self._closing]):
            return self._open_times[machine]
        key = machine, *closing
        if key not in self._joint_open_times:
            holders = [self._closing[name] for name in closing]
            self._joint_open_times[key] = OpenTime(self._open_times[machine].machine, holders)
        return self._joint_open_times[key]

    def presence(self, resource: str) -> OpenTime:
        if resource not in self._presences:
            self._presences[resource] = OpenTime(Machine(resource), [self.resources.by_id[resource]])
        return self._presences[resource]

    def handover(self, step: Operation) -> int | None:
        """The shortest absence or stop in which operators may leave the work. None: they never do."""
        length = self.shop.handover if step.handover is None else step.handover
        return None if length is None or length >= MAX_TICKS else max(1, length)

    def lasting_part(self, step: Operation, held: Sequence[str]) -> list[str]:
        """Those that stay with the work to its end, sorted: all but operators who may hand it over."""
        leaving = () if self.handover(step) is None else self.resources.operators
        return sorted(name for name in held if name not in leaving)

    def can_always_take(self, machine: str, step: Operation) -> bool:
        return self._lasting.can_take(self.open_time(machine).machine, step)

    def open_row(self, key: OperationKey) -> Placement | None:
        """The row of an operation that is planned and has not started."""
        return None if key in self.started else self.rows.get(key)

    def flag(self, kind: Kind, key: OperationKey, fault: str) -> None:
        self.violations.append(Violation(kind, f"Job {key[0]} operation {key[1]} {fault}.", *key))
