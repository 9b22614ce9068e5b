"""Times a task: its setup as early as it can be, and then its work."""

import math

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, NONE, OPERATOR, Record
from fjsp_solver.engine.open_time import open_ticks_before
from fjsp_solver.timing.arrays import BUSY, CLOSED, SETUP, STOP, WORK, Timeline
from fjsp_solver.timing.crew import kind_of, next_opening, next_presence, next_stretch
from fjsp_solver.timing.joint_open_time import joint_open_ticks, joint_run


@inlined
def holds_of(task: Record, part: int) -> tuple[int, int]:
    """Their range, in a task that is not detailed."""
    if part == SETUP and task.has_setters:
        return signed(task.first_hold), signed(task.hold) + 1
    return signed(task.hold), signed(task.end_hold)


@kernel
def time_task(timeline: Timeline, task: Record, ready: int) -> None:
    """The work starts no earlier than `ready`, and no unit is used before its hold's `free`.

    Leaves in each hold when its unit is free again, and whether the task has a turn in its queue.
    """
    holds, first, end = timeline.holds, signed(task.first_hold), signed(task.end_hold)
    task.ready, logged = ready, log_size(timeline)
    task.setup_waits = task.has_reliefs and holds[task.hold].free + task.setup < ready
    while True:
        if task.detailed:
            forget_uses(timeline, task)
            cut_log(timeline, logged)
        task.set_up = holds[task.hold].free
        if task.setup > 0:
            task.begin, task.set_up = run_part(timeline, task, SETUP, task.set_up)
            if task.setup_waits and task.relief_spared and task.set_up > ready:
                task.setup_waits = False
                continue
        task.start, task.end = run_part(timeline, task, WORK, max(ready, task.set_up))
        if not (task.detailed and wait_for_returns(timeline, task)):
            break
    if task.detailed:
        release_units(timeline, task)
        return
    for index in range(first, end):
        holds[index].until = task.end if index >= task.hold else task.set_up
        holds[index].queued = index >= task.hold or task.setup > 0


@inlined
def run_part(timeline: Timeline, task: Record, part: int, time: int) -> tuple[int, int]:
    """Its start and end. If the same units do all of it, their joint open time tells those at once."""
    if task.detailed:
        return run_in_stretches(timeline, task, part, time)
    first, end = holds_of(task, part)
    for index in range(first, end):
        time = max(time, timeline.holds[index].free)
    work, may_pause = (task.setup, True) if part == SETUP else (task.duration, task.interruptible)
    return joint_run(timeline, first, end, time, work, may_pause)


@kernel
def run_in_stretches(timeline: Timeline, task: Record, part: int, time: int) -> tuple[int, int]:
    work, stopped = signed(task.setup if part == SETUP else task.duration), False
    if task.running:
        time, work, stopped = go_on(timeline, task, time)
    # Those who finish a setup stay on only if the work follows at once.
    follows = part == WORK and task.setup > 0 and time == task.set_up and work > 0
    if not follows or task.has_setters or task.named_start:
        return_to_first_crew(timeline, task, part)
    start, last, left, pace, logged, awaited = NEVER, time, work, signed(NONE), 0, signed(NONE)
    barred_pause = 4 * NEVER if task.interruptible else 1
    if part == SETUP:
        barred_pause = signed(task.handover) if task.setup_waits else 4 * NEVER
    while True:
        opens, closes, cause, stop = (
            next_stretch(timeline, task, part, time) if work > 0 else when_free(timeline, task, time)
        )
        if opens > time:
            write_log(timeline, BUSY if timeline.holds[cause].free > time else CLOSED, cause, time, opens)
            if part == WORK or not task.setup_waits:
                note_stand(timeline, task, cause, (time, opens), left)
            time, stopped, awaited = opens, stopped or stop, cause
            continue
        if start == NEVER:
            start, logged = time, log_size(timeline)
        elif time - last >= barred_pause:
            if part == SETUP and time + work > task.ready:
                task.relief_spared = True
                return start, NEVER
            forget_part(timeline, task, part)
            cut_log(timeline, logged)
            write_log(timeline, CLOSED, awaited, start, time)
            start, left, pace, stopped = NEVER, work, signed(NONE), False
            continue
        left, pace = at_new_pace(timeline, task, left, pace) if part == WORK else (left, pace)
        last = min(closes, time + left)
        work_stretch(timeline, task, part, (time, last), start, stopped, work - left)
        left, time, stopped = left - (last - time), last, False
        if left == 0:
            finish_part(timeline, task, part, start, time)
            return start, time


@inlined
def go_on(timeline: Timeline, task: Record, ready: int) -> tuple[int, int, bool]:
    """When running work goes on, for how long, and whether it has stopped until then.

    It cannot start late enough to run through. So a short wait for pieces is spread over it, and for a long
    one its operators leave.
    """
    idle = joint_open_ticks(timeline, task.hold, task.end_hold, task.since, ready)
    if idle >= task.handover:
        return ready, signed(task.duration), True
    if task.varied_pace:
        idle = rescaled(idle, task.duration, task.fastest)
    return signed(task.since), signed(task.duration + idle), False


@inlined
def rescaled(ticks: int, new: int, old: int) -> int:
    return signed(math.ceil(min(float(ticks) * new / max(1, old), NEVER / 8)))


@inlined
def at_new_pace(timeline: Timeline, task: Record, left: int, pace: int) -> tuple[int, int]:
    """The share that is left takes the time of whoever does it now. At first that is the need's own."""
    for index in range(signed(task.hold), signed(task.end_hold) if task.varied_pace else 0):
        use = timeline.uses[index]
        if use.needed and use.pace != NONE:
            new, old = signed(timeline.uses[use.proposed].pace), signed(use.pace if pace == NONE else pace)
            return (left if new == old else new if left == old else rescaled(left, new, old)), new
    return left, pace


@inlined
def when_free(timeline: Timeline, task: Record, time: int) -> tuple[int, int, int, bool]:
    """As `next_stretch`, for work that takes no time and so needs nothing to be open."""
    awaited = signed(NONE)
    for index in range(signed(task.hold), signed(task.end_hold)):
        timeline.uses[index].proposed = index
        if timeline.uses[index].need == index and timeline.holds[index].free > time:
            time, awaited = signed(timeline.holds[index].free), index
    return time, time, awaited, False


@inlined
def note_stand(timeline: Timeline, task: Record, hold: int, wait: tuple[int, int], left: int) -> None:
    (time, until), use = wait, timeline.uses[hold]
    need = timeline.uses[use.need]
    worker, unit = timeline.uses[need.at_work], timeline.holds[need.at_work].unit
    if worker.open_from <= time < worker.open_until or need.cover == timeline.holds[use.need].unit:
        return
    away = next_presence(timeline, unit, time)[2] >= task.handover
    possible = next_opening(timeline, need.cover, time)[0]
    if away and possible < until:
        task.stood += until - possible
        if task.stand_need == NONE and time > task.examined:
            task.stand_need, task.stand_from, task.stand_until, task.stand_left = use.need, time, until, left


@inlined
def work_stretch(
    timeline: Timeline,
    task: Record,
    part: int,
    stretch: tuple[int, int],
    began: int,
    stopped: bool,
    worked: int,
) -> None:
    """Those who were proposed work on the part from one instant to another."""
    holds, uses, (start, end) = timeline.holds, timeline.uses, stretch
    is_first = start == began
    if is_first and part == WORK:
        task.start = start
    for need in range(signed(task.first_hold), signed(task.end_hold)):
        if not uses[need].needed & part:
            continue
        index = signed(uses[need].proposed)
        use, changes = uses[index], index != uses[need].at_work
        if kind_of(timeline, index) == OPERATOR and (stopped or changes):
            # He can do other work until he comes back, or until he joins work that has begun without him.
            if use.parts & part:
                changes |= note_gap(timeline, index, use.ends, start)
            elif use.parts == 0 and (task.running or not is_first):
                since = max(holds[index].free, task.since if task.running else began)
                changes |= note_gap(timeline, index, since, start)
        if is_first and part == WORK and use.parts == 0 and task.setup > 0 and not task.has_setters:
            # Likewise if another has done the setup, long before.
            since = max(holds[index].free, task.earliest_begin)
            if start - since >= task.handover:
                note_gap(timeline, index, since, start)
        if changes and (task.running or not is_first):
            task.broken_parts |= part
            write_log(timeline, STOP, index, start, start)
        if part == SETUP and (changes or is_first):
            task.last_crew_from = start
        if use.parts == 0:
            use.first, use.lead = start, (task.setup if part == SETUP else 0) - worked
        use.parts, use.ends, uses[need].at_work = use.parts | part, end, index
        write_log(timeline, part, index, start, end)


@inlined
def note_gap(timeline: Timeline, hold: int, since: int, until: int) -> bool:
    """Returns whether its operator is there at all in that time."""
    use, hours = timeline.uses[hold], timeline.hours[timeline.holds[hold].unit]
    size = open_ticks_before(timeline.openings, hours, until) - open_ticks_before(
        timeline.openings, hours, since
    )
    if size > use.gap_size:
        use.gap_from, use.gap_until, use.gap_size = since, until, size
    return bool(size > 0)


@inlined
def finish_part(timeline: Timeline, task: Record, part: int, start: int, end: int) -> None:
    closes = NEVER
    for need in range(signed(task.first_hold), signed(task.end_hold)):
        timeline.uses[need].setup_ends = timeline.uses[need].ends
        if timeline.uses[need].needed & part:
            index = timeline.uses[need].at_work
            timeline.uses[index].finishes |= part
            closes = min(closes, timeline.hours[timeline.holds[index].unit].closes)
    if part == SETUP:
        task.setup_closes, task.earliest_begin, task.earliest_set_up = closes, start, end
    else:
        task.closes = closes


@inlined
def return_to_first_crew(timeline: Timeline, task: Record, part: int) -> None:
    for index in range(signed(task.first_hold), signed(task.end_hold)):
        use = timeline.uses[index]
        use.at_work = use.first_setter if part == SETUP else index
        if use.needed & part:
            timeline.holds[use.at_work].queued = True


@inlined
def forget_uses(timeline: Timeline, task: Record) -> None:
    task.start, task.setup_closes, task.stand_need, task.broken_parts = NEVER, NEVER, NONE, 0
    task.relief_spared, task.stood = False, 0
    for index in range(signed(task.first_hold), signed(task.end_hold)):
        use = timeline.uses[index]
        use.parts, use.finishes, use.gap_size, timeline.holds[index].queued = 0, 0, 0, False


@inlined
def forget_part(timeline: Timeline, task: Record, part: int) -> None:
    """To begin it again later. Only a setup can have come before it."""
    return_to_first_crew(timeline, task, part)
    earlier = SETUP if part == WORK else 0
    task.start, task.broken_parts, task.relief_spared = NEVER, task.broken_parts & earlier, True
    for index in range(signed(task.first_hold), signed(task.end_hold)):
        use = timeline.uses[index]
        use.parts, use.ends = use.parts & earlier, use.setup_ends
        if use.gap_until > use.setup_ends or use.parts == 0:
            use.gap_size = 0


@inlined
def wait_for_returns(timeline: Timeline, task: Record) -> bool:
    """An operator who has to return to stopped work takes on only what is over by then. Tells if any did."""
    waits = False
    for index in range(signed(task.first_hold), signed(task.end_hold)):
        use = timeline.uses[index]
        if use.returns and use.parts != 0 and use.ends > use.back:
            waits |= use.first < use.done
            if use.first < use.done:
                timeline.holds[index].free, use.returns = use.done, False
    return waits


@inlined
def release_units(timeline: Timeline, task: Record) -> None:
    """A unit that was only asked for is as the work before left it."""
    holds, uses, first, end = timeline.holds, timeline.uses, signed(task.first_hold), signed(task.end_hold)
    task.first_break = task.end
    for index in range(first, end):
        hold, use = holds[index], uses[index]
        hold.until = use.ends if use.parts != 0 else hold.free
        if use.parts != 0 and not (use.returns and use.ends <= use.back):
            # Only one return is noted, so he is not free before an earlier one is over.
            free = max(use.gap_from, use.done) if use.returns else use.gap_from
            use.returns = use.gap_size > 0
            if use.returns:
                hold.until, use.back, use.done = free, use.gap_until, use.ends
                task.first_break = min(task.first_break, use.gap_from)
        # A setter may also be among the work's operators. The later hold speaks for both.
        for other in range(first, index):
            if holds[other].unit == hold.unit and uses[other].parts != 0:
                earlier = uses[other].done if uses[other].returns else holds[other].until
                if use.parts == 0:
                    hold.queued = False
                elif uses[other].ends > hold.until:
                    hold.until, use.returns = max(earlier, use.done if use.returns else hold.until), False


@inlined
def log_size(timeline: Timeline) -> int:
    return signed(timeline.log[0].start) if len(timeline.log) else 0


@inlined
def cut_log(timeline: Timeline, size: int) -> None:
    if len(timeline.log):
        timeline.log[0].start = size


@inlined
def write_log(timeline: Timeline, kind: int, hold: int, start: int, end: int) -> None:
    if len(timeline.log):
        at = log_size(timeline) + 1
        cut_log(timeline, at)
        if at < len(timeline.log):
            entry = timeline.log[at]
            entry.kind, entry.hold, entry.start, entry.end = kind, hold, start, end
