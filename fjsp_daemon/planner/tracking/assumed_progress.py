"""Assumed tracking: how far the last plan can have been followed, given all that is known by now."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from itertools import accumulate

from fjsp_daemon.planner.previous_plan import Placed, PreviousPlan, has_started
from fjsp_daemon.planner.shop_index import ShopIndex, name_some
from fjsp_solver import MAX_TICKS, OperationKey, Progress

NOT_YET = MAX_TICKS
"""Stands for the end of work that is not done."""


def _end(fact: Progress) -> int:
    return NOT_YET if fact.end is None else fact.end


class _Bookings:
    """The reported work on one machine."""

    def __init__(self, facts: Iterable[Progress]) -> None:
        ordered = sorted(facts, key=lambda fact: fact.start)
        self._starts = [fact.start for fact in ordered]
        self._ends = list(accumulate(map(_end, ordered), max))

    def busy_until(self, instant: int) -> int:
        """The end of the work that had begun by this instant."""
        begun = bisect_right(self._starts, instant)
        return self._ends[begun - 1] if begun else -MAX_TICKS

    def next_start(self, instant: int) -> int:
        begun = bisect_right(self._starts, instant)
        return self._starts[begun] if begun < len(self._starts) else NOT_YET


def _by_machine(facts: Iterable[Progress]) -> defaultdict[str, _Bookings]:
    by_machine = defaultdict(list)
    for fact in facts:
        by_machine[fact.machine].append(fact)
    return defaultdict(lambda: _Bookings(()), {name: _Bookings(on) for name, on in by_machine.items()})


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
        self._free_at: dict[str, int] = {}
        self._news = _by_machine(fact for key, fact in reported.items() if key not in known_running)
        self._bookings = _by_machine(
            fact for key, fact in reported.items() if key not in known_running or key in last.placed
        )
        self._late = dict.fromkeys(reported_open, NOT_YET)
        self._late |= {
            key: _end(fact) for key, fact in reported.items() if key in rows and _end(fact) > rows[key].end
        }
        for row in [row for row in rows.values() if row.key not in reported and row.key not in self._late]:
            self._follow(row)

    @property
    def warnings(self) -> list[str]:
        texts = (
            (
                self._held_up,
                "Taken as not started, because a breakdown or reported progress stood in the way",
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
        bookings = self._news if has_started(row) else self._bookings
        booked = bookings[row.machine].busy_until(min(row.start, row.end - 1))
        ready = max(booked, self._free_at.get(row.machine, -MAX_TICKS), self._material_ready(row))
        if has_started(row):
            # What was shown as started gives way only to work that is still not done.
            return ready < NOT_YET
        open_time = self._index.open_time(row.machine)
        return ready <= row.start and not open_time.down(row.start, min(row.start + 1, row.end))

    def _material_ready(self, row: Placed) -> int:
        """Only work that is later than planned counts: a changed routing does not rewrite the past."""
        late = (key for key in self._index.predecessors(row.key) if key in self._late)
        return max((self._late[key] + self._index.operations[key].lag for key in late), default=-MAX_TICKS)

    def _follow_work(self, row: Placed) -> None:
        end = row.end if row.status == "done" else self._end_of(row)
        if (end == NOT_YET and row.end <= self._now) or row.end < end < NOT_YET:
            self._late[row.key] = end
        self._free_at[row.machine] = max(end, self._free_at.get(row.machine, end))
        if end < NOT_YET:
            fact = Progress(*row.key, "done", row.machine, row.start, end=end, setup_start=row.setup_start)
        else:
            left = self._remaining(row)
            fact = Progress(
                *row.key, "running", row.machine, row.start, remaining=left, setup_start=row.setup_start
            )
        self.facts.append(fact)

    def _end_of(self, row: Placed) -> int:
        end = row.end if row.end <= self._now else NOT_YET
        open_time = self._index.open_time(row.machine)
        if end < NOT_YET and open_time.down(row.start, row.end):
            # The routing's time may have been edited since the work was done.
            planned = self._last.open_time(self._index.machine(row.machine))
            work = (
                planned.between(row.start, row.end) if planned else self._index.duration(row.key, row.machine)
            )
            finish = open_time.end_of(row.start, work, self._now)
            end = NOT_YET if finish is None else max(finish, end)
        taken_over = self._bookings[row.machine].next_start(row.start)
        taken_over = min(taken_over, self._done_by.get(row.key, NOT_YET))
        if taken_over < end and taken_over <= self._now:
            self._cut_short.append(row.key)
            return taken_over
        return end

    def _remaining(self, row: Placed) -> int | None:
        """Where the routing no longer gives a time on this machine, the plan's time is kept."""
        if (
            row.machine in self._index.operations[row.key].durations
            or row.machine not in self._index.machines
        ):
            return None
        return self._index.open_time(row.machine).between(self._now, row.end)

    def _follow_setup(self, row: Placed) -> None:
        if row.setup_start is None or row.setup_start >= self._now or row.machine not in self._index.machines:
            return
        free_at = max(
            self._free_at.get(row.machine, -MAX_TICKS), self._bookings[row.machine].busy_until(self._now)
        )
        if free_at <= row.setup_start and row.machine in self._index.operations[row.key].durations:
            self._free_at[row.machine] = NOT_YET
            self.facts.append(Progress(*row.key, "setup", row.machine, row.setup_start))
