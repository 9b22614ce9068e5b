"""The move that takes out runs of steps, of one job or of a few that compete, and puts them back in turn."""

import math

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import NONE, Problem
from fjsp_solver.modes.arrays import FAR, ModeGraph
from fjsp_solver.modes.resource_choice import random_share
from fjsp_solver.search.reinsertion.arrays import (
    ALL_STEPS,
    LONGEST_RUN,
    MOST_RUNS,
    ONE_STEP,
    SEVERAL_JOBS,
    SEVERAL_RUNS,
    Window,
)
from fjsp_solver.search.reinsertion.moves import cost_without, price_near_run, put_back, set_mode, take_out
from fjsp_solver.search.reinsertion.places import best_places
from fjsp_solver.search.reinsertion.vectors import price_of
from fjsp_solver.search.reinsertion.window import position_at

ADVANCING_SHARE = 0.65
"""Of the moves of a late job with others, those that make room for it nearer to its due date."""
OTHER_STEP_SHARE = 0.2
EXCLUDING_SHARE = 0.4
"""Of the moves of work with resources, those that change a resource rather than the gap on the machine."""


@kernel
def reinsert(
    problem: Problem, graph: ModeGraph, window: Window, operation: int, kind: int, bound: float
) -> bool:
    """Gives each step its best place, if the bound allows any. A run that is out alone has to change."""
    state, policy, several = window.state[0], graph.policy[0], SEVERAL_RUNS <= kind <= SEVERAL_JOBS
    if kind == SEVERAL_JOBS and random_share(policy) < ADVANCING_SHARE:
        state.advance = lateness(problem, graph, operation) * math.sqrt(random_share(policy))
    take_out_run(graph, window, operation, kind)
    if several:
        take_out_competitors(problem, graph, window, operation, kind)
    policy.excluded = NONE
    if not several and random_share(policy) < EXCLUDING_SHARE:
        policy.excluded = some_resource(graph, operation)
    while state.placed < state.moved:
        if not place_next_run(problem, graph, window, NONE if several else operation, bound):
            return False
    return True


@inlined
def lateness(problem: Problem, graph: ModeGraph, operation: int) -> float:
    """Of its chain of steps, if that ends within the window."""
    while is_movable(graph, graph.nodes[operation].job_successor):
        operation += 1
    node = graph.nodes[operation]
    return max(0.0, node.rank + problem.origin - node.due) if node.column != NONE else 0.0


@inlined
def some_resource(graph: ModeGraph, operation: int) -> int:
    """One of the units that it holds besides its machine, or NONE."""
    node = graph.nodes[operation]
    resources = signed(node.end_hold) - signed(node.first_hold) - 1
    index = signed(node.first_hold) + signed(random_share(graph.policy[0]) * resources)
    return signed(graph.holds[index + (index >= node.hold)].unit) if resources > 0 else NONE


@inlined
def take_out_competitors(
    problem: Problem, graph: ModeGraph, window: Window, operation: int, kind: int
) -> None:
    """Those of the run that is out, at the time that it is meant to get, and then theirs in turn."""
    state, policy = window.state[0], graph.policy[0]
    own, advance = state.moved, state.advance
    for _ in range(1 + signed((MOST_RUNS - 1) * random_share(policy))):
        if random_share(policy) < OTHER_STEP_SHARE:
            index = signed(random_share(policy) * state.moved)
            operation, advance = signed(window.moved[index].operation), state.advance * (index < own)
        offset = state.mean_duration * (4 * random_share(policy) - 3) - advance
        other = competitor(problem, graph, window, operation, graph.nodes[operation].rank + offset)
        if other != NONE:
            take_out_run(graph, window, other, kind)
            if random_share(policy) < 0.5:
                operation, advance = other, 0.0


@inlined
def competitor(problem: Problem, graph: ModeGraph, window: Window, operation: int, rank: float) -> int:
    """The first from this rank on that has a machine which the operation may use, or one of its resources."""
    nodes, state, policy, spec = graph.nodes, window.state[0], graph.policy[0], problem.operations[operation]
    option = spec.first_option + signed(random_share(policy) * (spec.end_option - spec.first_option))
    machine = problem.options[option].machine
    unit = some_resource(graph, operation) if random_share(policy) < 0.5 else NONE
    for position in range(position_at(graph, window, rank), state.end):
        node = nodes[graph.order[position]]
        competes = unit == NONE and problem.options[node.option].machine == machine
        for index in range(signed(node.first_hold), signed(node.end_hold) if unit != NONE else 0):
            competes |= graph.holds[index].unit == unit
        if competes and not node.out:
            return signed(graph.order[position])
    return NONE


@kernel
def take_out_run(graph: ModeGraph, window: Window, operation: int, kind: int) -> None:
    """The steps around an operation, as far as they are in the window."""
    nodes, policy = graph.nodes, graph.policy[0]
    earlier = later = 0
    if kind in (ALL_STEPS, SEVERAL_JOBS):
        earlier, later = LONGEST_RUN - 1 - signed(4 * random_share(policy)), LONGEST_RUN
    elif kind != ONE_STEP:
        others = (kind != SEVERAL_RUNS) + signed(3 * random_share(policy) ** 2)
        earlier = signed((others + 1) * random_share(policy))
        later = others - earlier
    first = last = operation
    while operation - first < earlier and is_movable(graph, nodes[first].job_predecessor):
        first -= 1
    while last - operation < later and last - first + 1 < LONGEST_RUN:
        if not is_movable(graph, nodes[last].job_successor):
            break
        last += 1
    for each in range(first, last + 1):
        window.moved[window.state[0].moved].ends_run = each == last
        take_out(graph, window, each)


@inlined
def is_movable(graph: ModeGraph, operation: int) -> bool:
    return bool(abs(graph.nodes[operation].rank) < FAR and not graph.nodes[operation].out)


@inlined
def place_next_run(problem: Problem, graph: ModeGraph, window: Window, forced: int, bound: float) -> bool:
    nodes, state = graph.nodes, window.state[0]
    state.run_end, in_run, in_later_runs = 0, 0, 0
    for index in range(state.moved - 1, state.placed - 1, -1):
        if window.moved[index].ends_run:
            state.run_end, in_later_runs, in_run = index + 1, in_later_runs + in_run, 0
        in_run += nodes[window.moved[index].operation].shortest
    room = bound - cost_without(problem, graph, window) - state.tick_price * in_later_runs
    if price_of(window.slopes, window.knees, window.late) + state.tick_price * in_run > room:
        return False
    since, until = price_near_run(problem, graph, window)
    at, next_rank = best_places(problem, graph, window, since, until, forced, room), FAR
    if at == NONE:
        return False
    for index in range(state.run_end - 1, state.placed - 1, -1):
        operation, place = signed(window.moved[index].operation), window.places[at]
        set_mode(problem, graph, operation, place.option, window.place_units[at])
        # A rank near its end leaves the gaps before it open to the runs that are still out.
        highest = place.rank + 0.9 * (min(next_rank, place.next_rank) - place.rank)
        nodes[operation].rank = next_rank = max(
            place.rank, min(float(place.clears - problem.origin), highest)
        )
        at = signed(place.parent)
    put_back(graph, window)
    return True
