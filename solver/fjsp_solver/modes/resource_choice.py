"""Fills an operation's needs, given its place on a machine and an instant at which to join the queues.

On each unit it goes behind the holds that are over by that instant. Each need is then filled by itself, so
the effort is the sum of the pools' sizes. Keeping its rank between its neighbours' rules out a cycle
(compare Dauzère-Pérès, Roux and Lasserre, 1998).
"""

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, NONE, Problem, Record
from fjsp_solver.modes.arrays import FAR, ModeGraph
from fjsp_solver.modes.joint_open_time import joint_end_by
from fjsp_solver.modes.timing import is_change, need_of, setup_behind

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
def choose_resources(
    problem: Problem, graph: ModeGraph, operation: int, ready: int, instant: int, low: float, high: float
) -> tuple[float, float, int]:
    """Sets the holds' units, and `graph.last` for each. The machine's are set already.

    Returns the ranks to stay between, or FAR if a need is left open, and the next instant worth a try.
    """
    node, holds, policy = graph.nodes[operation], graph.holds, graph.policy[0]
    hold, interruptible = signed(node.hold), problem.operations[operation].interruptible
    units, openings, before = problem.machines, problem.openings, graph.last[holds[hold].unit]
    setup, free = setup_behind(problem, graph, operation, before), holds[before].until
    start, next_instant = max(ready, free + setup), 2 * NEVER
    work_holds = signed(node.end_hold) - hold - 1
    for turn in range(work_holds + hold - signed(node.first_hold)):
        working = turn < work_holds
        index = hold + 1 + turn if working else hold + work_holds - 1 - turn
        need = need_of(graph, node, index)
        if not working and setup == 0:
            holds[index].unit = need.fallback
            continue
        first, end = (hold, index + 1) if working else (index, hold + 1)
        size = signed(need.end_member - need.first_member)
        offset = signed(random_share(policy) * size) if size > policy.sample else 0
        best, best_unit, best_start, best_work = FAR, NONE, start, 0
        for step in range(min(size, policy.sample)):
            member = offset + step - (size if offset + step >= size else 0)
            unit = graph.members[need.first_member + member]
            barred = unit != need.fallback if policy.fallback else unit == policy.excluded
            if barred:
                continue
            previous = holds[seek(graph, unit, instant, low, high)]
            after = holds[previous.next]
            next_instant = min(next_instant, after.until)
            work = signed(node.duration) if working else setup
            if need.first_time != NONE:
                work = graph.members[need.first_time + member]
            lead = 0 if node.has_setters else setup
            begin = max(start, previous.until + lead) if working else max(free, previous.until)
            extra = policy.noise * random_share(policy) + IDLE_WEIGHT * min(
                begin - previous.until, 50 * work + 50
            )
            extra += policy.change_penalty * is_change(problem, graph, operation, index, unit)
            usual = holds[index].usual
            if policy.as_before and usual != NONE:
                same = units[usual].owner == units[unit].owner
                extra = 0.5 * (unit != usual) if same else extra + policy.change_penalty / 4
            finish = begin + work
            for exact in range(1 + problem.has_calendars):
                if exact:
                    patience = NEVER if policy.fallback or unit == usual else PATIENCE
                    holds[index].unit, may_pause = unit, interruptible or not working
                    window = begin, start + signed(min(best - extra, NEVER)) + 1
                    finish = joint_end_by(
                        units, openings, holds, first, end, window, patience, work, may_pause
                    )
                    if finish == NEVER:
                        break
                score = extra + max(0, finish - start) + policy.overrun_weight * max(0, finish - after.limit)
                score += CLOSED * (finish > units[unit].closes)
                if score >= best:
                    break
                if not exact and is_taken(problem, graph, unit, first + (not working), end - working):
                    break
                if exact == problem.has_calendars:
                    best, best_unit, best_start, best_work = score, unit, begin, work
        if best_unit == NONE:
            return FAR, FAR, next_instant
        holds[index].unit, at = best_unit, graph.last[best_unit]
        low, high = max(low, rank_of(graph, at)), min(high, rank_of(graph, holds[at].next))
        if working:
            start, node.duration = best_start, best_work
        else:
            free = best_start
    return low, high, next_instant
