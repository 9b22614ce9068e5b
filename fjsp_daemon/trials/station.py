"""One machine on the floor, with its true open time."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from fjsp_daemon.time.open_time import OpenTime
from fjsp_daemon.trials.events import Scenario
from fjsp_solver import MAX_TICKS, Machine, Operation, OperationKey, ScheduledOperation

NEVER = MAX_TICKS


@dataclass(frozen=True, slots=True, kw_only=True)
class Work:
    """An operation as it is truly done. Its end lies in the future, and is no business of a planner's."""

    key: OperationKey
    machine: str
    family: str | None
    setup_start: int | None
    start: int
    end: int
    given: int
    ticks: int
    turn: int = 0
    """Its place in its machine's order, which times alone do not give for work of no length."""
    inherited: bool = False
    """It had started before the trial."""


class Turn(NamedTuple):
    row: ScheduledOperation
    step: Operation


class Station:
    def __init__(self, machine: Machine, scenario: Scenario, now: int) -> None:
        self.machine = scenario.true_machine(machine)
        self.time, self._expected_time = OpenTime.of(self.machine), OpenTime.of(machine)
        self._scenario = scenario
        self.queue: deque[Turn] = deque()
        self._family = machine.family
        self._free = self._ordered_at = now
        self._last: Work | None = None
        self._setup_begun: int | None = None
        """For the work at the head of the queue, under an earlier plan."""

    @classmethod
    def retired(cls, name: str, now: int) -> "Station":
        """A machine that the shop only knows from old progress."""
        return cls(Machine(name), Scenario(), now)

    def inherit(self, row: ScheduledOperation, family: str | None, now: int) -> Work:
        assert row.start is not None and row.end is not None
        end = row.end
        if row.status == "running" and end > now:
            end = _or_never(self.time.end_of(now, self._expected_time.between(now, end)))
        ticks = self._expected_time.between(row.start, row.end)
        work = Work(
            key=row.key,
            machine=self.machine.id,
            family=family,
            setup_start=row.setup_start,
            start=row.start,
            end=end,
            given=ticks,
            ticks=ticks,
            inherited=True,
        )
        if self._last is None or (work.end, work.start) >= (self._last.end, self._last.start):
            self._last, self._family, self._free = work, family, max(end, now)
        return work

    def requeue(self, turns: Iterable[Turn], now: int) -> None:
        """A setup under way goes on if its work is still the next; else it was in vain."""
        old, begun = (self.queue[0].row, self._setup_start()) if self.queue else (None, None)
        self.queue, self._ordered_at, self._setup_begun = deque(turns), now, None
        if old is None or begun is None or begun >= now or not self.queue:
            return
        row, step = self.queue[0]
        if row.key == old.key:
            self._setup_begun = begun
            # No report tells of a setup, so the plan may begin it again. Nobody would wait for that.
            if row.setup_start is not None and self.time.between(now, row.setup_start) == 0:
                self.queue[0] = Turn(replace(row, start=now, setup_start=begun), step)

    def next_work(self, material_ready: int) -> Work | None:
        """The head of the queue as it will be done, or None if the machine closes for good first."""
        row, step = self.queue[0]
        assert row.start is not None
        given = step.durations[self.machine.id]
        setup_start = self._setup_start()
        set_up = self._free if setup_start is None else self.time.end_of(setup_start, self._setup_ticks())
        earliest = max(row.start, material_ready, self._ordered_at, _or_never(set_up))
        start = self._first_start(earliest, given, step.interruptible) if given else earliest
        if start == NEVER:
            return None
        ticks = self._scenario.true_duration(row.key, given)
        return Work(
            key=row.key,
            machine=self.machine.id,
            family=step.family,
            setup_start=setup_start,
            start=start,
            end=_or_never(self.time.end_of(start, ticks)),
            given=given,
            ticks=ticks,
            turn=self._last.turn + 1 if self._last else 1,
        )

    def begin(self, work: Work) -> None:
        self.queue.popleft()
        self._last, self._family, self._free, self._setup_begun = work, work.family, work.end, None

    def interrupt(self, work: Work, now: int) -> Work:
        """Takes running work off the machine, and returns as much of it as was done."""
        if work is self._last:
            self._free = now
        ticks = self.time.between(work.start, now)
        return replace(work, ticks=ticks, end=_or_never(self.time.end_of(work.start, ticks)))

    def _setup_ticks(self) -> int:
        old, new = self._family, self.queue[0].step.family
        if old is None or new is None:
            return 0
        return self.machine.setups.get((old, new), 0 if old == new else self.machine.default_setup)

    def _setup_start(self) -> int | None:
        if self._setup_ticks() == 0:
            return None
        if self._setup_begun is not None:
            return self._setup_begun
        planned = self.queue[0].row.setup_start
        earliest = max(self._free, self._ordered_at, -NEVER if planned is None else planned)
        return _or_never(self.time.next_open(earliest))

    def _first_start(self, start: int, given: int, interruptible: bool) -> int:
        """Operators know the calendar and whether the machine is down now, but not what is to come."""
        while (start := _or_never(self.time.next_open(start))) < NEVER:
            if interruptible:
                return start if self._expected_time.end_of(start, given) is not None else NEVER
            fit = _or_never(self._expected_time.next_fit(start, given))
            if fit == start:
                break
            start = fit
        return start


def _or_never(instant: int | None) -> int:
    return NEVER if instant is None else instant
