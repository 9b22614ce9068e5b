"""What all moves share. Each gives a few operations new ranks or modes, and notes the old ones."""

import math

from fjsp_solver.compilation.jit import kernel, signed
from fjsp_solver.engine.arrays import Indices, Problem
from fjsp_solver.modes.arrays import ModeGraph
from fjsp_solver.modes.resource_choice import random_share
from fjsp_solver.modes.timing import just_above, note_mode, set_option
from fjsp_solver.search.reinsertion.arrays import Window
from fjsp_solver.search.reinsertion.tails import update_tails
from fjsp_solver.search.reinsertion.window import measure, position_at, retime

NOISY_SHARE = 0.5
"""Of the moves. Always taking the best place would leave a plan with few neighbours."""


@kernel
def take_out(graph: ModeGraph, window: Window, operation: int) -> None:
    state, node, first = window.state[0], graph.nodes[operation], signed(graph.steps[operation].first_hold)
    moved = window.moved[state.moved]
    moved.operation, moved.option, moved.rank, node.out = operation, node.option, node.rank, True
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        window.moved_units[state.moved, index - first] = graph.holds[index].unit
    state.moved += 1


@kernel
def set_mode(problem: Problem, graph: ModeGraph, operation: int, option: int, units: Indices) -> None:
    set_option(problem, graph, operation, option)
    node, first = graph.nodes[operation], signed(graph.steps[operation].first_hold)
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        graph.holds[index].unit = units[index - first]
    note_mode(problem, graph, operation)


@kernel
def put_back(graph: ModeGraph, window: Window) -> int:
    """Orders the moved operations, whose new ranks rise, among the others. Returns the first change.

    The old order from there on is left in `graph.spare`.
    """
    nodes, order, state = graph.nodes, graph.order, window.state[0]
    first, lowest = state.first, nodes[window.moved[0].operation].rank
    while not nodes[order[first]].out and nodes[order[first]].rank <= lowest:
        first += 1
    for position in range(first, state.end):
        graph.spare[position] = order[position]
    source, done = first, 0
    for position in range(first, state.end):
        while source < state.end and nodes[graph.spare[source]].out:
            source += 1
        moved = window.moved[min(done, state.moved - 1)].operation
        if done < state.moved and (
            source == state.end or nodes[moved].rank < nodes[graph.spare[source]].rank
        ):
            order[position], done = moved, done + 1
        else:
            order[position], source = graph.spare[source], source + 1
    for index in range(state.moved):
        nodes[window.moved[index].operation].out = False
    state.untimed = min(state.untimed, first)
    state.effort += 3 * (state.end - state.first)
    return signed(first)


@kernel
def undo(problem: Problem, graph: ModeGraph, window: Window, reordered_from: int) -> None:
    state = window.state[0]
    for position in range(reordered_from, state.end):
        graph.order[position] = graph.spare[position]
    for index in range(state.moved):
        moved = window.moved[index]
        set_mode(problem, graph, moved.operation, moved.option, window.moved_units[index])
        graph.nodes[moved.operation].rank, graph.nodes[moved.operation].out = moved.rank, False
    if state.moved > 0:
        first = position_at(graph, window, min(window.moved[0].rank, window.moved[state.moved - 1].rank))
        state.untimed = min(state.untimed, reordered_from, first)


@kernel
def price_without(problem: Problem, graph: ModeGraph, window: Window) -> tuple[float, float]:
    """Brings times and tails up to date for what has been taken out. Returns the ranks within its reach."""
    state, policy = window.state[0], graph.policy[0]
    first, last = graph.nodes[window.moved[0].operation], graph.nodes[window.moved[state.moved - 1].operation]
    policy.noise = state.noise * state.temperature / state.pace * (random_share(policy) < NOISY_SHARE)
    span = state.reach * math.exp(3 * random_share(policy) ** 2)
    since = first.rank - state.pace * first.duration - span
    state.untimed = min(state.untimed, position_at(graph, window, first.rank))
    retime(problem, graph, window)
    measure(problem, graph, window, True)
    beyond = position_at(graph, window, just_above(last.rank))
    unpriced = state.end if state.has_resources else max(state.unpriced, beyond)
    update_tails(problem, graph, window, position_at(graph, window, since), unpriced)
    state.unpriced = beyond
    return since, last.rank + span
