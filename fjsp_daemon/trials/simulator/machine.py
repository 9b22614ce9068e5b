"""One simulated machine, with its true open time."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from fjsp_daemon.planner.shop_index import setup_time
from fjsp_daemon.time.open_time import OpenTime
from fjsp_daemon.trials.scenarios.events import Scenario
from fjsp_solver import MAX_TICKS, Machine, Operation, OperationKey, ScheduledOperation

NEVER = MAX_TICKS


@dataclass(frozen=True, slots=True, kw_only=True)
class Work:
    """An operation as it is truly done. The planner must not learn its end in advance."""

    key: OperationKey
    machine: str
    family: str | None
    setup_start: int | None
    start: int
    end: int
    given: int
    ticks: int
    position: int = 0
    """Its place in its machine's order, which times alone do not give for work of no length."""
    started_before_trial: bool = False


class QueuedOperation(NamedTuple):
    row: ScheduledOperation
    step: Operation


class SimulatedMachine:
    def __init__(self, machine: Machine, scenario: Scenario, now: int) -> None:
        self.model = scenario.true_machine(machine)
        """With the scenario's breakdowns as downtime."""
        self.time, self._expected_time = OpenTime.of(self.model), OpenTime.of(machine)
        self._scenario = scenario
        self.queue: deque[QueuedOperation] = deque()
        self._family = machine.family
        self._free = self._queued_at = now
        self._last: Work | None = None
        self._setup_begun: int | None = None
        """For the work at the head of the queue, under an earlier plan."""

    def take_over(self, row: ScheduledOperation, family: str | None, now: int) -> Work:
        assert row.start is not None and row.end is not None
        end = row.end
        if row.status == "running" and end > now:
            end = _or_never(self.time.end_of(now, self._expected_time.between(now, end)))
        ticks = self._expected_time.between(row.start, row.end)
        work = Work(
            key=row.key,
            machine=self.model.id,
            family=family,
            setup_start=row.setup_start,
            start=row.start,
            end=end,
            given=ticks,
            ticks=ticks,
            started_before_trial=True,
        )
        if self._last is None or (work.end, work.start) >= (self._last.end, self._last.start):
            self._last, self._family, self._free = work, family, max(end, now)
        return work

    def requeue(self, entries: Iterable[QueuedOperation], now: int) -> None:
        """A setup under way goes on if its work is still the next; otherwise it is lost."""
        under_way = self.setup_under_way(now)
        self.queue, self._queued_at, self._setup_begun = deque(entries), now, None
        if under_way and self.queue and self.queue[0].row.key == under_way[0]:
            self._setup_begun = under_way[1]

    def setup_under_way(self, now: int) -> tuple[OperationKey, int] | None:
        """The operation that it is for, and when it began."""
        begun = self._setup_start() if self.queue else None
        return None if begun is None or begun >= now else (self.queue[0].row.key, begun)

    def next_work(self, material_ready: int) -> Work | None:
        """The head of the queue as it will be done, or None if the machine closes for good first."""
        row, step = self.queue[0]
        assert row.start is not None
        given = step.durations[self.model.id]
        setup_start = self._setup_start()
        set_up = self._free if setup_start is None else self.time.end_of(setup_start, self._setup_ticks())
        earliest = max(row.start, material_ready, self._queued_at, _or_never(set_up))
        start = self._first_start(earliest, given, step.interruptible) if given else earliest
        if start == NEVER:
            return None
        ticks = self._scenario.true_duration(row.key, given)
        return Work(
            key=row.key,
            machine=self.model.id,
            family=step.family,
            setup_start=setup_start,
            start=start,
            end=_or_never(self.time.end_of(start, ticks)),
            given=given,
            ticks=ticks,
            position=self._last.position + 1 if self._last else 1,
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
        return setup_time(self.model, self._family, self.queue[0].step.family)

    def _setup_start(self) -> int | None:
        if self._setup_ticks() == 0:
            return None
        if self._setup_begun is not None:
            return self._setup_begun
        planned = self.queue[0].row.setup_start
        earliest = max(self._free, self._queued_at, -NEVER if planned is None else planned)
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
