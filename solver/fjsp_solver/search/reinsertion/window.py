"""Opening a window on a timed plan, and measuring the whole plan from within it."""

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import NONE, Problem, Record
from fjsp_solver.modes.arrays import FAR, ModeGraph
from fjsp_solver.modes.timing import (
    head_of,
    just_above,
    next_use,
    overrun,
    rank_by_end,
    setup_behind,
    tail_of,
    time_ranks,
)
from fjsp_solver.search.reinsertion.arrays import BREACH, MAKESPAN, UNREACHED, Vector, Window
from fjsp_solver.search.reinsertion.machine_time import time_price
from fjsp_solver.search.reinsertion.tails import (
    clock,
    job_gap,
    real_time,
    setup_within,
    tail_row,
    update_tails,
)
from fjsp_solver.search.reinsertion.vectors import copy, price_of, raise_to


@inlined
def add_end(late: Vector, column: int, lateness: float, makespan: float) -> None:
    late[column] = max(late[column], lateness)
    late[MAKESPAN] = max(late[MAKESPAN], makespan)


@inlined
def queue_up(graph: ModeGraph, node: Record) -> None:
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        if graph.holds[index].queued and not node.out:
            graph.last[graph.holds[index].unit] = index


@kernel
def open_window(problem: Problem, graph: ModeGraph, window: Window) -> None:
    """Work outside it gets the ranks of the queues' ends, which keeps every move inside."""
    nodes, holds, state, count = graph.nodes, graph.holds, window.state[0], len(graph.order)
    state.target_clock, state.exits = clock(problem, window, state.target), 0
    for column in range(len(window.floor)):
        lowest = 0.0
        for row in range(len(window.knees)):
            lowest = min(lowest, window.knees[row, column])
        window.floor[column] = window.late[column] = lowest
        window.tails[count, column] = window.tails[count + 1, column] = UNREACHED
    for unit in range(len(graph.last)):
        graph.last[unit], window.leaving[unit] = head_of(graph, unit), tail_of(graph, unit)
    for position in range(count - 1, -1, -1):
        node = nodes[graph.order[position]]
        node.end_clock, node.due_clock = clock(problem, window, node.end), clock(problem, window, node.due)
        if node.column != NONE:
            late = window.floor if position < state.first else window.late
            add_end(late, node.column, node.end_clock - node.due_clock, node.end_clock - state.target_clock)
        if position >= state.end:
            node.rank = FAR
            for index in range(signed(node.end_hold) - 1, signed(node.first_hold) - 1, -1):
                if holds[index].queued:
                    window.leaving[holds[index].unit] = index
    for position in range(state.first):
        nodes[graph.order[position]].rank = -FAR
        queue_up(graph, nodes[graph.order[position]])
    for unit in range(len(graph.last)):
        window.entering[unit] = graph.last[unit]
    update_tails(problem, graph, window, state.end, count)
    for position in range(state.end, count):
        note_arcs_into(problem, graph, window, graph.order[position])
    state.unpriced = FAR
    sort_window(problem, graph, window)
    state.untimed = state.first


@inlined
def note_arcs_into(problem: Problem, graph: ModeGraph, window: Window, operation: int) -> None:
    """For an operation beyond the window: the arcs of its job that come from within it or from before it."""
    nodes, node, spec, state = (
        graph.nodes,
        graph.nodes[operation],
        problem.operations[operation],
        window.state[0],
    )
    earliest, implied = clock(problem, window, node.release), False
    for index in range(spec.first_awaited, spec.first_waiting + 1):
        awaited = signed(problem.links[index] if index < spec.first_waiting else node.job_predecessor)
        if awaited == len(graph.order):
            continue
        if nodes[awaited].rank == -FAR:
            earliest = max(
                earliest, nodes[awaited].end_clock + job_gap(graph, state.pace, awaited, operation)
            )
            continue
        implied = not node.linked and node.release <= nodes[awaited].release
        if nodes[awaited].rank < FAR:
            window.exits[state.exits, 0], window.exits[state.exits, 1] = awaited, operation
            state.exits += 1
    if not implied:
        raise_to(window.floor, window.tails[operation], earliest)


@kernel
def sort_window(problem: Problem, graph: ModeGraph, window: Window) -> None:
    """By end, so that ranks tell what is near. Insertion sort, since little has changed."""
    nodes, order, state = graph.nodes, graph.order, window.state[0]
    stale = state.end if problem.has_calendars else position_at(graph, window, just_above(state.unpriced))
    rank_by_end(problem, graph, state.first, state.end)
    state.unpriced = -FAR
    for position in range(state.first, stale):
        state.unpriced = max(state.unpriced, nodes[order[position]].rank)
    for position in range(state.first + 1, state.end):
        operation, at = order[position], position
        while at > state.first and nodes[order[at - 1]].rank > nodes[operation].rank:
            order[at] = order[at - 1]
            at -= 1
        order[at] = operation
    for position in range(state.first, state.end):
        window.accepted_order[position] = order[position]
    state.effort += 14 * (state.end - state.first)


@inlined
def position_at(graph: ModeGraph, window: Window, rank: float) -> int:
    """The first in the window whose rank is at least this."""
    low, high = window.state[0].first, window.state[0].end
    while low < high:
        middle = (low + high) >> 1
        if graph.nodes[graph.order[middle]].rank < rank:
            low = middle + 1
        else:
            high = middle
    return signed(low)


@kernel
def retime(problem: Problem, graph: ModeGraph, window: Window) -> None:
    """Times what is out of date, and links each unit's queue to the work beyond the window."""
    nodes, holds, state = graph.nodes, graph.holds, window.state[0]
    for unit in range(len(graph.last)):
        graph.last[unit] = window.entering[unit]
    for position in range(state.first, state.untimed):
        queue_up(graph, nodes[graph.order[position]])
    time_ranks(problem, graph, state.untimed, state.end)
    for unit in range(len(graph.last)):
        before, after = graph.last[unit], window.leaving[unit]
        holds[before].next, holds[after].previous = after, before
        node = nodes[holds[after].owner]
        if after == node.hold and before != node.set_up_after:
            node.setup, node.set_up_after = setup_behind(problem, graph, holds[after].owner, before), before
    each = 8 + 15 * problem.has_calendars + state.resource_effort
    state.effort += (
        each * (state.end - state.untimed) + 2 * (state.untimed - state.first) + 4 * len(graph.last)
    )
    state.untimed = state.end


@kernel
def measure(problem: Problem, graph: ModeGraph, window: Window) -> float:
    """Returns the price of the ends by the clock, fills `window.late`, and leaves other sums in the state."""
    nodes, holds, state, late = graph.nodes, graph.holds, window.state[0], window.late
    copy(late, window.floor)
    work, changed, reordered, breaches, for_time = 0, 0.0, 0.0, 0.0, 0.0
    counts_changes, prices_time = state.change_penalty > 0, state.horizon > 0
    for position in range(state.first, state.end):
        node = nodes[graph.order[position]]
        node.end_clock = clock(problem, window, node.end)
        if node.column != NONE:
            add_end(late, node.column, node.end_clock - node.due_clock, node.end_clock - state.target_clock)
        if node.out:
            continue
        work += node.duration + node.setup
        excess = max(node.end - node.closes if node.simple else overrun(node), node.start - node.pinned_start)
        if excess > 0:
            breaches += excess + state.mean_duration
        if prices_time:
            for_time += time_price(window, node.option, node.end_clock, node.duration + node.setup)
        if counts_changes:
            changed += node.change_weight * node.changed
            reordered += node.change_weight * (
                node.usual_before != NONE and node.usual_before != holds[holds[node.hold].previous].owner
            )
    for unit in range(len(graph.last) if state.end < len(graph.order) else 0):
        after = next_use(graph, window.leaving[unit])
        node, before = nodes[holds[after].owner], holds[holds[window.leaving[unit]].previous]
        if holds[after].owner < len(graph.order):
            free = clock(problem, window, before.until) + state.pace * setup_within(graph, after)
            raise_to(late, window.tails[tail_row(graph, after)], free)
            if after == node.hold:
                work += node.setup
                for_time += (
                    time_price(window, node.option, node.end_clock, node.setup) if prices_time else 0.0
                )
                reordered += node.change_weight * (
                    counts_changes and node.usual_before != NONE and node.usual_before != before.owner
                )
    for index in range(state.exits):
        awaited, later = signed(window.exits[index, 0]), signed(window.exits[index, 1])
        raise_to(
            late, window.tails[later], nodes[awaited].end_clock + job_gap(graph, state.pace, awaited, later)
        )
    state.work, state.breaches, state.changes = work, breaches, changed + reordered / (len(graph.order) + 1)
    state.penalties = state.change_penalty * changed + state.order_penalty * reordered
    state.penalties += state.breach_weight * breaches + for_time
    arcs = state.exits + len(graph.last) * (state.end < len(graph.order))
    state.effort += (4 + 3 * prices_time) * (state.end - state.first) + (arcs + 2) * (4 + len(late) / 12)
    return price_of(window.slopes, window.knees, late)


@kernel
def real_excess(problem: Problem, window: Window) -> float:
    """What lateness costs more in real time than by the clock: who misses a shift loses the night."""
    total = 0.0
    for column in range(len(window.late)):
        late, due = float(window.late[column]), window.dues[column]
        if late > 0 and column != BREACH:
            real = real_time(window, late + clock(problem, window, due)) - due
            total += window.slopes[0, column] * (real - late)
    window.state[0].effort += 6 * len(window.late)
    return total
