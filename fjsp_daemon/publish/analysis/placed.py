"""An operation that has a place in the plan, and what it holds when."""

from collections.abc import Container, Iterator
from typing import NamedTuple

from fjsp_solver import Operation, OperationKey, Segment, Status


class PlacedOperation(NamedTuple):
    row: int
    """Its position in the plan's operations, which the earlier parts follow."""
    job: str
    step: Operation
    machine: str
    taken_from: int
    """The start of its setup, or without one its own."""
    setup_end: int
    """Before `start` if the machine then waits, set up, for the work to begin."""
    start: int
    end: int
    status: Status
    setup: tuple[Segment, ...]
    work: tuple[Segment, ...]
    """These two list who has it when, also if that never changes. The setup has the work's tools."""
    own_setters: bool
    """Whether the setup has needs of its own."""

    @property
    def key(self) -> OperationKey:
        return self.job, self.step.id

    @property
    def segments(self) -> tuple[Segment, ...]:
        return self.setup + self.work


def holds(operation: PlacedOperation, operators: Container[str]) -> Iterator[tuple[str, int, int]]:
    """Its machine and each unit of a resource, from when to when. Only operators leave it in between."""
    yield operation.machine, operation.taken_from, operation.end
    kept = [name for name in operation.work[0].resources if name not in operators]
    for name in kept:
        in_setup = operation.setup and name in operation.setup[0].resources
        yield name, operation.taken_from if in_setup else operation.start, operation.end
    for start, end, resources in operation.segments:
        yield from ((name, start, end) for name in resources if name not in kept)
