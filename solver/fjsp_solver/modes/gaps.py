"""Puts an operation where it ends first without delaying any work that has its place."""

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, NONE, TOOL, Problem, Record
from fjsp_solver.modes.arrays import FAR, ModeGraph
from fjsp_solver.modes.latest_starts import put_setup_late
from fjsp_solver.modes.relief_choice import time_with_reliefs
from fjsp_solver.modes.resource_choice import CLOSED, choose_resources, rank_of
from fjsp_solver.modes.timing import (
    has_setup_resources,
    is_passed,
    job_ready,
    just_above,
    last_awaited_rank,
    note_mode,
    overrun,
    set_option,
    setup_behind,
    tail_of,
    takes_turn,
    time_behind_last,
)
from fjsp_solver.timing.arrays import WORK
from fjsp_solver.timing.crew import kind_of
from fjsp_solver.timing.joint_open_time import joint_latest_start

MISSED_PIN = CLOSED / 4
SETUP_WEIGHT = 1e-6
"""Breaks ties between a machine's places."""
STANDING_WEIGHT = 0.25

Demands = tuple[int, int, int]
"""The start to beat, the most machine time to add, and the only hold to follow on the machine, or NONE."""
ANYWHERE: Demands = (2 * NEVER, 2 * NEVER, NONE)


@kernel
def has_room_for_setup(problem: Problem, graph: ModeGraph, before: int, after: int, free: int) -> bool:
    """Whether the work of hold `after` keeps its start if it follows hold `before`, which ends at `free`."""
    operation = signed(graph.holds[after].owner)
    if operation >= len(graph.order):
        return True
    node, setup = graph.nodes[operation], setup_behind(problem, graph, operation, before)
    if setup > 0 and has_setup_resources(node):
        return bool(setup <= node.setup and free <= graph.holds[after].limit)
    return free <= joint_latest_start(graph, after, after + 1, node.start, setup, True)


@inlined
def delays_nothing(problem: Problem, graph: ModeGraph, operation: int) -> bool:
    node, holds = graph.nodes[operation], graph.holds
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        after, use = holds[graph.last[holds[index].unit]].next, graph.uses[index]
        if index == node.hold:
            if not has_room_for_setup(problem, graph, index, after, node.end):
                return False
        elif holds[index].queued and not is_passed(graph, index):
            if (use.ends if node.detailed else holds[index].until) > holds[after].limit:
                return False
            if kind_of(graph, index) == TOOL and takes_tool_away(
                problem, graph, operation, holds[after].owner
            ):
                return False
    return True


@inlined
def takes_tool_away(problem: Problem, graph: ModeGraph, operation: int, later: int) -> bool:
    """From work that would then have a setup which it has not now."""
    if later >= len(graph.order):
        return False
    option, other = graph.nodes[operation].option, graph.nodes[later]
    elsewhere = problem.options[option].machine != problem.options[other.option].machine
    return bool(elsewhere and other.setup < graph.options[other.option].setup)


@inlined
def remember(graph: ModeGraph, operation: int) -> None:
    node = graph.nodes[operation]
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        hold = graph.holds[index]
        hold.chosen_unit, hold.chosen_previous = hold.unit, graph.last[hold.unit]


@inlined
def added_time(problem: Problem, graph: ModeGraph, operation: int, before: int) -> int:
    """To its machine, by standing between hold `before` and the next."""
    node, later = graph.nodes[operation], graph.holds[graph.holds[before].next].owner
    leaving = setup_behind(problem, graph, later, node.hold) - setup_behind(problem, graph, later, before)
    return signed(node.duration + node.setup + leaving)


@inlined
def end_score(problem: Problem, node: Record) -> float:
    """Of two ways to end at one instant, that with less setup and less standing is better."""
    standing = node.stood / (node.stood + node.handover) if node.has_reliefs else 0.0
    return float(node.end - problem.origin + SETUP_WEIGHT * node.setup + STANDING_WEIGHT * standing)


@kernel
def try_gap(
    problem: Problem,
    graph: ModeGraph,
    operation: int,
    before: int,
    append: bool,
    best: float,
    demands: Demands,
) -> tuple[float, float]:
    """Looks for resources within one gap of a machine. Returns the score and rank, if it beats `best`."""
    node, holds, policy = graph.nodes[operation], graph.holds, graph.policy[0]
    ready, after, unit = job_ready(problem, graph, operation), holds[before].next, holds[before].unit
    least = max(last_awaited_rank(problem, graph, operation), rank_of(graph, before))
    at_end, shortest = after == tail_of(graph, unit), problem.options[node.option].duration
    instant = max(ready, holds[before].until)
    while least < rank_of(graph, after) and instant + shortest <= graph.nodes[holds[after].owner].start:
        if append or (at_end and policy.tries <= 0):
            instant = NEVER
        elif policy.tries <= 0 or instant - problem.origin + shortest >= best or instant >= demands[0]:
            break
        holds[node.hold].unit, graph.last[unit], node.duration = unit, before, shortest
        low, high, next_instant = least, rank_of(graph, after), 2 * NEVER
        if node.end_hold > node.first_hold + 1:
            policy.tries -= 1
            low, high, next_instant = choose_resources(problem, graph, operation, ready, instant, low, high)
        if low < high:
            low, high = time_with_reliefs(problem, graph, operation, ready, instant, low, high)
        rank = (low + high) / 2
        if low < rank < high:
            moved = node.changed if node.simple else node.moved
            score = end_score(problem, node) + policy.change_penalty * moved
            score += CLOSED * (overrun(node) > 0)
            score += MISSED_PIN * (node.start > problem.operations[operation].pinned_start)
            wanted = score < best and node.start < demands[0] and delays_nothing(problem, graph, operation)
            if wanted and added_time(problem, graph, operation, before) <= demands[1]:
                remember(graph, operation)
                by_end = max(float(node.end - problem.origin), just_above(low))
                return score, by_end if by_end < high else rank
        if next_instant <= instant:
            if not at_end or instant == NEVER:
                break
            next_instant = NEVER
        instant = next_instant
    return FAR, 0.0


@inlined
def has_an_edge(set_up: int, setup: int, other: tuple[int, int]) -> bool:
    """Whether a place is set up sooner than another, or in less time."""
    return set_up < other[0] or setup < other[1]


@kernel
def find_gap(
    problem: Problem,
    graph: ModeGraph,
    operation: int,
    option: int,
    append: bool,
    best: float,
    demands: Demands,
) -> tuple[float, float]:
    """On any place of the option's machine. What beats `best` is left in the holds, for `take_gap`."""
    set_option(problem, graph, operation, option)
    node, holds, need = graph.nodes[operation], graph.holds, graph.needs[graph.options[option].first_need]
    ready, shortest, rank = job_ready(problem, graph, operation), problem.options[option].duration, 0.0
    usual, found = holds[node.hold].usual if append else NONE, FAR
    soonest = least_setup = (2 * NEVER, 2 * NEVER)
    for member in range(need.first_member, need.end_member):
        unit = graph.members[member]
        if usual != NONE and usual != unit:
            continue
        before = signed(holds[tail_of(graph, unit)].previous)
        for _ in range(0 if append else graph.policy[0].look_back):
            if holds[before].owner >= len(graph.order) or holds[before].until < ready + shortest:
                break
            before = signed(holds[before].previous)
        while max(ready, holds[before].until) - problem.origin + shortest < best:
            after = signed(holds[before].next)
            roomy = max(ready, holds[before].until) + shortest <= graph.nodes[holds[after].owner].start
            worth_a_try = roomy and (demands[2] == NONE or demands[2] == before)
            if worth_a_try and after == tail_of(graph, unit) and need.end_member > need.first_member + 1:
                # Looking for resources on each of hundreds of like places would take too long.
                setup = setup_behind(problem, graph, operation, before)
                set_up = signed(holds[before].until + setup)
                worth_a_try = has_an_edge(set_up, setup, soonest) and has_an_edge(set_up, setup, least_setup)
                if set_up < soonest[0]:
                    soonest = set_up, setup
                if setup < least_setup[1] or (setup == least_setup[1] and set_up < least_setup[0]):
                    least_setup = set_up, setup
            if worth_a_try:
                score, at = try_gap(problem, graph, operation, before, append, best, demands)
                if score < best:
                    best, found, rank = score, score, at
            if after == tail_of(graph, unit) or holds[after].until >= demands[0]:
                break
            before = after
    return found, rank


@kernel
def take_gap(problem: Problem, graph: ModeGraph, operation: int, option: int, rank: float) -> None:
    node, holds = graph.nodes[operation], graph.holds
    set_option(problem, graph, operation, option)
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        holds[index].unit = holds[index].chosen_unit
        graph.last[holds[index].unit] = holds[index].chosen_previous
    note_mode(problem, graph, operation)
    time_behind_last(problem, graph, operation, job_ready(problem, graph, operation))
    node.rank = rank
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        hold = holds[index]
        if takes_turn(problem, graph, index):
            hold.previous, hold.next = graph.last[hold.unit], holds[graph.last[hold.unit]].next
            holds[hold.previous].next = holds[hold.next].previous = graph.last[hold.unit] = index
    # Setters stay early while work is still being placed, or they would be free for none of it.
    put_setup_late(graph, operation, node.set_up if node.first_hold < node.hold else node.start)
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        if node.detailed:
            tell_neighbours(graph, index)
        elif index > node.hold and node.has_setters:
            holds[index].limit = node.start
    renew_setup(problem, graph, holds[node.hold].next)


@inlined
def tell_neighbours(graph: ModeGraph, index: int) -> None:
    """A hold that is passed, or that leaves a gap, stands between two uses of a unit without parting them."""
    holds, hold = graph.holds, graph.holds[index]
    if graph.uses[index].parts == WORK:
        hold.limit = min(graph.uses[index].first, holds[hold.next].limit)
    at = signed(hold.previous)
    while holds[at].owner < len(graph.order) and holds[at].limit > hold.limit:
        holds[at].limit, at = hold.limit, signed(holds[at].previous)
    at = signed(hold.next)
    while holds[at].owner < len(graph.order) and holds[at].until < hold.until:
        holds[at].until, at = hold.until, signed(holds[at].next)


@kernel
def renew_setup(problem: Problem, graph: ModeGraph, hold: int) -> None:
    """For work whose machine has got another operation before it."""
    operation = signed(graph.holds[hold].owner)
    if operation < len(graph.order):
        node = graph.nodes[operation]
        node.setup = setup_behind(problem, graph, operation, graph.holds[hold].previous)
        if node.first_hold == node.hold:
            put_setup_late(graph, operation, node.start)
