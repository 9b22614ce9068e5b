"""The moves within a machine's queue, or between two: a swap, and a block of neighbours to its best gap."""

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, NONE, Problem
from fjsp_solver.engine.timing import run_after
from fjsp_solver.modes.arrays import FAR, ModeGraph
from fjsp_solver.modes.resource_choice import random_share, rank_of, seek
from fjsp_solver.modes.timing import just_above, last_awaited_rank, note_mode, set_option, setup_behind
from fjsp_solver.search.reinsertion.arrays import LONGEST_RUN, Window
from fjsp_solver.search.reinsertion.machine_time import price_of_insertion
from fjsp_solver.search.reinsertion.moves import cost_without, price_near_run, take_out
from fjsp_solver.search.reinsertion.places import MOST_GAPS, first_waiting_rank
from fjsp_solver.search.reinsertion.tails import clock, tail_row
from fjsp_solver.search.reinsertion.vectors import copy, price_of, raise_to
from fjsp_solver.search.reinsertion.window import position_at


@inlined
def may_rank(problem: Problem, graph: ModeGraph, operation: int, rank: float) -> bool:
    most = min(
        first_waiting_rank(problem, graph, operation, True),
        first_waiting_rank(problem, graph, operation, False),
    )
    return last_awaited_rank(problem, graph, operation) < rank < most


@kernel
def list_queue(graph: ModeGraph, window: Window, operation: int) -> tuple[int, int]:
    """Puts the window's work on the operation's place into `graph.spare`. Returns its index and the size."""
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
    """With another operation of its queue, or one that runs at about the same time on another machine."""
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
        other_option = option_on(problem, max(other, 0), machine_of(problem, graph, operation))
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


@inlined
def option_on(problem: Problem, operation: int, machine: int) -> int:
    found, spec = signed(NONE), problem.operations[operation]
    for option in range(spec.first_option, spec.end_option):
        found = option if problem.options[option].machine == machine else found
    return found


@kernel
def take_out_block(problem: Problem, graph: ModeGraph, window: Window, operation: int) -> None:
    """Its run of one family, or else a few neighbours."""
    queue, policy = graph.spare, graph.policy[0]
    first, size = list_queue(graph, window, operation)
    end, family = first + 1, problem.operations[operation].family
    while end - first < LONGEST_RUN and first > 0 and is_of(problem, queue[first - 1], family):
        first -= 1
    while end - first < LONGEST_RUN and end < size and is_of(problem, queue[end], family):
        end += 1
    if end == first + 1:
        end = min(size, first + 2 + signed((LONGEST_RUN - 1) * random_share(policy) ** 2))
    elif random_share(policy) < 0.4:
        part = first + 1 + signed((end - first - 1) * random_share(policy))
        first, end = (first, part) if random_share(policy) < 0.5 else (part, end)
    for index in range(first, end):
        take_out(graph, window, queue[index])


@kernel
def move_block(problem: Problem, graph: ModeGraph, window: Window, operation: int, bound: float) -> bool:
    """To another gap of its machine, or of one that all of it can use. Resources stay, and are not priced."""
    nodes, holds, state, policy = graph.nodes, graph.holds, window.state[0], graph.policy[0]
    take_out_block(problem, graph, window, operation)
    room = bound - cost_without(problem, graph, window)
    since, until = price_near_run(problem, graph, window)
    spec, own = problem.operations[operation], machine_of(problem, graph, operation)
    machine = signed(
        problem.options[
            spec.first_option + signed(random_share(policy) * (spec.end_option - spec.first_option))
        ].machine
    )
    for index in range(state.moved):
        option = option_on(problem, window.moved[index].operation, machine)
        machine = machine if option != NONE and needs_nobody(graph, option) else own
    own_unit = signed(holds[nodes[operation].hold].unit)
    unit, high = own_unit if machine == own else machine, FAR
    for index in range(state.moved):
        each = signed(window.moved[index].operation)
        if machine != own:
            set_option(problem, graph, each, option_on(problem, each, machine))
            holds[nodes[each].hold].unit = unit
            note_mode(problem, graph, each)
        high = min(
            high,
            first_waiting_rank(problem, graph, each, True),
            first_waiting_rank(problem, graph, each, False),
        )
    low = max(since, last_awaited_rank(problem, graph, window.moved[0].operation))
    before, best, least = seek(graph, unit, -NEVER, low, FAR), NONE, FAR
    for _ in range(MOST_GAPS):
        after = signed(holds[before].next)
        stays = unit == own_unit and rank_of(graph, before) < window.moved[0].rank < rank_of(graph, after)
        if not stays and rank_block(
            problem, graph, window, max(low, rank_of(graph, before)), rank_of(graph, after)
        ):
            value = price_block(problem, graph, window, before)
            noisy = value + policy.noise * state.pace * random_share(policy)
            if value <= room and noisy < least:
                best, least = before, noisy
        if rank_of(graph, after) >= min(high, until):
            break
        before = after
    return best != NONE and rank_block(problem, graph, window, max(low, rank_of(graph, best)), FAR)


@kernel
def rank_block(problem: Problem, graph: ModeGraph, window: Window, low: float, high: float) -> bool:
    """Gives its operations rising ranks between these, if their jobs allow."""
    for index in range(window.state[0].moved):
        each = signed(window.moved[index].operation)
        low = just_above(max(low, last_awaited_rank(problem, graph, each)))
        if low >= high or not may_rank(problem, graph, each, low):
            return False
        graph.nodes[each].rank = low
    return True


@inlined
def price_block(problem: Problem, graph: ModeGraph, window: Window, before: int) -> float:
    holds, state, late = graph.holds, window.state[0], window.vectors[0]
    unit, after, free = holds[before].unit, signed(holds[before].next), signed(holds[before].until)
    copy(late, window.late)
    work = -signed(graph.nodes[holds[after].owner].setup)
    for index in range(state.moved):
        each = signed(window.moved[index].operation)
        node, setup = graph.nodes[each], setup_behind(problem, graph, each, before)
        _, free = run_after(problem, unit, each, node.duration, node.ready, free, setup)
        raise_to(late, window.tails[each], clock(problem, window, free) - state.pace * node.shortest)
        before, work = signed(node.hold), work + setup + node.duration
    leaving = setup_behind(problem, graph, holds[after].owner, before)
    raise_to(late, window.tails[tail_row(graph, after)], clock(problem, window, free) + state.pace * leaving)
    state.effort += (2 + state.moved) * (18 + len(late) / 12 + 20 * problem.has_calendars)
    option, following = graph.nodes[holds[before].owner].option, graph.nodes[holds[after].owner]
    end, overlap = clock(problem, window, free), free + leaving - following.start
    for_time = price_of_insertion(window, option, end, work + leaving, overlap, following)
    return float(price_of(window.slopes, window.knees, late) + state.tick_price * (work + leaving) + for_time)
