"""Work against the time in which several units are all open, by the `hours` of `holds[first:end]`."""

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER
from fjsp_solver.engine.open_time import opening_at
from fjsp_solver.timing.arrays import Timeline


@inlined
def next_overlap(timeline: Timeline, first: int, end: int, time: int) -> tuple[int, int]:
    """Of each unit's first opening from `time` on. If they have none, it closes before it opens."""
    units, openings, holds = timeline.hours, timeline.openings, timeline.holds
    opens, closes = time, 4 * NEVER
    for index in range(first, end):
        unit = units[holds[index].hours]
        if time < unit.open_from:
            opening = openings[opening_at(openings, unit, time)]
            opens, closes = max(opens, opening.start), min(closes, opening.end)
    return opens, closes


@inlined
def joint_opening(timeline: Timeline, first: int, end: int, time: int) -> tuple[int, int]:
    """The first from `time` on."""
    while True:
        opens, closes = next_overlap(timeline, first, end, time)
        if opens < closes:
            return opens, closes
        time = opens


@kernel
def joint_run(
    timeline: Timeline, first: int, end: int, earliest: int, work: int, interruptible: bool
) -> tuple[int, int]:
    """The start and end of `work` open ticks that begin at `earliest` or as soon after as they can."""
    if work == 0:
        return earliest, earliest
    start, closes = 4 * NEVER, earliest
    while True:
        opens, closes = joint_opening(timeline, first, end, closes)
        start = min(start, opens) if interruptible else opens
        if closes - opens >= work:
            return start, opens + work
        if interruptible:
            work -= closes - opens


@kernel
def joint_open_ticks(timeline: Timeline, first: int, end: int, since: int, until: int) -> int:
    ticks = 0
    while since < until:
        opens, closes = next_overlap(timeline, first, end, since)
        ticks, since = ticks + max(0, min(closes, until) - opens), max(opens, closes)
    return ticks


@kernel
def joint_end_by(
    timeline: Timeline,
    first: int,
    end: int,
    window: tuple[int, int],
    patience: int,
    work: int,
    interruptible: bool,
) -> int:
    """The end as in `joint_run`, but NEVER past the window, or after `patience` useless openings in a row."""
    time, misses = window[0], 0
    while time + work <= window[1] and misses < patience:
        opens, closes = next_overlap(timeline, first, end, time)
        if work == 0 or closes - opens >= work:
            return opens + work if work else time
        if interruptible and opens < closes:
            work, misses = work - (closes - opens), 0
        time, misses = max(opens, closes), misses + 1
    return NEVER


@kernel
def joint_latest_start(
    timeline: Timeline, first: int, end: int, time: int, work: int, interruptible: bool
) -> int:
    """The last start from which `work` open ticks are done by `time`."""
    units, openings, holds = timeline.hours, timeline.openings, timeline.holds
    while work > 0:
        opens, closes = -4 * NEVER, time
        for index in range(first, end):
            unit = units[holds[index].hours]
            if unit.last_opening > unit.first_opening:
                at = opening_at(openings, unit, time)
                if openings[at].start >= time and at > unit.first_opening:
                    at -= 1
                opens = max(opens, openings[at].start if at > unit.first_opening else -4 * NEVER)
                closes = min(closes, openings[at].end if at < unit.last_opening else time)
        if closes - opens >= work:
            return signed(closes - work)
        if interruptible and closes > opens:
            work -= closes - opens
        time = min(opens, closes)
    return time
