"""The tabu search."""

import math
from typing import NamedTuple

from numpy.random import Generator

from fjsp_solver.engine.arrays import NEVER, NONE, WORST, Cost, Flag, Indices, Problem, Record
from fjsp_solver.engine.cost import better, cost_of
from fjsp_solver.engine.graph import Graph, load, update_heads, update_tails
from fjsp_solver.engine.jit import entry, inlined, kernel, signed
from fjsp_solver.tabu.critical_path import collect_moves, draw_culprit, last_to_end, set_deadlines, trace_path
from fjsp_solver.tabu.memory import SHORTLIST, Memory, forbid_undoing
from fjsp_solver.tabu.moves import reassign, setup_spared
from fjsp_solver.tabu.relinking import move_operation

HOMEWARD_SAMPLE = 12
DEAD_ENDS = 20
"""A search ends after this many paths in a row that allow no move at all."""


class Limits(NamedTuple):
    stall: int
    """The search ends after this many moves without a better plan,"""
    moves: int
    """or this many in all,"""
    target: Cost
    """or with a plan this good."""
    away: int
    """No plan counts that has more operations than this away from their warm-start machine."""
    sent_home: int
    """First, operations are sent back until only this many are away."""
    least_tenure: int
    tenure_spread: int
    thrift: float
    """What a tick of added work adds to a move's score."""
    homesickness: float
    """What leaving the warm-start machine adds."""
    leeway: float
    """The typical weighted lateness that one job may give up for another."""


@inlined
def away_from_home(problem: Problem, graph: Graph, operation: int) -> int:
    home = problem.operations[operation].home_machine
    return 1 if home != NONE and home != graph.nodes[operation].machine else 0


@kernel
def collect_homeward(problem: Problem, graph: Graph, memory: Memory, rng: Generator) -> None:
    """Offers the way back to a sample of the operations that are away from their warm-start machine."""
    count, sampled = len(graph.order), 0
    first = signed(rng.random() * count)
    for step in range(count):
        operation = (first + step) % count
        if away_from_home(problem, graph, operation):
            facts = problem.operations[operation]
            for option in range(facts.first_option, facts.end_option):
                if problem.options[option].machine == facts.home_machine:
                    reassign(problem, graph, memory, operation, option, 0.0, math.inf)
            sampled += 1
            if sampled >= HOMEWARD_SAMPLE * rng.random():
                return


@kernel
def price_shortlist(problem: Problem, graph: Graph, memory: Memory, current: Cost) -> tuple[int, int]:
    """Tries the listed moves until one improves on `current`, and leaves the graph as it was.

    Returns the best one's place in the list, and the first rank whose head is now stale.
    """
    best, chosen, stale = WORST, 0, len(graph.order)
    for place in range(memory.states[0].listed):
        move = memory.moves[place]
        node = graph.nodes[move.operation]
        option, before = node.option, node.machine_predecessor
        first, _ = move_operation(problem, graph, move.operation, move.option, move.before)
        update_heads(problem, graph, min(first, stale))
        cost = cost_of(problem, graph)
        stale, _ = move_operation(problem, graph, move.operation, option, before)
        if better(cost, best):
            best, chosen = cost, place
            if better(cost, current):
                break
    return chosen, stale


@inlined
def choose_focus(problem: Problem, graph: Graph, rng: Generator, cost: Cost, leeway: float) -> int:
    """The operation whose critical path is worked on. With deadlines, the tails are turned towards it."""
    if not problem.has_deadlines:
        return last_to_end(graph, rng)
    culprit = draw_culprit(problem, graph, rng, cost)
    focus = culprit if culprit >= 0 else last_to_end(graph, rng)
    slip = 0.0 if culprit < 0 else leeway * math.exp(2 * rng.random() - 1)
    set_deadlines(problem, graph, focus, culprit >= 0, math.inf if cost[0] > 0 else slip)
    update_tails(problem, graph, len(graph.order) - 1)
    return focus


@inlined
def open_list(problem: Problem, state: Record, cost: Cost, focus_end: int, makespan_to_beat: float) -> None:
    """With deadlines, estimates count from the focus's end; with lateness, they tell no makespan at all."""
    state.listed, state.threshold = 0, math.inf
    zero = focus_end if problem.has_deadlines else 0
    if state.places > 1 or cost[0] > 0:
        state.load_offset, state.aspiration = -NEVER, math.inf if makespan_to_beat == math.inf else -math.inf
    else:
        state.load_offset, state.aspiration = -zero, makespan_to_beat + problem.origin - zero


@inlined
def make_move(problem: Problem, graph: Graph, memory: Memory, cost: Cost, tenure: int) -> None:
    state, place, stale = memory.states[0], 0, len(graph.order)
    if state.listed > 1:
        place, stale = price_shortlist(problem, graph, memory, cost)
    move = memory.moves[place]
    operation, option, before = signed(move.operation), signed(move.option), signed(move.before)
    forbid_undoing(graph, memory, operation, option, before, state.clock + tenure)
    node = graph.nodes[operation]
    state.away -= away_from_home(problem, graph, operation)
    state.work -= node.duration + setup_spared(problem, graph, node)
    first, last = move_operation(problem, graph, operation, option, before)
    state.away += away_from_home(problem, graph, operation)
    state.work += node.duration + setup_spared(problem, graph, node)
    update_heads(problem, graph, min(first, stale))
    if not problem.has_deadlines:
        update_tails(problem, graph, last)


@inlined
def begin(problem: Problem, graph: Graph, memory: Memory, limits: Limits, rng: Generator) -> None:
    state = memory.states[0]
    state.clock += 1 << 20  # Nothing of an earlier search may stay tabu.
    state.noise, state.away, state.away_limit = signed(rng.random() * 2**31), 0, limits.away
    state.places = SHORTLIST if len(problem.watched) > 0 else 1
    state.work, state.thrift, state.homesickness = 0, limits.thrift, limits.homesickness
    state.anywhere, state.load_offset = problem.has_setups or state.places > 1, 0
    for operation in range(len(graph.order)):
        state.anywhere |= problem.has_calendars and not problem.operations[operation].interruptible
        state.away += away_from_home(problem, graph, operation)
    update_tails(problem, graph, len(graph.order) - 1)


@entry
def tabu_search(
    problem: Problem,
    graph: Graph,
    memory: Memory,
    limits: Limits,
    rng: Generator,
    halt: Flag,
    order: Indices,
    choice: Indices,
) -> tuple[Cost, int]:
    """Improves the plan in `order` and `choice` in place. Returns its cost and the moves made."""
    load(problem, graph, order, choice)
    begin(problem, graph, memory, limits, rng)
    state, best, moves, improved_at, dead_ends = memory.states[0], WORST, 0, 0, 0
    homeward, best_work = True, 0
    while True:
        cost = cost_of(problem, graph)
        homeward = homeward and state.away > limits.sent_home
        if not homeward and (better(cost, best) or (state.work < best_work and cost == best)):
            best, best_work, improved_at = cost, state.work, moves
            for operation in range(len(order)):
                order[operation], choice[operation] = graph.order[operation], graph.nodes[operation].option
        spent = moves >= limits.moves or moves - improved_at >= limits.stall or dead_ends >= DEAD_ENDS
        if halt[0] or (spent and not homeward) or not better(limits.target, best):
            return best, moves
        focus = choose_focus(problem, graph, rng, cost, limits.leeway)
        # After a path that had only tabu moves, any move will do.
        open_list(problem, state, cost, graph.nodes[focus].end, math.inf if dead_ends % 2 else best[2])
        if homeward:
            collect_homeward(problem, graph, memory, rng)
        else:
            collect_moves(problem, graph, memory, trace_path(problem, graph, memory, rng, focus))
        dead_ends = 0 if state.listed else dead_ends + 1
        if state.listed:
            moves += 1
            state.clock += 1
            tenure = limits.least_tenure + signed(rng.random() * limits.tenure_spread)
            make_move(problem, graph, memory, cost, tenure)
