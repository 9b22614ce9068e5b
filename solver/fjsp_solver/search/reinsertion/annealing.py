"""The annealing loop."""

import math

from fjsp_solver.compilation.jit import entry, inlined, kernel, signed
from fjsp_solver.engine.arrays import NONE, Cost, Flag, Problem
from fjsp_solver.engine.cost import better
from fjsp_solver.modes.arrays import FAR, ModeGraph
from fjsp_solver.modes.resource_choice import random_share
from fjsp_solver.modes.timing import is_passed, mode_cost, overrun
from fjsp_solver.search.reinsertion.arrays import BLOCK, MAKESPAN, MOVE_KINDS, SWAP, Window
from fjsp_solver.search.reinsertion.moves import begin_move, put_back, undo
from fjsp_solver.search.reinsertion.queue_moves import move_block, swap
from fjsp_solver.search.reinsertion.runs import reinsert
from fjsp_solver.search.reinsertion.tails import setup_within
from fjsp_solver.search.reinsertion.window import measure, open_window, real_excess, retime, sort_window

STEPS_PER_TEMPERATURE = 32
QUENCH_SHARE = 0.15
"""At the end of the effort, in which the temperature falls to almost nothing."""
MEMORY = 0.99
"""What is left of a kind's record after each change of temperature."""


@entry
def anneal(
    problem: Problem, graph: ModeGraph, window: Window, allowed: Cost, enough: Cost, halt: Flag
) -> None:
    """Anneals a window of the timed plan. If that is the whole plan, the best one met is left in the window.

    Plans within `allowed` are judged by their changes alone. One that is good `enough` ends the search.
    """
    # An entry gets its tuples by value, and would copy them for every call in its loop.
    run_annealing(problem, graph, window, allowed, enough, halt)


@kernel
def run_annealing(
    problem: Problem, graph: ModeGraph, window: Window, allowed: Cost, enough: Cost, halt: Flag
) -> None:
    state, policy = window.state[0], graph.policy[0]
    whole = state.end - state.first == len(graph.order)
    open_window(problem, graph, window)
    energy, estimate, work, feasible = FAR, FAR, 0.0, False
    state.effort, kind, threshold, began, proposed = 0.0, 0, 0.0, 0.0, True
    begin_move(window)
    cool(window)
    while True:
        if proposed:
            retime(problem, graph, window)
            by_clock = measure(problem, graph, window) + state.penalties
            new = by_clock + (real_excess(problem, window) if problem.has_calendars else 0.0)
            rise = new - energy + state.tick_price * (state.work - work)
            proposed = rise <= threshold
            if proposed:
                window.kinds[kind].gain += math.sqrt(abs(rise) / state.temperature) if energy < FAR else 0.0
                energy, estimate, work, feasible = new, by_clock, state.work, state.breaches == 0
                sort_window(problem, graph, window)
                if state.focus_share > 0 or not feasible:
                    trace_critical_path(problem, graph, window)
                if whole and not better(enough, keep_if_best(problem, graph, window, allowed, new)):
                    return
        if not proposed:
            undo(problem, graph, window)
        window.kinds[kind].effort += state.effort - began
        window.kinds[kind].tries += 1
        if halt[0] or state.effort >= state.budget:
            return
        state.steps += 1
        if state.steps % STEPS_PER_TEMPERATURE == 0:
            cool(window)
        kind, began = draw_kind(graph, window), state.effort
        begin_move(window)
        state.effort += 150
        operation = signed(
            graph.order[state.first + signed(random_share(policy) * (state.end - state.first))]
        )
        if state.focused > 0 and random_share(policy) < (state.focus_share if feasible else 0.7):
            operation = signed(window.focus[signed(random_share(policy) * state.focused)])
        threshold = -state.temperature * math.log(1 - random_share(policy))
        bound = estimate + state.tick_price * work + threshold + state.margin if feasible else FAR
        if kind == SWAP:
            proposed = swap(problem, graph, window, operation)
        elif kind == BLOCK:
            proposed = move_block(problem, graph, window, operation, bound)
        else:
            proposed = reinsert(problem, graph, window, operation, kind, bound)
        if proposed and state.placed < state.moved:
            put_back(graph, window)


@inlined
def temperature_at(hot: float, cold: float, done: float) -> float:
    return hot * math.exp(done * math.log(cold / hot)) * max(0.01, min(1.0, (1 - done) / QUENCH_SHARE))


@kernel
def cool(window: Window) -> None:
    """Also shares out the effort among the kinds of move, by how much each has changed for its effort."""
    state, total = window.state[0], 1e-30
    done = min(1.0, state.effort / state.budget)
    state.temperature = temperature_at(state.hot, state.cold, done) if state.cold < state.hot else state.hot
    state.tick_price = state.workload_weight + done * (state.last_workload_weight - state.workload_weight)
    for index in range(MOVE_KINDS):
        kind = window.kinds[index]
        kind.gain, kind.effort, kind.tries = MEMORY * kind.gain, MEMORY * kind.effort, MEMORY * kind.tries
        total += kind.gain / (kind.effort + 1e4)
    for index in range(MOVE_KINDS):
        kind = window.kinds[index]
        of_effort = kind.least + kind.gain / (kind.effort + 1e4) / total
        kind.share = of_effort * (kind.tries + 1) / (kind.effort + 1e4)


@inlined
def draw_kind(graph: ModeGraph, window: Window) -> int:
    total, drawn = 0.0, 0
    for index in range(MOVE_KINDS):
        total += window.kinds[index].share
    left = total * random_share(graph.policy[0])
    for index in range(MOVE_KINDS - 1):
        left -= window.kinds[index].share
        drawn += left > 0
    return drawn


@kernel
def trace_critical_path(problem: Problem, graph: ModeGraph, window: Window) -> None:
    """Back from an operation that breaks a rule, or else from a random late end. It becomes the focus."""
    nodes, holds, state = graph.nodes, graph.holds, window.state[0]
    operation, highest, state.focused = len(graph.order), 0.0, 0
    for position in range(state.first, state.end):
        node = nodes[graph.order[position]]
        breaks = state.breaches > 0 and (overrun(node) > 0 or node.start > node.pinned_start)
        limit = state.focus_after if node.column == MAKESPAN else min(node.due, state.focus_after)
        if breaks or (node.column != NONE and node.end > limit):
            draw = breaks + random_share(graph.policy[0])
            if draw > highest:
                operation, highest = signed(graph.order[position]), draw
    while nodes[operation].rank > -FAR:
        window.focus[state.focused] = operation
        state.focused += 1
        node, spec = nodes[operation], problem.operations[operation]
        cause, latest = len(graph.order), signed(node.release)
        for index in range(spec.first_awaited, spec.first_waiting + 1):
            awaited = signed(problem.links[index] if index < spec.first_waiting else node.job_predecessor)
            if nodes[awaited].clears >= latest:
                cause, latest = awaited, signed(nodes[awaited].clears)
        for index in range(signed(node.first_hold), signed(node.end_hold)):
            before = holds[holds[index].previous]
            free = before.until + setup_within(graph, index)
            if before.owner == operation or is_passed(graph, index):
                continue
            if free + (random_share(graph.policy[0]) < 0.5) > latest:
                cause, latest = signed(before.owner), free
        operation = cause
    state.effort += 3 * (state.end - state.first) + 15 * state.focused


@kernel
def keep_if_best(problem: Problem, graph: ModeGraph, window: Window, allowed: Cost, price: float) -> Cost:
    """Returns the plan's cost on paper."""
    state, best, cost = window.state[0], window.best[0], mode_cost(problem, graph)
    judged, tie = (cost, state.work) if better(allowed, cost) else ((-1.0, 0.0, 0.0), state.changes)
    if state.horizon > 0:
        judged = cost[0], price + state.late_price * (cost[1] > 0), cost[2]
    so_far = (best.breaches, best.objective, best.makespan)
    if better(judged, so_far) or (tie < best.tie and not better(so_far, judged)):
        best.breaches, best.objective, best.makespan, best.tie = judged[0], judged[1], judged[2], tie
        for operation in range(len(graph.order)):
            window.best_order[operation] = graph.order[operation]
            window.best_choice[operation] = graph.nodes[operation].option
        for index in range(len(window.best_units)):
            window.best_units[index] = graph.holds[index].unit
    state.effort += 4 * len(graph.order)
    return cost
