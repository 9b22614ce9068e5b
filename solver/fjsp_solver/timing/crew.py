"""Who can be at work on a task at an instant, and until when."""

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, NONE, OPERATOR, TOOL, Record
from fjsp_solver.engine.open_time import opening_at
from fjsp_solver.timing.arrays import SETUP, WORK, Timeline

GONE = 2 * NEVER
"""The next opening of a unit that is down until further notice."""


@inlined
def kind_of(timeline: Timeline, hold: int) -> int:
    return signed(timeline.hours[timeline.holds[hold].unit].kind)


@kernel
def note_crew(timeline: Timeline, task: Record, handover: int, fastest: int) -> None:
    """Works out what follows from the holds' units, and from each use's `need`, `pace` and `cover`."""
    holds = timeline.holds
    task.handover, task.examined, task.has_tools, task.varied_pace = NEVER, -NEVER, False, False
    for index in range(signed(task.first_hold), signed(task.end_hold)):
        use, kind = timeline.uses[index], kind_of(timeline, index)
        task.has_tools |= kind == TOOL and index > task.hold
        # A tool has to be there to be mounted.
        sets_up = index <= task.hold or kind == TOOL or not task.has_setters
        use.needed, use.open_until = SETUP * sets_up + WORK * (index >= task.hold), -NEVER
        if use.need != index:
            use.cover, use.needed = holds[task.hold].unit, 0
        elif kind == OPERATOR:
            task.handover = handover
            task.varied_pace |= use.pace != NONE and use.cover != holds[index].unit
        else:
            use.cover = holds[index].unit
        holds[index].hours, use.first_setter = use.cover, index
    for index in range(signed(task.hold), signed(task.end_hold)):
        if holds[index].usual_setter and holds[index].unit == holds[index].usual:
            timeline.uses[timeline.uses[index].need].first_setter = index
    task.fastest = fastest if task.varied_pace else task.duration


@inlined
def next_opening(timeline: Timeline, unit: int, time: int) -> tuple[int, int, int]:
    """From `time` on, and the whole length of the closed stretch before it if `time` lies in that."""
    hours = timeline.hours[unit]
    if not hours.seen_from <= time < hours.seen_closes:
        look_up_opening(timeline, hours, time)
    opens = signed(hours.seen_opens)
    return max(opens, time), signed(hours.seen_closes), (opens - hours.seen_from) * (opens > time)


@kernel
def look_up_opening(timeline: Timeline, hours: Record, time: int) -> None:
    at = opening_at(timeline.openings, hours, time)
    hours.seen_opens = hours.seen_from = timeline.openings[at].start
    hours.seen_closes = timeline.openings[at].end if at < hours.last_opening else 4 * NEVER
    if at > hours.first_opening:
        hours.seen_from = timeline.openings[at - 1].end


@inlined
def next_presence(timeline: Timeline, unit: int, time: int) -> tuple[int, int, int]:
    """The same for an operator, who may also leave for good."""
    opens, closes, absence = next_opening(timeline, unit, time)
    leaves = signed(timeline.hours[unit].closes)
    return (GONE, GONE, NEVER) if opens >= leaves else (opens, min(closes, leaves), absence)


@inlined
def fills_another_need(timeline: Timeline, task: Record, relief: int, part: int) -> bool:
    holds, uses, unit, found = timeline.holds, timeline.uses, timeline.holds[relief].unit, False
    for index in range(signed(task.first_hold), signed(task.end_hold)):
        if index != uses[relief].need and uses[index].needed & part:
            found |= holds[uses[index].at_work].unit == unit or holds[uses[index].proposed].unit == unit
    return found and not timeline.hours[unit].unlimited


@kernel
def propose_operator(timeline: Timeline, task: Record, need: int, part: int, time: int) -> tuple[int, int]:
    """The one at work stays, unless he is away for long and another is there sooner.

    Returns the hold that would be waited for, and how long it is not worth asking again.
    """
    holds, uses = timeline.holds, timeline.uses
    awaited = signed(uses[need].at_work)
    soonest, _, absence = next_presence(timeline, holds[awaited].unit, time)
    is_named = task.named_start and (part == WORK or task.has_setters) and not uses[need].parts & part
    may_change = absence >= task.handover and not is_named
    if may_change and part == SETUP and task.setup_waits and absence < NEVER:
        may_change, task.relief_spared = False, True
    best = soonest, -NEVER
    for index in range(signed(task.first_hold), signed(task.end_hold) if may_change else 0):
        if uses[index].need != need or kind_of(timeline, index) != OPERATOR:
            continue
        # The order of the holds must not decide, since a schedule does not tell it.
        there, leaves, _ = next_presence(timeline, holds[index].unit, time)
        rank = signed(holds[index].unit) + NEVER * (uses[index].parts == 0)
        if there < best[0] or (there == best[0] and rank < best[1]):
            holds[index].queued, free = True, max(there, min(signed(holds[index].free), leaves))
            sooner = free < best[0] or (free == best[0] and rank < best[1])
            if sooner and not (uses[index].kept or fills_another_need(timeline, task, index, part)):
                best, uses[need].proposed = (free, rank), index
                awaited = index if there == time else signed(uses[need].at_work)
    return awaited, best[0]


@inlined
def next_stretch(timeline: Timeline, task: Record, part: int, time: int) -> tuple[int, int, int, bool]:
    """If all that the part needs is there at `time`: that, and when the first of them closes.

    Otherwise a later instant to try. Third, the hold that is waited for; last, whether there is a stop.
    """
    opens, closes, awaited = time, 4 * NEVER, signed(NONE)
    for index in range(signed(task.first_hold), signed(task.end_hold)):
        use = timeline.uses[index]
        use.proposed = use.at_work
        if use.needed & part:
            known, free = timeline.uses[use.at_work], signed(timeline.holds[use.at_work].free)
            closes = min(closes, known.open_until if known.open_from <= time else -NEVER)
            if free > opens:
                opens, awaited = free, signed(use.at_work)
    # A move seldom takes work out of its shift, so the calendars are seldom needed.
    return (opens, closes, awaited, False) if opens < closes else look_up_stretch(timeline, task, part, time)


@kernel
def look_up_stretch(timeline: Timeline, task: Record, part: int, time: int) -> tuple[int, int, int, bool]:
    holds, uses, first, end = timeline.holds, timeline.uses, signed(task.first_hold), signed(task.end_hold)
    opens, closes, awaited, stop = time, 4 * NEVER, signed(NONE), False
    # Nobody is asked to take over work that could not go on anyway.
    for operators in range(2):
        for index in range(first, end if opens == time else 0):
            kind = kind_of(timeline, index)
            relievable = kind == OPERATOR and task.handover < NEVER
            if relievable != operators or not uses[index].needed & part:
                continue
            cause, soonest = (
                propose_operator(timeline, task, index, part, time) if relievable else (index, GONE)
            )
            hold, use = holds[uses[index].proposed], uses[uses[index].proposed]
            there, leaves, absence = next_opening(timeline, hold.unit, time)
            if soonest == GONE:  # No relief. If the unit is gone for good, the task outlasts it.
                use.open_from, use.open_until = there, -NEVER if relievable else leaves
                there = signed(hold.free) if hold.free > time else there
            else:
                leaves = min(leaves, signed(timeline.hours[hold.unit].closes))
                use.open_from, use.open_until = there, leaves
                there = max(soonest, min(signed(hold.free), leaves)) if soonest == time else soonest
            stop |= absence >= task.handover and (index == task.hold or kind == TOOL)
            if there > opens:
                opens, awaited = there, cause
            closes = min(closes, leaves)
    return opens, closes, awaited, stop
