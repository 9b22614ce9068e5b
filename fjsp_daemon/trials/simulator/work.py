"""An operation as it is truly done, and how long that takes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fjsp_daemon.planner.machine_times import exact, given_time, work_time
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.time.open_time import OpenTime
from fjsp_daemon.trials.scenarios.events import Scenario
from fjsp_daemon.trials.simulator.transfer_lots import Lots
from fjsp_solver import MAX_TICKS, OperationKey, ScheduledOperation

NEVER = MAX_TICKS


@dataclass(frozen=True, slots=True, kw_only=True)
class Work:
    """The planner must not learn its end in advance."""

    key: OperationKey
    machine: str
    place: int | None
    resources: tuple[str, ...]
    start: int
    end: int
    given: int
    """Open ticks, as the planner expects them."""
    ticks: int
    waited: int = 0
    """Those of its ticks that it spent waiting for pieces."""
    setup_start: int | None = None
    setup_resources: tuple[str, ...] = ()
    position: int = 0
    """Its turn in the whole shop, which times alone do not give for work of no length."""
    started_before_trial: bool = False

    @property
    def row(self) -> ScheduledOperation:
        """It has the status `planned`, to which every rule applies."""
        return ScheduledOperation(
            *self.key,
            self.machine,
            self.start,
            self.end,
            self.setup_start,
            resources=self.resources,
            setup_resources=self.setup_resources,
            place=self.place,
        )


class WorkTimer:
    """People know the calendars and what is down now, but not what is to come."""

    def __init__(self, expected: ShopIndex, true: ShopIndex, scenario: Scenario) -> None:
        self._expected, self._true, self._scenario = expected, true, scenario

    def true_time(self, machine: str, resources: Sequence[str]) -> OpenTime:
        return self._true.open_time(machine, resources)

    def taken_over(self, row: ScheduledOperation, now: int) -> Work:
        """Work that was done or running before the trial began."""
        assert row.machine is not None and row.start is not None and row.end is not None
        expected, end = self._expected.open_time(row.machine, row.resources), row.end
        if row.status == "running" and end > now:
            end = or_never(self.true_time(row.machine, row.resources).end_of(now, expected.between(now, end)))
        ticks = expected.between(row.start, row.end)
        return replace(
            _work(row, row.start, end, ticks, ticks),
            setup_start=row.setup_start,
            setup_resources=row.setup_resources,
            started_before_trial=True,
        )

    def timed(self, row: ScheduledOperation, earliest: int, givers: Sequence[Work]) -> Work | None:
        """`givers` hand it their pieces in lots. None if something that it needs closes for good first."""
        assert row.machine is not None
        step, machine = self._expected.operations[row.key], self._expected.machine(row.machine)
        expected, true = (
            index.open_time(row.machine, row.resources) for index in (self._expected, self._true)
        )
        in_routing = self._time_in_routing(row, expected)
        given, fixed = work_time(in_routing, machine), self._fixed_part(row.key, row.machine)
        true_lots = [self._lots(giver, self._true, giver.ticks) for giver in givers]
        for giver, lots in zip(givers, true_lots, strict=True):
            hoped = self._lots(giver, self._expected, giver.given).start_for(expected, given, fixed)
            earliest = max(earliest, min(hoped, lots.last), lots.first if given else lots.last)
        start = _first_start(expected, true, earliest, given, step.interruptible) if given else earliest
        if start >= NEVER:
            return None
        ticks = own = work_time(self._scenario.true_duration(row.key, in_routing), machine)
        if any(lots.last >= NEVER for lots in true_lots):
            return _work(row, start, NEVER, given, ticks)
        for lots in true_lots:
            if (slowed := lots.work_for(true, start, ticks, fixed)) > ticks:
                ticks = work_time(math.ceil(slowed * exact(machine.efficiency)), machine)
        work = _work(row, start, or_never(true.end_of(start, ticks)), given, ticks)
        return replace(work, waited=ticks - own)

    def interrupted(self, work: Work, now: int) -> Work:
        """As much of it as was done."""
        time, machine = self.true_time(work.machine, work.resources), self._expected.machine(work.machine)
        ticks = work_time(given_time(time.between(work.start, now), machine), machine)
        return replace(work, ticks=ticks, end=or_never(time.end_of(work.start, ticks)))

    def _time_in_routing(self, row: ScheduledOperation, time: OpenTime) -> int:
        """If several of its resources could set the pace, the row's length tells which one does."""
        assert row.machine is not None and row.start is not None and row.end is not None
        step, machine = self._expected.operations[row.key], self._expected.machine(row.machine)
        shortest, *others = self._expected.needs.given_times(step, machine, row.resources)
        fitting = (each for each in others if work_time(each, machine) <= time.between(row.start, row.end))
        return max(fitting, default=shortest)

    def _fixed_part(self, key: OperationKey, machine: str) -> int:
        given = (self._expected.operations[key].fixed_durations or {}).get(machine, 0)
        return work_time(given, self._expected.machine(machine))

    def _lots(self, giver: Work, shop: ShopIndex, ticks: int) -> Lots:
        time = shop.open_time(giver.machine, giver.resources)
        as_it_is = shop is self._true or giver.started_before_trial
        end = giver.end if as_it_is else or_never(time.end_of(giver.start, ticks))
        step = self._expected.operations[giver.key]
        if giver.started_before_trial:
            ticks = self._expected.duration(giver.key, giver.machine, giver.resources)
        return Lots(step, time, giver.start, end, max(0, ticks - self._fixed_part(giver.key, giver.machine)))


def _work(row: ScheduledOperation, start: int, end: int, given: int, ticks: int) -> Work:
    assert row.machine is not None
    return Work(
        key=row.key,
        machine=row.machine,
        place=row.place,
        resources=row.resources,
        start=start,
        end=end,
        given=given,
        ticks=ticks,
    )


def _first_start(expected: OpenTime, true: OpenTime, start: int, given: int, interruptible: bool) -> int:
    while (start := or_never(true.next_open(start))) < NEVER:
        if interruptible:
            return start if expected.end_of(start, given) is not None else NEVER
        fit = or_never(expected.next_fit(start, given))
        if fit == start:
            break
        start = fit
    return start


def or_never(instant: int | None) -> int:
    return NEVER if instant is None else instant
