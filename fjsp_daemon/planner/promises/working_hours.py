"""The hours in which a job gets on. A delay that runs past the end of a shift costs the night."""

from fjsp_daemon.planner.previous_plan import Placed
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.time.open_time import OpenTime
from fjsp_daemon.time.spans import SpanSet, gaps
from fjsp_daemon.time.timescale import WEEK
from fjsp_solver import Calendar

FORESIGHT = 8
"""Times the length of the plan. From there on, all time counts as open."""
SAMPLE = 4 * WEEK


class WorkingHours:
    def __init__(self, index: ShopIndex, now: int, last_end: int) -> None:
        self._index, self._window = index, (now, now + FORESIGHT * (last_end - now) + WEEK)
        self._hours: dict[tuple[int, bool], SpanSet] = {}
        self._shares: dict[int, float] = {}

    def closed_for(self, row: Placed) -> SpanSet:
        """When its machine is off shift or, if it needs an operator, all operators are."""
        calendar, index = self._index.machine(row.machine).calendar, self._index
        if (key := (id(calendar), any(map(index.is_operator, row.resources)))) not in self._hours:
            closed = OpenTime(calendar, ()).off_shift(*self._window)
            if key[1]:
                shifts = {
                    id(r.calendar): r.calendar for r in index.resources.values() if r.kind == "operator"
                }
                staffed = (
                    span for each in shifts.values() for span in OpenTime(each, ()).openings(*self._window)
                )
                closed += gaps(staffed, *self._window)
            self._hours[key] = SpanSet(closed)
        return self._hours[key]

    def share(self, name: str) -> float:
        """Of the coming weeks, that a machine's or resource's calendar is open."""
        calendar: Calendar | None = (self._index.resources.get(name) or self._index.machine(name)).calendar
        if id(calendar) not in self._shares:
            now = self._window[0]
            self._shares[id(calendar)] = max(0.01, OpenTime(calendar, ()).between(now, now + SAMPLE) / SAMPLE)
        return self._shares[id(calendar)]
