"""The moves. Each gives a few operations new ranks, options or units, and notes the old ones for undoing."""

import math

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import NONE, Indices, Problem
from fjsp_solver.modes.arrays import FAR, ModeGraph
from fjsp_solver.modes.resource_choice import random_share
from fjsp_solver.modes.timing import just_above, last_awaited_rank, note_mode, set_option
from fjsp_solver.search.reinsertion.arrays import ALL_STEPS, LONGEST_RUN, SOME_STEPS, Window
from fjsp_solver.search.reinsertion.places import best_places, first_waiting_rank
from fjsp_solver.search.reinsertion.tails import update_tails
from fjsp_solver.search.reinsertion.window import measure, position_at, retime

SHUN_SHARE = 0.4
"""Of the moves of work with resources, those that change a resource rather than the gap on the machine."""
NOISY_SHARE = 0.3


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
    """Orders the moved operations, whose new ranks rise, among the others. Returns the first changed position.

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
    policy.shunned = NONE
    if resources > 0 and random_share(policy) < SHUN_SHARE:
        index = signed(node.first_hold) + signed(random_share(policy) * resources)
        policy.shunned = graph.holds[index + (index >= node.hold)].unit
    policy.noise = state.noise * state.heat / state.tick_cost * (random_share(policy) < NOISY_SHARE)
    for each in range(first, last + 1):
        take_out(graph, window, each)
    span = state.reach * math.exp(3 * random_share(policy) ** 2)
    since, until = nodes[first].rank - state.pace * nodes[first].duration - span, nodes[last].rank + span
    state.untimed = min(state.untimed, position_at(graph, window, nodes[first].rank))
    retime(problem, graph, window)
    measure(problem, graph, window, True)
    beyond = position_at(graph, window, just_above(nodes[last].rank))
    unpriced = state.end if state.has_resources else max(state.unpriced, beyond)
    update_tails(problem, graph, window, position_at(graph, window, since), unpriced)
    state.unpriced = beyond
    room = bound - state.penalties - state.thrift * state.work
    at = best_places(problem, graph, window, since, until, operation, room)
    for each in range(last, first - 1 if at != NONE else last, -1):
        place = window.places[at]
        set_mode(problem, graph, each, place.option, window.place_units[at])
        nodes[each].rank, at = place.rank, signed(place.parent)
    return at != NONE


@inlined
def may_rank(problem: Problem, graph: ModeGraph, operation: int, rank: float) -> bool:
    most = min(
        first_waiting_rank(problem, graph, operation, True),
        first_waiting_rank(problem, graph, operation, False),
    )
    return last_awaited_rank(problem, graph, operation) < rank < most


@kernel
def list_queue(graph: ModeGraph, window: Window, operation: int) -> tuple[int, int]:
    """Puts the window's work on the operation's place into `graph.spare`. Returns its index, and the length."""
    state, unit, at, size = window.state[0], graph.holds[graph.nodes[operation].hold].unit, 0, 0
    for position in range(state.first, state.end):
        other = graph.order[position]
        at = size if other == operation else at
        graph.spare[size] = other
        size += graph.holds[graph.nodes[other].hold].unit == unit
    state.effort += 3 * (state.end - state.first)
    return at, size


@inlined
def random_distance(graph: ModeGraph, size: int) -> int:
    """At least 1 either way, and more often short than long."""
    distance = 1 + signed(size * random_share(graph.policy[0]) ** 3)
    return distance if random_share(graph.policy[0]) < 0.5 else -distance


@kernel
def swap(problem: Problem, graph: ModeGraph, window: Window, operation: int) -> bool:
    """With another operation of its queue, or with one that runs at about the same time on another machine."""
    nodes, state, policy = graph.nodes, window.state[0], graph.policy[0]
    spec, other = problem.operations[operation], NONE
    option = spec.first_option + signed(random_share(policy) * (spec.end_option - spec.first_option))
    other_option = signed(NONE)
    if option == nodes[operation].option:
        at, size = list_queue(graph, window, operation)
        at += random_distance(graph, size)
        other = signed(graph.spare[at]) if 0 <= at < size else NONE
    else:
        position = position_at(
            graph, window, nodes[operation].rank + state.reach * (2 * random_share(policy) - 1)
        )
        while position < state.end and other == NONE:
            if machine_of(problem, graph, graph.order[position]) == problem.options[option].machine:
                other = signed(graph.order[position])
            position += 1
        for each in range(
            problem.operations[max(other, 0)].first_option, problem.operations[max(other, 0)].end_option
        ):
            other_option = (
                each
                if problem.options[each].machine == machine_of(problem, graph, operation)
                else other_option
            )
        other = other if other_option != NONE else NONE
    if other == NONE or nodes[other].rank == nodes[operation].rank:
        return False
    if not (
        may_rank(problem, graph, operation, nodes[other].rank)
        and may_rank(problem, graph, other, nodes[operation].rank)
    ):
        return False
    if other_option != NONE and not (needs_nobody(graph, option) and needs_nobody(graph, other_option)):
        return False
    first, second = (other, operation) if nodes[other].rank > nodes[operation].rank else (operation, other)
    take_out(graph, window, first)
    take_out(graph, window, second)
    nodes[first].rank, nodes[second].rank = nodes[second].rank, nodes[first].rank
    if other_option != NONE:
        one, two = graph.holds[nodes[operation].hold], graph.holds[nodes[other].hold]
        one.unit, two.unit = two.unit, one.unit
        for each in (operation, other):
            set_option(problem, graph, each, option if each == operation else other_option)
            note_mode(problem, graph, each)
    return True


@inlined
def machine_of(problem: Problem, graph: ModeGraph, operation: int) -> int:
    return signed(problem.options[graph.nodes[operation].option].machine)


@inlined
def needs_nobody(graph: ModeGraph, option: int) -> bool:
    return bool(graph.options[option].work_needs == 0 and graph.options[option].setup_needs <= 0)


@inlined
def is_of(problem: Problem, operation: int, family: int) -> bool:
    return bool(family != NONE and problem.operations[operation].family == family)


@kernel
def move_block(problem: Problem, graph: ModeGraph, window: Window, operation: int) -> bool:
    """Moves its run of one family, or else a few neighbours, along their queue."""
    nodes, queue, policy = graph.nodes, graph.spare, graph.policy[0]
    first, size = list_queue(graph, window, operation)
    end, family = first + 1, problem.operations[operation].family
    while end - first < LONGEST_RUN and first > 0 and is_of(problem, queue[first - 1], family):
        first -= 1
    while end - first < LONGEST_RUN and end < size and is_of(problem, queue[end], family):
        end += 1
    if end == first + 1:
        end = min(size, first + 2 + signed((LONGEST_RUN - 1) * random_share(policy) ** 2))
    distance = random_distance(graph, size)
    gap = end + distance if distance > 0 else first + distance
    if not 0 <= gap <= size:
        return False
    rank, most = (
        nodes[queue[gap - 1]].rank if gap > 0 else -FAR,
        nodes[queue[gap]].rank if gap < size else FAR,
    )
    for index in range(first, end):
        each = signed(queue[index])
        rank = just_above(max(rank, last_awaited_rank(problem, graph, each)))
        if rank >= most or not may_rank(problem, graph, each, rank):
            return False
        take_out(graph, window, each)
        nodes[each].rank = rank
    return True
