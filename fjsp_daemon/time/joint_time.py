"""The time in which a machine and the resources of its work are all open."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from fjsp_daemon.time.open_time import OpenTime
from fjsp_daemon.time.spans import gaps, joined
from fjsp_daemon.time.timescale import DAY, YEAR
from fjsp_solver import Calendar, Span

USUAL_WEEKS = 200 * YEAR, 200 * YEAR + 21 * DAY
"""Far from any holiday or extra shift that a calendar lists."""


def joint_time(times: Sequence[OpenTime]) -> OpenTime:
    if len(times) == 1:
        return times[0]
    calendars = tuple(dict.fromkeys(time.calendar for time in times if time.calendar is not None))
    calendar = _AllOpen(calendars) if len(calendars) > 1 else next(iter(calendars), None)
    return OpenTime(calendar, [down for time in times for down in time.downtime])


@dataclass(frozen=True, slots=True)
class _AllOpen:
    calendars: tuple[Calendar, ...]

    @property
    def longest_opening(self) -> int | None:
        return _longest_opening(self)

    def openings(self, start: int, end: int) -> Iterator[Span]:
        closed = (span for each in self.calendars for span in gaps(each.openings(start, end), start, end))
        return iter(gaps(closed, start, end))


@lru_cache(maxsize=1024)
def _longest_opening(calendar: _AllOpen) -> int | None:
    openings = list(joined(calendar.openings(*USUAL_WEEKS)))
    return None if openings == [USUAL_WEEKS] else max((end - start for start, end in openings), default=0)
