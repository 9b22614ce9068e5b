"""The move that takes out a run of one job's steps."""

from fjsp_solver.compilation.jit import kernel, signed
from fjsp_solver.engine.arrays import NONE, Problem
from fjsp_solver.modes.arrays import FAR, ModeGraph
from fjsp_solver.modes.resource_choice import random_share
from fjsp_solver.search.reinsertion.arrays import ALL_STEPS, LONGEST_RUN, SOME_STEPS, Window
from fjsp_solver.search.reinsertion.moves import price_without, set_mode, take_out
from fjsp_solver.search.reinsertion.places import best_places

EXCLUDING_SHARE = 0.4
"""Of the moves of work with resources, those that change a resource rather than the gap on the machine."""


@kernel
def reinsert(
    problem: Problem, graph: ModeGraph, window: Window, operation: int, kind: int, bound: float
) -> bool:
    """Takes out a run of steps around an operation, and gives each its best place if the bound allows any."""
    nodes, state, policy, node = graph.nodes, window.state[0], graph.policy[0], graph.nodes[operation]
    earlier = later = 0
    if kind == ALL_STEPS:
        earlier, later = LONGEST_RUN - 1 - signed(4 * random_share(policy)), LONGEST_RUN
    elif kind == SOME_STEPS:
        others = 1 + signed(3 * random_share(policy) ** 2)
        earlier = signed((others + 1) * random_share(policy))
        later = others - earlier
    first = last = operation
    while operation - first < earlier and nodes[nodes[first].job_predecessor].rank > -FAR:
        first -= 1
    while last - operation < later and last - first + 1 < LONGEST_RUN:
        if abs(nodes[nodes[last].job_successor].rank) == FAR:
            break
        last += 1
    resources = signed(node.end_hold) - signed(node.first_hold) - 1
    policy.excluded = NONE
    if resources > 0 and random_share(policy) < EXCLUDING_SHARE:
        index = signed(node.first_hold) + signed(random_share(policy) * resources)
        policy.excluded = graph.holds[index + (index >= node.hold)].unit
    for each in range(first, last + 1):
        take_out(graph, window, each)
    since, until = price_without(problem, graph, window)
    room = bound - state.penalties - state.tick_price * state.work
    at = best_places(problem, graph, window, since, until, operation, room)
    for each in range(last, first - 1 if at != NONE else last, -1):
        place = window.places[at]
        set_mode(problem, graph, each, place.option, window.place_units[at])
        nodes[each].rank, at = place.rank, signed(place.parent)
    return at != NONE
