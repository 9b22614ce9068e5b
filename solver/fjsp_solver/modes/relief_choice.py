"""Chooses who carries on with an operation, once its needs are filled.

Each operator has partners on the other shifts. They are taken whether or not they are needed at present, so
that work which a later move pushes over a change of shift goes on. Others are sought only where the partners
leave the work standing, or are missed elsewhere.
"""

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, NONE, OPERATOR, Problem
from fjsp_solver.modes.arrays import ModeGraph
from fjsp_solver.modes.resource_choice import (
    IDLE_WEIGHT,
    end_of_shift,
    is_taken,
    random_share,
    rank_of,
    seek,
)
from fjsp_solver.modes.timing import is_change, need_of, note_mode, time_behind_last
from fjsp_solver.timing.crew import next_presence
from fjsp_solver.timing.task import rescaled

MOST_TIMINGS = 8
"""Of one operation. Each after the second looks at one more time that it stands."""
MOST_TURNS = 8
"""Of a relief's other work, so many operations may go first."""


@kernel
def time_with_reliefs(
    problem: Problem, graph: ModeGraph, operation: int, ready: int, instant: int, low: float, high: float
) -> tuple[float, float]:
    """Times it behind `graph.last`, which is set for the reliefs too. Returns the ranks to stay between."""
    node, holds, examined = graph.nodes[operation], graph.holds, -NEVER
    if node.has_reliefs:
        dismiss_reliefs(graph, operation)
        take_partners(problem, graph, operation, instant, low, high)
    for timings in range(1, MOST_TIMINGS + 1):
        note_mode(problem, graph, operation)
        if node.has_reliefs:
            node.examined = examined
        time_behind_last(problem, graph, operation, ready)
        if not node.has_reliefs or graph.policy[0].fallback or timings == MOST_TIMINGS:
            break
        if timings == 1:
            if partners_will_do(graph, operation):
                break
            dismiss_reliefs(graph, operation)
        elif node.stand_need == NONE:
            break
        elif not choose_relief(problem, graph, operation, instant, low, high):
            examined = signed(node.stand_until) - 1
    for index in range(signed(node.first_hold), signed(node.end_hold) if node.has_reliefs else 0):
        if holds[index].queued and graph.uses[index].need != index:
            at = graph.last[holds[index].unit]
            low, high = max(low, rank_of(graph, at)), min(high, rank_of(graph, holds[at].next))
    return low, high


@inlined
def dismiss_reliefs(graph: ModeGraph, operation: int) -> None:
    node = graph.nodes[operation]
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        if need_of(graph, node, index).relieves != 0:
            graph.holds[index].unit = graph.policy[0].nobody


@kernel
def is_held(problem: Problem, graph: ModeGraph, operation: int, hold: int, unit: int) -> tuple[bool, bool]:
    """Whether the unit is held for the same part as this hold, and whether for the other.

    Then its turn is settled already.
    """
    node = graph.nodes[operation]
    sets_up = is_taken(problem, graph, unit, node.first_hold, node.hold)
    works = is_taken(problem, graph, unit, node.hold, node.end_hold)
    return (works, sets_up) if hold > node.hold else (sets_up, works)


@inlined
def take_partners(
    problem: Problem, graph: ModeGraph, operation: int, instant: int, low: float, high: float
) -> None:
    """The baseline's reliefs come before them. To repair a plan, there are no others."""
    node, holds, policy = graph.nodes[operation], graph.holds, graph.policy[0]
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        need = need_of(graph, node, index)
        if need.relieves == 0:
            continue
        unit, relieved = signed(policy.nobody), holds[signed(node.hold) + need.relieves].unit
        usual = holds[index].usual if policy.change_penalty > 0 else NONE
        for member in range(need.first_member, need.end_member):
            if graph.members[member] == usual != relieved:
                unit = signed(usual)
                break
            if graph.members[member] == relieved and not policy.as_before:
                unit = graph.members[need.first_partner + member - need.first_member]
        unit = signed(need.fallback) if policy.fallback else unit
        taken, has_turn = is_held(problem, graph, operation, index, unit)
        if unit != policy.excluded and not taken:
            if not has_turn:
                seek(graph, unit, instant, low, high)
            holds[index].unit = unit


@inlined
def partners_will_do(graph: ModeGraph, operation: int) -> bool:
    node, holds, policy = graph.nodes[operation], graph.holds, graph.policy[0]
    if policy.as_before:
        return bool(node.stand_need == NONE or node.end <= node.usual_end)
    will_do, only_busy = node.stand_need == NONE, False
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        use, hold = graph.uses[index], holds[index]
        if use.need != index and use.parts != 0:
            will_do &= use.pace == NONE and use.ends <= holds[holds[graph.last[hold.unit]].next].limit
        only_busy |= use.need != index and hold.queued and use.pace == NONE
    return bool(will_do or (only_busy and random_share(policy) >= policy.free_reliefs))


@kernel
def choose_relief(
    problem: Problem, graph: ModeGraph, operation: int, instant: int, low: float, high: float
) -> bool:
    """For the stand that the last timing has noted. Returns whether anybody is worth taking."""
    node, holds, policy, index = graph.nodes[operation], graph.holds, graph.policy[0], signed(NONE)
    for each in range(signed(node.end_hold) - 1, signed(node.first_hold) - 1, -1):
        if graph.uses[each].need == node.stand_need and holds[each].unit == policy.nobody:
            index = each
    if index == NONE:
        return False
    need, pace = need_of(graph, node, index), signed(graph.uses[node.stand_need].pace)
    best, best_unit, best_at = float(node.stand_until - node.stand_from), NONE, 0
    for member in range(need.first_member, need.end_member):
        unit = graph.members[member]
        there = next_presence(graph, unit, node.stand_from)[0]
        if there >= node.stand_until or graph.hours[unit].kind != OPERATOR or unit == policy.excluded:
            continue
        taken, has_turn = is_held(problem, graph, operation, index, unit)
        if taken:
            continue
        work = signed(node.stand_left)
        if pace != NONE:
            work = rescaled(work, graph.members[need.first_pace + member - need.first_member], pace)
        at = signed(graph.last[unit]) if has_turn else seek(graph, unit, max(instant, there), low, high)
        extra = policy.noise * random_share(policy)
        if is_change(problem, graph, operation, index, unit):
            extra += min(policy.change_penalty, best / 2 if policy.as_before else node.handover / 2)
        for _ in range(1 if has_turn else MOST_TURNS):
            joins, after = next_presence(graph, unit, max(there, holds[at].until))[0], holds[at].next
            if graph.uses[at].returns and joins + work > graph.uses[at].back:
                joins = next_presence(graph, unit, max(joins, graph.uses[at].done))[0]
            if joins >= node.stand_until or (
                graph.uses[at].kept and not graph.nodes[graph.hours[unit].kept_for].out
            ):
                break
            overrun = max(0, end_of_shift(graph, unit, joins, node.handover, work) - holds[after].limit)
            score = extra + joins - node.stand_from + policy.overrun_weight * overrun
            score += min(work - node.stand_left, 0.9 * (node.stand_until - joins))
            score += IDLE_WEIGHT * min(joins - holds[at].until, work)
            if score < best:
                best, best_unit, best_at = score, unit, at
            if overrun == 0 or rank_of(graph, after) >= high:
                break
            at = signed(after)
    if best_unit != NONE:
        holds[index].unit, graph.last[best_unit] = best_unit, best_at
    return best_unit != NONE
