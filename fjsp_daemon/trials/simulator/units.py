"""The places of the machines and the units of the resources. Each does one thing at a time, in its turn."""

from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from fjsp_solver import MAX_TICKS, OperationKey, ScheduledOperation


@dataclass(eq=False, slots=True)
class Unit:
    owner: str
    family: str | None = None
    """What a place is set up for."""
    free: int = -MAX_TICKS
    """When it will truly be."""
    booked_until: int = -MAX_TICKS
    """By the plan."""
    holder: OperationKey | None = None
    """The last to take it."""
    queue: deque["Task"] = field(default_factory=deque)

    def take(self, key: OperationKey, until: int) -> None:
        if until >= self.free:
            self.holder, self.free = key, until

    def release(self, key: OperationKey, now: int) -> None:
        if self.holder == key:
            self.free = min(self.free, now)


class Setup(NamedTuple):
    """One that has begun."""

    start: int
    end: int
    resources: tuple[str, ...]


@dataclass(eq=False, slots=True)
class QueuedOperation:
    row: ScheduledOperation
    place: Unit
    own_setters: bool
    """Whether its setup has needs of its own. If not, it takes the units of the work, and keeps them."""
    planned_setup: int
    """Ticks, after the work that the plan has before it."""
    setup: Setup | None = None
    set_up_by: list[Unit] = field(default_factory=list)
    tasks: list["Task"] = field(default_factory=list)
    """Those still to begin."""


@dataclass(eq=False, slots=True)
class Task:
    """An operation's setup or its work. It stands in the queue of its place and of each of its units."""

    operation: QueuedOperation
    is_setup: bool
    units: list[Unit] = field(default_factory=list)

    @property
    def has_its_turn(self) -> bool:
        return all(unit.queue[0] is self for unit in self.units)

    def leave_queues(self) -> None:
        self.operation.tasks.remove(self)
        for unit in (self.operation.place, *self.units):
            unit.queue.remove(self)


class UnitPool:
    """The units of one resource. They are made when first needed, since there may be very many."""

    def __init__(self, owner: str, capacity: int | None) -> None:
        self._owner, self._capacity = owner, capacity
        self.units: list[Unit] = []

    def book(self, until: int, beside: list[Unit]) -> Unit:
        """The one that the plan leaves free first, and that is not among those that the same work has."""
        if self._capacity is None:
            return Unit(self._owner)
        if len(self.units) < self._capacity:
            self.units.append(unit := Unit(self._owner))
        else:
            unit = min(self.units, key=lambda unit: (unit in beside, unit.booked_until))
        unit.booked_until = max(unit.booked_until, until)
        return unit

    def offer(self, count: int) -> list[Unit]:
        """For a setup that the plan did not book: its units, with up to so many unused ones."""
        if self._capacity is None:
            return [Unit(self._owner) for _ in range(count)]
        self.units += [Unit(self._owner) for _ in range(min(count, self._capacity - len(self.units)))]
        return self.units
