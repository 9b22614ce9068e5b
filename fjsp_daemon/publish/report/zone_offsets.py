"""The shop's clock changes, sent with the plan so that no browser's own zone or rules play a part."""

from bisect import bisect_left
from datetime import timedelta

from fjsp_daemon.time.timescale import WEEK, YEAR, Timescale

# What `datetime` can hold in any zone.
_EARLIEST, _LATEST = -62135596800 + WEEK, 253402300799 - 2 * WEEK


def zone_offsets(scale: Timescale, first: int, last: int) -> list[tuple[int, int]]:
    """From which tick each offset from UTC holds, from a year before `first` to a year after `last`."""

    def offset(tick: int) -> int:
        return int((scale.moment(tick).utcoffset() or timedelta()).total_seconds())

    if not scale.dated:
        return []
    first, last = max(first - YEAR, _EARLIEST), min(last + YEAR, _LATEST)
    offsets = [(first, offset(first))]
    for week in range(first, last, WEEK):
        if offset(week + WEEK) != offsets[-1][1]:
            ticks = range(week, week + WEEK + 1)
            change = ticks[bisect_left(ticks, True, key=lambda tick: offset(tick) != offsets[-1][1])]
            offsets.append((change, offset(change)))
    return offsets
