"""Fills an operation's needs, given its place on a machine and an instant at which to join the queues.

On each unit it goes behind the holds that are over by that instant. Each need is then filled by itself, so
the effort is the sum of the pools' sizes. Keeping its rank between its neighbours' rules out a cycle
(compare Dauzère-Pérès, Roux and Lasserre, 1998).
"""

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, NONE, OPERATOR, TOOL, Problem, Record
from fjsp_solver.modes.arrays import FAR, ModeGraph
from fjsp_solver.modes.timing import is_change, need_of, setup_behind
from fjsp_solver.timing.crew import next_opening
from fjsp_solver.timing.joint_open_time import joint_end_by

CLOSED = 2.0**56
"""What outlasting a unit adds to a score."""
PATIENCE = 32
"""Openings after which a unit is given up. Shifts that never meet would else be followed to the horizon."""
IDLE_WEIGHT = 1e-3
"""Of two units that do equally well, the one that has idled less is taken. The other suits more work."""


@inlined
def random_share(policy: Record) -> float:
    policy.seed = (policy.seed * 1103515245 + 12345) & 0x7FFFFFFF
    return float(policy.seed) * (1.0 / 0x80000000)


@inlined
def rank_of(graph: ModeGraph, hold: int) -> float:
    return float(graph.nodes[graph.holds[hold].owner].rank)


@inlined
def seek(graph: ModeGraph, unit: int, instant: int, low: float, high: float) -> int:
    """Moves `graph.last` to the unit's last hold that is over by the instant, as far as the ranks allow."""
    holds, at = graph.holds, signed(graph.last[unit])
    while rank_of(graph, holds[at].next) < high and (
        holds[holds[at].next].until <= instant or rank_of(graph, holds[at].next) <= low
    ):
        at = signed(holds[at].next)
    while rank_of(graph, at) > low and (holds[at].until > instant or rank_of(graph, at) >= high):
        at = signed(holds[at].previous)
    graph.last[unit] = at
    return at


@inlined
def is_taken(problem: Problem, graph: ModeGraph, unit: int, first: int, end: int) -> bool:
    taken = False
    for index in range(first, end):
        taken |= graph.holds[index].unit == unit
    return taken and not problem.machines[unit].unlimited


@kernel
def end_of_shift(graph: ModeGraph, unit: int, time: int, handover: int, work: int) -> int:
    """When an operator who is there at `time` has done the work, or leaves it to a relief."""
    while True:
        opens, closes, absence = next_opening(graph, unit, time)
        if absence >= handover:
            return time
        if closes - opens >= work:
            return min(opens + work, signed(graph.hours[unit].closes))
        time, work = closes, work - (closes - opens)


@inlined
def partner_clash(
    graph: ModeGraph, need: Record, member: int, rest: tuple[int, int], low: float, high: float
) -> int:
    """For how long a member's partner has other work in this stretch."""
    reliefs = graph.needs[need.widest]
    if reliefs.first_member != need.first_member:
        return 0
    partner = graph.members[reliefs.first_partner + member]
    turn = graph.last[partner]
    before = graph.holds[seek(graph, partner, rest[0], low, high)]
    graph.last[partner] = turn  # He may be the best choice so far himself.
    return signed(max(0, before.until - rest[0]) + max(0, rest[1] - graph.holds[before.next].limit))


@inlined
def comes_from_elsewhere(graph: ModeGraph, unit: int, machine: int) -> bool:
    mounted = graph.uses[graph.last[unit]].mounted if graph.hours[unit].kind == TOOL else NONE
    return bool(mounted != NONE and mounted != machine)


@inlined
def free_for(graph: ModeGraph, unit: int, start: int, work: int, low: float) -> int:
    """From when the unit can do so much, if it has to return to stopped work. It may go ahead of that."""
    at, policy = signed(graph.last[unit]), graph.policy[0]
    hold, use = graph.holds[at], graph.uses[at]
    if not use.returns or max(start, hold.until) + work <= use.back:
        return signed(hold.until)
    if policy.sample < NEVER and rank_of(graph, at) > low and random_share(policy) < 0.5:
        graph.last[unit] = hold.previous
        return signed(graph.holds[hold.previous].until)
    return signed(use.done)


@kernel
def choose_resources(
    problem: Problem, graph: ModeGraph, operation: int, ready: int, instant: int, low: float, high: float
) -> tuple[float, float, int]:
    """Sets the holds' units, and `graph.last` for each. The machine's are set already, the reliefs' not.

    Returns the ranks to stay between, or FAR if a need is left open, and the next instant worth a try.
    """
    node, holds, policy = graph.nodes[operation], graph.holds, graph.policy[0]
    hold, interruptible = signed(node.hold), problem.operations[operation].interruptible
    units, before, machine = graph.hours, graph.last[holds[hold].unit], problem.options[node.option].machine
    holds[hold].hours, node.remounts = holds[hold].unit, False
    if node.detailed and instant < NEVER:
        instant = next_opening(graph, holds[hold].unit, instant)[0]
    setup, free = setup_behind(problem, graph, operation, before), holds[before].until
    start, next_instant = max(ready, free + setup), 2 * NEVER
    work_holds = signed(node.end_hold) - hold - 1
    for turn in range(work_holds + hold - signed(node.first_hold)):
        working = turn < work_holds
        index = hold + 1 + turn if working else hold + work_holds - 1 - turn
        need = need_of(graph, node, index)
        if need.relieves != 0:
            continue
        if not working and setup == 0:
            holds[index].unit = need.fallback
            if node.has_reliefs:  # He may be wanted as a relief.
                seek(graph, need.fallback, instant, low, high)
            continue
        first, end = (hold, index + 1) if working else (index, hold + 1)
        size = signed(need.end_member - need.first_member)
        offset = signed(random_share(policy) * size) if size > policy.sample else 0
        best, best_unit, best_hours, best_start, best_work = FAR, NONE, NONE, start, 0
        for step in range(min(size, policy.sample)):
            member = offset + step - (size if offset + step >= size else 0)
            unit = graph.members[need.first_member + member]
            barred = unit != need.fallback if policy.fallback else unit == policy.excluded
            if barred or (policy.same_crew and unit != holds[index].chosen_unit):
                continue
            next_instant = min(next_instant, holds[holds[seek(graph, unit, instant, low, high)].next].until)
            work = signed(node.duration) if working else setup
            if need.first_time != NONE:
                work = graph.members[need.first_time + member]
            idle_from = (
                free_for(graph, unit, start, work, low) if node.detailed else holds[graph.last[unit]].until
            )
            lead = 0 if node.has_setters and units[unit].kind != TOOL else setup
            begin = max(start, idle_from + lead) if working else max(free, idle_from)
            hours, leaves, after = unit, 2 * NEVER, holds[holds[graph.last[unit]].next]
            if need.cover != NONE and units[unit].kind == OPERATOR and begin < units[unit].closes:
                hours, begin = signed(need.cover), next_opening(graph, unit, begin)[0]
                if begin + work - start >= best:
                    continue
                leaves = end_of_shift(graph, unit, begin, graph.steps[operation].handover, work)
            extra = policy.noise * random_share(policy) + IDLE_WEIGHT * min(begin - idle_from, 50 * work + 50)
            if leaves < begin + work:
                extra += policy.partner_weight * partner_clash(
                    graph, need, member, (leaves, begin + work), low, high
                )
            extra += policy.change_penalty * is_change(problem, graph, operation, index, unit)
            if working and comes_from_elsewhere(graph, unit, machine):
                extra += max(0, graph.options[node.option].setup - setup)
            usual, if_later = holds[index].usual, 0.0
            if policy.as_before and usual != NONE:
                same = units[usual].owner == units[unit].owner
                extra = 0.5 * (unit != usual) if same else extra + policy.change_penalty / 4
                if same and node.running:
                    # Work that has been left is not kept for one who comes later than was planned.
                    if_later = max(0.0, 1.25 * policy.change_penalty - node.handover / 2)
            finish = begin + work
            for exact in range(1 + problem.has_calendars):
                if exact:
                    patience = NEVER if policy.fallback or unit == usual else PATIENCE
                    holds[index].hours, may_pause = hours, interruptible or not working
                    window = begin, start + signed(min(best - extra, NEVER)) + 1
                    finish = joint_end_by(graph, first, end, window, patience, work, may_pause)
                    if finish == NEVER:
                        break
                score = extra + max(0, finish - start) + CLOSED * (finish > units[hours].closes)
                score += policy.overrun_weight * max(0, min(finish, leaves) - after.limit)
                score += if_later * (finish > node.usual_end)
                if score >= best:
                    break
                if not exact and is_taken(problem, graph, unit, first + (not working), end - working):
                    break
                if exact == problem.has_calendars:
                    best, best_unit, best_hours, best_start, best_work = score, unit, hours, begin, work
        if best_unit == NONE:
            return FAR, FAR, next_instant
        holds[index].unit, holds[index].hours, at = best_unit, best_hours, graph.last[best_unit]
        low, high = max(low, rank_of(graph, at)), min(high, rank_of(graph, holds[at].next))
        if not working:
            free = best_start
            continue
        start, node.duration = best_start, best_work
        if comes_from_elsewhere(graph, best_unit, machine):
            node.remounts = True
            setup = setup_behind(problem, graph, operation, before)
    return low, high, next_instant
