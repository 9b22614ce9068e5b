"""Assumed tracking: how far the last plan can have been followed, given all that is known by now."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cached_property

from fjsp_daemon.planner.needs import has_setup_needs
from fjsp_daemon.planner.previous_plan import Placed, PreviousPlan, has_started
from fjsp_daemon.planner.routing import hands_on_lots
from fjsp_daemon.planner.segments import NOT_YET, end_of, segments_of, stretched, with_segments
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.bookings import Bookings
from fjsp_daemon.planner.tracking.double_use import OperatorUse
from fjsp_daemon.planner.tracking.lots import first_lot_time
from fjsp_daemon.planner.wording import name_some
from fjsp_daemon.planner.worked_time import WorkedTime
from fjsp_solver import MAX_TICKS, OperationKey, Progress


class AssumedProgress:
    """Takes the rows in order of start. A row happened as planned, or it has not started.

    Making up a later start for work that was held up would put something new in the past.
    """

    def __init__(
        self,
        index: ShopIndex,
        last: PreviousPlan,
        rows: Mapping[OperationKey, Placed],
        reported: Mapping[OperationKey, Progress],
        now: int,
        *,
        known_running: Collection[OperationKey],
        reported_open: Iterable[OperationKey],
        done_by: Mapping[OperationKey, int],
        short_of_lots: Collection[OperationKey],
        operator_use: OperatorUse,
    ) -> None:
        """`done_by` has the starts of reported work, for the steps before it.

        `known_running` was reported before the last plan. If its job was away meanwhile, it held nothing up.
        """
        self._index, self._last, self._rows, self._done_by, self._now = index, last, rows, done_by, now
        self._short_of_lots, self._operator_use = short_of_lots, operator_use
        self.facts: list[Progress] = []
        self._held_up: list[OperationKey] = []
        self._cut_short: list[OperationKey] = []
        self._reported = reported
        self._begun = {key: fact for key, fact in reported.items() if fact.status != "setup"}
        self._followed = Bookings(index, now)
        self._news = Bookings(
            index, now, (fact for key, fact in reported.items() if key not in known_running)
        )
        self._bookings = Bookings(
            index,
            now,
            (fact for key, fact in reported.items() if key not in known_running or key in last.placed),
        )
        self._late = dict.fromkeys(reported_open, NOT_YET)
        self._late |= {
            key: end_of(fact)
            for key, fact in reported.items()
            if key in rows and end_of(fact) > rows[key].end
        }
        for row in [row for row in rows.values() if row.key not in reported and row.key not in self._late]:
            self._follow(row)

    @property
    def warnings(self) -> list[str]:
        texts = (
            (
                self._held_up,
                "Taken as not started, because a breakdown, an absence or reported progress stood in the way",
            ),
            (
                self._cut_short,
                "Taken as done early, because the work that follows is reported to have started",
            ),
        )
        return [
            f"{text}: {name_some(keys)}. Report progress if that is wrong." for keys, text in texts if keys
        ]

    def _follow(self, row: Placed) -> None:
        if row.key in self._done_by and not (row.start < self._done_by[row.key] and self._could_start(row)):
            return  # It was done, but not as planned.
        if row.start >= self._now and not (row.status == "done" and row.end <= self._now):
            self._follow_setup(row)
        elif self._could_start(row):
            self._follow_work(row)
        else:
            self._late[row.key] = NOT_YET
            self._held_up.append(row.key)

    def _could_start(self, row: Placed) -> bool:
        # Work that takes no time can go just ahead of other work that starts at the same instant.
        instant, material = min(row.start, row.end - 1), self._material_ready(row)
        if has_started(row):
            # What was shown as started gives way only to work that is still not done.
            return (
                max(self._news.free_at([row.machine], instant, self._followed, NOT_YET), material) < NOT_YET
            )
        free = self._bookings.free_at([row.machine, *row.resources], instant, self._followed, row.start)
        downtime = WorkedTime.of(self._index, row.machine, row.work[:1]).downtime()
        stopped = row.start < row.end and any(down.start <= row.start for down in downtime)
        return max(free, material) <= row.start and not stopped and self._setup_went_ahead(row)

    def _setup_went_ahead(self, row: Placed) -> bool:
        """Not if its setters had downtime that the last plan did not know of."""
        if row.setup_start is None or not row.setup_resources:
            return True
        time = WorkedTime.of(self._index, row.machine, row.setup)
        known = time.as_known_to(self._last)
        if known is None or not (news := [down for down in time.downtime() if down not in known.downtime()]):
            return True
        # One that is not due to be over may pause and go on.
        ticks = 1 if row.start >= self._now else self._setup_ticks(row, known)
        end = known.end_of(row.setup_start, ticks) or row.start
        return all(down.start >= end for down in news)

    def _setup_ticks(self, row: Placed, known: WorkedTime) -> int:
        return self._planned_setups.get(row.key) or known.between(row.begins, row.start)

    @cached_property
    def _planned_setups(self) -> Mapping[OperationKey, int]:
        times = self._last.plan.setup_times if self._last.plan else ()
        return {(each.job, each.operation): each.ticks for each in times}

    def _material_ready(self, row: Placed) -> int:
        """Only work that is later than planned counts: a changed routing does not rewrite the past."""
        ends = []
        for key in self._index.predecessors(row.key):
            if self._index.overlaps(key, row.key) and (lot := self._first_lot(key, row)) is not None:
                ends.append(lot)
            elif key in self._late:
                ends.append(self._late[key] + self._index.operations[key].lag)
        return min(max(ends, default=-MAX_TICKS), NOT_YET)

    def _first_lot(self, giver: OperationKey, taker: Placed) -> int | None:
        """When it was there, if later than planned. None if the giver had not begun before the taker."""
        step, fact, row = self._index.operations[giver], self._begun.get(giver), self._rows.get(giver)
        if step.quantity_done >= (step.transfer_quantity or 0):
            return -MAX_TICKS
        if fact is None or fact.start > taker.start:
            return None
        ended_in_time = fact.status == "done" and giver not in self._late
        if row is None or ended_in_time or has_started(taker) or giver in self._reported:
            return -MAX_TICKS
        time = WorkedTime.of_fact(self._index, fact)
        known = WorkedTime.of_row(self._index, row).as_known_to(self._last)
        if known is None or time.between(row.start, taker.start) == known.between(row.start, taker.start):
            return -MAX_TICKS
        made = time.end_of(row.start, first_lot_time(step, row.machine, time.duration(row.start)), self._now)
        return NOT_YET if made is None else made + step.lag

    def _follow_work(self, row: Placed) -> None:
        end = row.end
        if row.status != "done":
            fact = row.as_fact(None, self._now)
            fact = with_segments(fact, self._operator_use.while_free(fact), self._now)
            end = self._end_of(row, WorkedTime.of_fact(self._index, fact))
            row = row._replace(segments=tuple(fact.segments), resources=tuple(fact.resources))
        if (end == NOT_YET and row.end <= self._now) or row.end < end < NOT_YET:
            self._late[row.key] = end
        fact = row.as_fact(end, self._now) if end < NOT_YET else replace(fact, remaining=self._remaining(row))
        self._begun[row.key] = fact
        self._followed.add(fact)
        self.facts.append(fact)

    def _end_of(self, row: Placed, time: WorkedTime) -> int:
        end = row.end if row.end <= self._now and row.key not in self._short_of_lots else NOT_YET
        if end < NOT_YET and (row.segments or any(down.start < row.end for down in time.downtime())):
            # The routing's time may have been edited since the work was done.
            planned = WorkedTime.of_row(self._index, row).as_known_to(self._last)
            work = planned.between(row.start, row.end) if planned else time.duration(row.start)
            if time.between(row.start, row.end) < work:
                finish = time.end_of(row.start, work, self._now)
                end = NOT_YET if finish is None else finish
        if (taken_over := self._taken_over(row)) < end and taken_over <= self._now:
            self._cut_short.append(row.key)
            return taken_over
        return end

    def _taken_over(self, row: Placed) -> int:
        """When reported work shows that it must have ended."""
        alone = self._index.capacity(row.machine) == 1
        by_machine = self._bookings.next_start(row.machine, row.start) if alone else NOT_YET
        if row.key not in self._done_by or not hands_on_lots(self._index.operations[row.key]):
            return min(by_machine, self._done_by.get(row.key, NOT_YET))
        job, step = row.key
        later = (self._reported.get((job, name)) for name in self._index.routing(job).descendants(step))
        return min([by_machine, *(max(end_of(fact), row.start) for fact in later if fact)])

    def _remaining(self, row: Placed) -> int | None:
        """Where the routing does not tell its time on this machine, the plan's time is kept."""
        index, step = self._index, self._index.operations[row.key]
        times = index.needs.given_times(step, index.machine(row.machine), row.resources)
        if (row.machine in step.durations and len(times) == 1) or row.machine not in index.machines:
            return None
        time = WorkedTime.of_row(index, row)
        known = time.as_known_to(self._last) if len(times) > 1 else None
        return (known or time).between(self._now, row.end)

    def _follow_setup(self, row: Placed) -> None:
        index = self._index
        if row.setup_start is None or row.setup_start >= self._now or row.machine not in index.machines:
            return
        step = index.operations[row.key]
        held = () if has_setup_needs(step, index.machine(row.machine)) else row.setup[0].resources
        if (
            row.machine not in step.durations
            or not all(self._was_free(name, row.setup_start) for name in (row.machine, *held))
            or not self._setup_went_ahead(row)
        ):
            return
        fact = Progress(*row.key, "setup", row.machine, row.setup_start, resources=held, place=row.place)
        fact = with_segments(fact, stretched(row.setup, row.setup_start, NOT_YET), self._now)
        fact = with_segments(fact, self._operator_use.while_free(fact), self._now)
        planned = WorkedTime.of(index, row.machine, row.setup)
        ticks = self._setup_ticks(row, planned.as_known_to(self._last) or planned)
        end = WorkedTime.of_fact(index, fact).end_of(row.setup_start, ticks, self._now)
        if end is not None and fact.setup_resources:
            fact = with_segments(
                replace(fact, end=end), stretched(segments_of(fact), fact.start, end), self._now
            )
        for name in (row.machine, *(fact.resources if fact.end is None else ())):
            self._followed.book(name, row.start, NOT_YET)
        self.facts.append(fact)

    def _was_free(self, name: str, since: int) -> bool:
        """Of several places or units, the others may well have been busy since."""
        alone = self._index.capacity(name) == 1
        # An operator may have left the setup for other work since, as planned.
        by = since if alone and name in self._index.resources else NOT_YET
        free = self._bookings.free_at([name], min(by, self._now), self._followed, by)
        return free <= (since if alone else self._now)
