"""Times one running or frozen operation, by the same code as open work."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

from fjsp_solver.engine.arrays import NEVER, NONE, OPERATOR, Records
from fjsp_solver.problem.log import Entry, LastUser, Timing, entries_of, timing_of
from fjsp_solver.problem.needs import Need
from fjsp_solver.problem.rotas import Rotas
from fjsp_solver.problem.units import Units, goes_down
from fjsp_solver.timing.arrays import ENTRY, HOLD, TASK, USE
from fjsp_solver.timing.crew import next_opening, note_crew
from fjsp_solver.timing.joint_open_time import joint_latest_start, joint_open_ticks, joint_run
from fjsp_solver.timing.lots import MOST_LOTS, lot_count, pieces_done_at, start_for_lot
from fjsp_solver.timing.task import rescaled, time_task

Lot = tuple[int, float]
"""When it is there, and the share of the pieces that come before it."""
_Slot = tuple[int, int, int, int]
"""Of a hold: the unit, its need's distance from the machine's hold, its pace and its cover."""


class _Rows(dict[int, Any]):
    """Plain objects, made on demand. Python reads a field of a numpy record thirty times as slowly."""

    def __init__(self, make: Callable[[int], Any]) -> None:
        self._make = make

    def __missing__(self, index: int) -> Any:
        row = self[index] = self._make(index)
        return row

    def __len__(self) -> int:
        return NEVER


def _blank(fields: Iterable[str] | None) -> Any:
    return SimpleNamespace(**dict.fromkeys(fields or (), 0))


def _plain(rows: Records, index: int) -> Any:
    return SimpleNamespace(**dict(zip(rows.dtype.names or (), rows[index].item(), strict=True)))


class OpenHours:
    """The units' calendars, for questions from Python."""

    def __init__(self, units: Units, rotas: Rotas) -> None:
        self.units, self.rotas, self._arrays = units, rotas, rotas.arrays()
        self.hours, self.openings = (_Rows(lambda index, at=at: self._row(at, index)) for at in range(2))  # type: ignore[misc]

    def end_of(self, units: Sequence[int], start: int, work: int) -> int:
        return int(joint_run(self._calendars(units), 0, len(units), start, work, True)[1])

    def ticks_between(self, units: Sequence[int], start: int, end: int) -> int:
        """None count after one of the units has gone down until further notice."""
        end = min(end, *(goes_down(self.units.owners[unit]) for unit in units))
        return int(joint_open_ticks(self._calendars(units), 0, len(units), start, end))

    def last_open(self, units: Sequence[int], by: int) -> int:
        by = min(by, *(goes_down(self.units.owners[unit]) for unit in units))
        return int(joint_latest_start(self._calendars(units), 0, len(units), by, 1, True)) + 1

    def absence(self, unit: int, time: int) -> int:
        """The length of the closed stretch that the instant lies in."""
        opens, _, length = next_opening(self._calendars(()), unit, time)
        return NEVER if opens >= goes_down(self.units.owners[unit]) else int(length)

    def _calendars(self, units: Sequence[int]) -> Any:
        holds = [SimpleNamespace(hours=unit) for unit in units]
        return SimpleNamespace(hours=self.hours, openings=self.openings, holds=holds)

    def _row(self, array: int, index: int) -> Any:
        if index >= len(self._arrays[array]):
            self._arrays = self.rotas.arrays()
        return _plain(self._arrays[array], index)


class Seat(NamedTuple):
    """A need, the unit that fills it, and those who may carry on."""

    need: Need
    unit: int
    reliefs: Sequence[int] = ()


class Work(NamedTuple):
    """What is left of an operation's work."""

    ticks: int
    fixed: int
    """Of those, before the first piece begins."""
    rest_share: float
    times: Mapping[str, int] | None
    """Of all its work, with each resource that meets its first need."""


class Task:
    """It is a `Timeline` with one task, whose fields are those of `node`."""

    def __init__(
        self,
        hours: OpenHours,
        place: int,
        seats: Sequence[Seat],
        work: Work,
        handover: int,
        setters: Sequence[Seat] | None = None,
        first_setters: Sequence[str] = (),
    ) -> None:
        """Without `setters`, the setup is begun by those of the seats' people who are `first_setters`."""
        self.hours, self.openings, self._open = hours.hours, hours.openings, hours
        self.log = _Rows(lambda _: _blank(ENTRY.names))
        before = self._slots(setters or (), -1, None, handover)[::-1]
        slots = [*before, (place, 0, NONE, place), *self._slots(seats, 1, work.times, handover)]
        self.holds, self.uses = [_blank(HOLD.names) for _ in slots], [_blank(USE.names) for _ in slots]
        for hold, use, (unit, distance, pace, cover) in zip(self.holds, self.uses, slots, strict=True):
            hold.unit, hold.usual, hold.free = unit, unit, -NEVER
            use.need, use.pace, use.cover = len(before) + distance, pace, cover
        if setters is None:
            self._begin_setup_with(Counter(first_setters))
        node = self.node = _blank(TASK)
        node.hold, node.end_hold, node.has_setters = len(before), len(slots), setters is not None
        node.duration, node.fixed, node.rest_share = work[:3]
        node.detailed = node.interruptible = True
        node.has_reliefs = any(
            use.cover != hold.unit for hold, use in zip(self.holds, self.uses, strict=True)
        )
        fastest, owners = work.ticks, hours.units.owners
        if work.times:
            paces = [
                work.times[owners[unit].id]
                for unit in (seats[0].unit, *filter(self._relieves, seats[0].need.able))
            ]
            fastest = int(rescaled(work.ticks, min(paces), paces[0]))
        note_crew(self, node, handover, fastest)

    def queue_behind(self, states: Records, ignored: Sequence[int] = ()) -> None:
        """The work that has left the units in these states. Ignored units are free at any time."""
        for hold, use in zip(self.holds, self.uses, strict=True):
            if hold.unit not in ignored:
                state = _plain(states, hold.unit)
                hold.free, use.kept = state.ready, state.kept_for != NONE
                use.returns, use.back, use.done = state.returns, state.back, state.done

    def time(self, ready: int, lots: Iterable[Lot] = ()) -> None:
        self.log[0].start = 0
        time_task(self, self.node, max([ready, *(int(start_for_lot(self, self.node, *lot)) for lot in lots)]))

    def entries(self, last_user: LastUser) -> list[Entry]:
        log = [self.log[at] for at in range(1, int(self.log[0].start) + 1)]
        logged = ((each.kind, int(each.start), int(each.end), int(each.hold)) for each in log)
        return entries_of(
            self, self.node, logged, lambda hold: last_user(self.holds[hold].unit, self.holds[hold].free)
        )

    def timing(self, job_ready: int, last_user: LastUser) -> Timing:
        return timing_of(self.node, self.entries(last_user), job_ready)

    @property
    def gone(self) -> str | None:
        """What it would still need after that has gone down until further notice."""
        for hold, use in zip(self.holds, self.uses, strict=True):
            owner = self._open.units.owners[int(hold.unit)]
            if use.finishes and use.ends > goes_down(owner):
                return owner.id
        return None

    def lots(self, share: float, lag: int, numbers: range, ahead: float = 0.0) -> list[Lot]:
        """Of these numbers. They count back from its end, at which the share `ahead` is still to make."""
        group = -(-int(lot_count(share)) // MOST_LOTS)
        return [
            (
                int(pieces_done_at(self, self.node, min(lot + group, numbers.stop) * share + ahead)) + lag,
                lot * share,
            )
            for lot in numbers[::group]
        ]

    def _begin_setup_with(self, people: Counter[str]) -> None:
        """Each takes one need: his own, or else one that he may relieve."""
        taken = set()
        for hold, use in zip(self.holds, self.uses, strict=True):
            if people[id := self._open.units.owners[hold.unit].id] > 0 and use.need not in taken:
                hold.usual_setter = True
                people[id] -= 1
                taken.add(use.need)

    def _relieves(self, unit: int) -> bool:
        return self._open.units.kinds[unit] == OPERATOR

    def _slots(
        self, seats: Sequence[Seat], side: int, times: Mapping[str, int] | None, handover: int
    ) -> list[_Slot]:
        """From the machine outwards."""
        needs, reliefs, owners = list[_Slot](), list[_Slot](), self._open.units.owners
        for at, (need, unit, others) in enumerate(seats):
            rota = self._open.rotas.of(need, handover) if self._relieves(unit) else None
            spare = (
                other
                for other in others
                if self._relieves(other) and all(other != seat.unit for seat in seats)
            )
            for each in (unit, *(spare if rota else ())):
                pace = times[owners[each].id] if times and at == 0 else NONE
                slot = each, side * (at + 1), pace, rota.cover if rota else each
                (needs if each == unit else reliefs).append(slot)
        return [*needs, *reliefs]
