"""Assumed tracking: how far the last plan can have been followed, given all that is known by now."""

from collections.abc import Collection, Iterable, Mapping

from fjsp_daemon.planner.machine_times import longest_setup
from fjsp_daemon.planner.needs import has_setup_needs
from fjsp_daemon.planner.previous_plan import Placed, PreviousPlan, has_started
from fjsp_daemon.planner.routing import hands_on_lots
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.bookings import NOT_YET, Bookings, end_of
from fjsp_daemon.planner.wording import name_some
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
        known_running: Collection[OperationKey],
        reported_open: Iterable[OperationKey],
        done_by: Mapping[OperationKey, int],
        now: int,
    ) -> None:
        """`done_by` has the starts of reported work, for the steps before it.

        `known_running` was reported before the last plan. If its job was away meanwhile, it held nothing up.
        """
        self._index, self._last, self._done_by, self._now = index, last, done_by, now
        self.facts: list[Progress] = []
        self._held_up: list[OperationKey] = []
        self._cut_short: list[OperationKey] = []
        self._reported = reported
        self._starts = {key: fact.start for key, fact in reported.items() if fact.status != "setup"}
        self._followed = Bookings(index)
        self._news = Bookings(index, (fact for key, fact in reported.items() if key not in known_running))
        self._bookings = Bookings(
            index, (fact for key, fact in reported.items() if key not in known_running or key in last.placed)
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
            return max(self._news.free_at([row.machine], instant, self._followed), material) < NOT_YET
        free = self._bookings.free_at([row.machine, *row.resources], instant, self._followed)
        stopped = self._index.open_time(row.machine, row.resources).down(
            row.start, min(row.start + 1, row.end)
        )
        return max(free, material) <= row.start and not stopped and not self._setter_was_away(row)

    def _setter_was_away(self, row: Placed) -> bool:
        """By downtime that the last plan did not know of."""
        if row.setup_start is None or not row.setup_resources:
            return False
        holders = self._index.holders(row.machine, row.setup_resources)
        known, time = self._last.open_time(holders), self._index.open_time(row.machine, row.setup_resources)
        if known is None or not (news := [down for down in time.downtime if down not in known.downtime]):
            return False
        ticks = min(known.between(row.setup_start, row.start), self._longest_setup(row))
        end = known.end_of(row.setup_start, ticks) or row.start
        if row.start >= self._now:  # It may pause and go on.
            end = row.setup_start + 1
        return any(down.start < end and (down.end is None or down.end > row.setup_start) for down in news)

    def _longest_setup(self, row: Placed) -> int:
        return longest_setup(self._index.operations[row.key], self._index.machine(row.machine))

    def _material_ready(self, row: Placed) -> int:
        """Only work that is later than planned counts: a changed routing does not rewrite the past."""
        late = (
            key
            for key in self._index.predecessors(row.key)
            if key in self._late
            and not (self._index.overlaps(key, row.key) and self._starts.get(key, NOT_YET) <= row.start)
        )
        return self._cleared(late)

    def _cleared(self, late: Iterable[OperationKey]) -> int:
        ends = (self._late[key] + self._index.operations[key].lag for key in late)
        return min(max(ends, default=-MAX_TICKS), NOT_YET)

    def _follow_work(self, row: Placed) -> None:
        end = row.end if row.status == "done" else self._end_of(row)
        if (end == NOT_YET and row.end <= self._now) or row.end < end < NOT_YET:
            self._late[row.key] = end
        self._starts[row.key] = row.start
        self._followed.add(row.machine, row.resources, row.start, end)
        self.facts.append(row.as_fact(end) if end < NOT_YET else row.as_fact(None, self._remaining(row)))

    def _end_of(self, row: Placed) -> int:
        end = row.end if row.end <= self._now else NOT_YET
        open_time = self._index.open_time(row.machine, row.resources)
        if end < NOT_YET and open_time.down(row.start, row.end):
            # The routing's time may have been edited since the work was done.
            planned = self._last.open_time(self._index.holders(row.machine, row.resources))
            if planned:
                work = planned.between(row.start, row.end)
            else:
                work = self._index.duration(row.key, row.machine, row.resources)
            finish = open_time.end_of(row.start, work, self._now)
            end = NOT_YET if finish is None else max(finish, end)
        feeding = (key for key in self._index.predecessors(row.key) if self._index.overlaps(key, row.key))
        if (last_lot := self._cleared(key for key in feeding if key in self._late)) > end:
            end = last_lot if last_lot <= self._now else NOT_YET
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
        known = self._last.open_time(index.holders(row.machine, row.resources)) if len(times) > 1 else None
        return (known or index.open_time(row.machine, row.resources)).between(self._now, row.end)

    def _follow_setup(self, row: Placed) -> None:
        index = self._index
        if row.setup_start is None or row.setup_start >= self._now or row.machine not in index.machines:
            return
        step = index.operations[row.key]
        resources = () if has_setup_needs(step, index.machine(row.machine)) else row.resources
        if (
            row.machine in step.durations
            and all(self._was_free(name, row.setup_start) for name in (row.machine, *resources))
            and not self._setter_was_away(row)
        ):
            self._followed.add(row.machine, resources, row.start, NOT_YET)
            self.facts.append(
                Progress(
                    *row.key,
                    "setup",
                    row.machine,
                    row.setup_start,
                    resources=resources,
                    setup_resources=row.setup_resources,
                    place=row.place,
                )
            )

    def _was_free(self, name: str, since: int) -> bool:
        """Of several places or units, the others may well have been busy since."""
        free = self._bookings.free_at([name], self._now, self._followed)
        return free <= (since if self._index.capacity(name) == 1 else self._now)
