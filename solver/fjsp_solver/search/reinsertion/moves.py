"""What all moves share. Each gives a few operations new ranks or modes, and notes the old ones."""

import math

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import Indices, Problem
from fjsp_solver.modes.arrays import FAR, ModeGraph
from fjsp_solver.modes.resource_choice import random_share
from fjsp_solver.modes.timing import just_above, note_mode, set_option
from fjsp_solver.search.reinsertion.arrays import Window
from fjsp_solver.search.reinsertion.tails import update_tails
from fjsp_solver.search.reinsertion.window import measure, position_at, retime

GIVING_WAY = 6
"""Times the advance of a late job, how much later its competitors may go."""
NOISY_SHARE = 0.5
"""Of the moves of one run. Always taking the best place would leave a plan with few neighbours."""


@inlined
def begin_move(window: Window) -> None:
    state = window.state[0]
    state.moved = state.placed = state.run_end = state.advance = 0
    state.lowest, state.highest, state.reordered_from, state.reordered_to = FAR, -FAR, state.end, 0


@kernel
def take_out(graph: ModeGraph, window: Window, operation: int) -> None:
    state, node, first = window.state[0], graph.nodes[operation], signed(graph.steps[operation].first_hold)
    moved = window.moved[state.moved]
    moved.operation, moved.option, moved.rank, node.out = operation, node.option, node.rank, True
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        window.moved_units[state.moved, index - first] = graph.holds[index].unit
    state.lowest, state.highest = min(state.lowest, node.rank), max(state.highest, node.rank)
    state.moved = state.run_end = state.moved + 1


@kernel
def set_mode(problem: Problem, graph: ModeGraph, operation: int, option: int, units: Indices) -> None:
    set_option(problem, graph, operation, option)
    node, first = graph.nodes[operation], signed(graph.steps[operation].first_hold)
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        graph.holds[index].unit = units[index - first]
    note_mode(problem, graph, operation)


@kernel
def put_back(graph: ModeGraph, window: Window) -> None:
    """Orders the next run, whose new ranks rise, among the other operations."""
    nodes, order, state, run = graph.nodes, graph.order, window.state[0], window.moved
    lowest, highest = FAR, -FAR
    for index in range(state.placed, state.run_end):
        moved, node = run[index], nodes[run[index].operation]
        moved.new_rank, node.rank = node.rank, moved.rank
        lowest, highest = min(lowest, moved.rank, moved.new_rank), max(highest, moved.rank, moved.new_rank)
    first, end = position_at(graph, window, lowest), position_at(graph, window, just_above(highest))
    for index in range(state.placed, state.run_end):
        nodes[run[index].operation].rank = -FAR
    others = 0
    for position in range(first, end):
        graph.spare[others] = order[position]
        others += nodes[order[position]].rank > -FAR
    source = 0
    for position in range(first, end):
        moved = run[min(state.placed, state.run_end - 1)]
        if state.placed < state.run_end and (
            source == others or moved.new_rank < nodes[graph.spare[source]].rank
        ):
            order[position], state.placed = moved.operation, state.placed + 1
            nodes[moved.operation].rank, nodes[moved.operation].out = moved.new_rank, False
        else:
            order[position], source = graph.spare[source], source + 1
    state.reordered_from, state.reordered_to = min(state.reordered_from, first), max(state.reordered_to, end)
    state.lowest, state.highest = min(state.lowest, lowest), max(state.highest, highest)
    state.untimed, state.unpriced = min(state.untimed, first), max(state.unpriced, highest)
    state.effort += 60 + 3 * (end - first)


@kernel
def undo(problem: Problem, graph: ModeGraph, window: Window) -> None:
    state = window.state[0]
    for position in range(state.reordered_from, state.reordered_to):
        graph.order[position] = window.accepted_order[position]
    for index in range(state.moved):
        moved = window.moved[index]
        set_mode(problem, graph, moved.operation, moved.option, window.moved_units[index])
        graph.nodes[moved.operation].rank, graph.nodes[moved.operation].out = moved.rank, False
    state.untimed = min(state.untimed, position_at(graph, window, state.lowest))
    state.unpriced = max(state.unpriced, state.highest)


@kernel
def cost_without(problem: Problem, graph: ModeGraph, window: Window) -> float:
    """Times the plan without what is still out. Returns its cost, apart from lateness."""
    state = window.state[0]
    if state.placed == 0:
        state.untimed = min(state.untimed, position_at(graph, window, state.lowest))
        state.unpriced = max(state.unpriced, state.highest)
    retime(problem, graph, window)
    measure(problem, graph, window)
    return float(state.penalties + state.tick_price * state.work)


@kernel
def price_near_run(problem: Problem, graph: ModeGraph, window: Window) -> tuple[float, float]:
    """Brings the tails up to date as far back as the next run may go. Returns the ranks within its reach."""
    state, policy = window.state[0], graph.policy[0]
    first, last = graph.nodes[window.moved[state.placed].operation], window.moved[state.run_end - 1]
    noisy = state.run_end - state.placed == state.moved and random_share(policy) < NOISY_SHARE
    policy.noise = state.noise * state.temperature / state.pace * noisy
    span = state.reach * math.exp(3 * random_share(policy) ** 2)
    # The run that is to come forward goes first, and the others may have to give way for long.
    earlier, later = (state.advance, 0.0) if state.placed == 0 else (0.0, GIVING_WAY * state.advance)
    since = first.rank - state.pace * first.duration - span - earlier
    stale = state.end if state.has_resources else position_at(graph, window, just_above(state.unpriced))
    update_tails(problem, graph, window, position_at(graph, window, since), stale)
    state.unpriced = min(state.unpriced, since)
    return since, last.rank + span + later
