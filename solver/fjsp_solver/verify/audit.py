"""What the checks share: the shop by key, the rows that could be matched, and the violations found."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from fjsp_solver.model import MAX_TICKS, Downtime, Machine, Operation, OperationKey, Shop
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


class Placement(NamedTuple):
    """A row that has a machine and times."""

    key: OperationKey
    step: Operation
    machine: str
    start: int
    end: int
    setup_start: int | None


def named(key: OperationKey) -> str:
    return f"job {key[0]} operation {key[1]}"


class Audit:
    def __init__(self, shop: Shop, time_text: Callable[[int], str]) -> None:
        self.shop = shop
        self.time = time_text
        self.steps = {(job.id, step.id): step for job in shop.jobs for step in job.operations}
        self.reports = {(report.job, report.operation): report for report in shop.progress}
        self.pins = {(pin.job, pin.operation): pin for pin in shop.pins}
        self.rows: dict[OperationKey, Placement] = {}
        """In the order listed."""
        self.blocked: set[OperationKey] = set()
        self.started: set[OperationKey] = set()
        """Done or running, and so exempt from the rules."""
        self.violations: list[Violation] = []
        self._open_times = {machine.id: OpenTime(machine) for machine in shop.all_machines}

    def open_time(self, machine: str) -> OpenTime:
        """A machine that the shop does not have counts as down until further notice."""
        if machine not in self._open_times:
            self._open_times[machine] = OpenTime(Machine(machine, downtime=[Downtime(-MAX_TICKS)]))
        return self._open_times[machine]

    def open_row(self, key: OperationKey) -> Placement | None:
        """The row of an operation that is planned and has not started."""
        return None if key in self.started else self.rows.get(key)

    def flag(self, kind: Kind, key: OperationKey, fault: str) -> None:
        self.violations.append(Violation(kind, f"Job {key[0]} operation {key[1]} {fault}.", *key))
