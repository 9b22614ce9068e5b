"""The units of the resources. Each serves one task at a time, and has a queue of the turns planned for it."""

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from fjsp_daemon.trials.simulator.clock import NEVER
from fjsp_solver import OperationKey, Resource


@dataclass(eq=False, slots=True)
class Unit:
    is_only_one: bool = False
    holders: list["Turn"] = field(default_factory=list)
    """Several only if the reports from before the trial say so."""
    queue: deque["Turn"] = field(default_factory=deque)
    last_user: OperationKey | None = None
    mounted_on: str | None = None
    booked_until: int = -NEVER
    """By the plan."""


@dataclass(eq=False, slots=True)
class Turn:
    """Resources that a task takes together, and from when to when the plan has it hold them."""

    names: tuple[str, ...] = ()
    start: int = -NEVER
    end: int = -NEVER
    units: list[Unit] = field(default_factory=list)
    is_spare: bool = False
    """For a setup that the plan lacks. It takes no time from the turns after it."""
    is_queued: bool = False
    is_held: bool = False

    @property
    def is_ready(self) -> bool:
        """Whether its units are free, and have served all who were planned before it."""
        return self.is_held or all(
            not unit.holders and (not self.is_queued or unit.queue[0] is self) for unit in self.units
        )

    def join_queues(self) -> None:
        self.is_queued = True
        for unit in self.units:
            unit.queue.append(self)

    def take(self, key: OperationKey) -> None:
        self.release()
        self.is_held = True
        for unit in self.units:
            unit.holders.append(self)
            unit.last_user = key

    def release(self) -> None:
        for unit in self.units:
            if self.is_held:
                unit.holders.remove(self)
            if self.is_queued:
                unit.queue.remove(self)
        self.is_held = self.is_queued = False


class Units:
    """They are made when first needed, since a resource may have very many."""

    def __init__(self, resources: Mapping[str, Resource]) -> None:
        self._resources = resources
        self._units: dict[str, list[Unit]] = {name: [] for name in resources}

    def forget_plan(self) -> None:
        for units in self._units.values():
            for unit in units:
                unit.booked_until = max((turn.end for turn in unit.holders), default=-NEVER)

    def book(self, turn: Turn) -> None:
        """Gives it units that the plan leaves free by then. Turns must come in order of start."""
        for name in turn.names:
            turn.units.append(unit := self._to_book(name, turn))
            if not turn.is_spare:
                unit.booked_until = max(unit.booked_until, turn.end)

    def next_turn(self, name: str) -> int:
        """When the plan next needs the unit that it leaves alone the longest."""
        return max(
            (unit.queue[0].start if unit.queue else NEVER for unit in self._units[name]), default=NEVER
        )

    def free(self, name: str, most: int) -> list[Unit]:
        """Those that nothing holds now, whatever is planned for them."""
        free = [unit for unit in self._units[name] if not unit.holders][:most]
        while len(free) < most and (unit := self._new(name)):
            free.append(unit)
        return free

    def out_of_turn(self, names: Iterable[str]) -> Turn:
        turn = Turn(tuple(names))
        for name in dict.fromkeys(turn.names):
            turn.units += self.free(name, turn.names.count(name))
        return turn

    def _to_book(self, name: str, turn: Turn) -> Unit:
        others = (unit for unit in self._units[name] if unit not in turn.units)
        # Reports may name more units than there are.
        return self._new(name) or min(others, key=lambda unit: unit.booked_until, default=Unit())

    def _new(self, name: str) -> Unit | None:
        units, capacity = self._units[name], self._resources[name].capacity
        if capacity is None:
            return Unit()
        if len(units) == capacity:
            return None
        units.append(Unit(capacity == 1))
        return units[-1]
