"""The tabu search."""

import math
from typing import NamedTuple

from numpy.random import Generator

from fjsp_solver.compilation.jit import entry, inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, NONE, WORST, Candidate, Cost, Flag, Indices, Problem, Record
from fjsp_solver.engine.cost import better, cost_of, no_later_than
from fjsp_solver.engine.decoding import queued
from fjsp_solver.engine.graph import Graph, load, new_graph, reset_deadlines, update_heads, update_tails
from fjsp_solver.search.tabu.apply_move import move_operation
from fjsp_solver.search.tabu.critical_path import (
    collect_moves,
    draw_late,
    last_to_end,
    most_overdue,
    set_deadlines,
    trace_path,
)
from fjsp_solver.search.tabu.moves import reassign, setup_spared
from fjsp_solver.search.tabu.parameters import DEFAULT_PARAMETERS, TabuParameters
from fjsp_solver.search.tabu.tabu_lists import SHORTLIST, TabuLists, forbid_undoing, new_lists

TENURE_SPREAD = 1.8
REVERT_SAMPLE = 12
DEAD_ENDS = 20
"""A search ends after this many paths in a row that allow no move at all."""


class Limits(NamedTuple):
    stall: int
    """The search ends after this many moves without a better plan,"""
    moves: int
    """or this many in all,"""
    target: Cost
    """or with a plan this good."""
    parameters: TabuParameters = DEFAULT_PARAMETERS
    change_penalty: float = 0.0
    """What leaving the baseline machine adds to a move's score."""
    max_reassigned: int = NEVER
    """No plan counts that has more operations than this off their baseline machine."""
    revert_to: int = NEVER
    """First, operations go back to it until only this many are off it."""
    by_deadlines: bool = False
    """The cost is the greatest lateness against the nodes' deadlines, which stay as they are."""


@inlined
def is_reassigned(problem: Problem, graph: Graph, operation: int) -> int:
    baseline = problem.operations[operation].baseline_machine
    return 1 if baseline != NONE and baseline != graph.nodes[operation].machine else 0


@kernel
def collect_reverts(problem: Problem, graph: Graph, lists: TabuLists, rng: Generator) -> None:
    """Offers the way back to a sample of the operations that are off their baseline machine."""
    count, sampled = len(graph.order), 0
    first = signed(rng.random() * count)
    for step in range(count):
        operation = (first + step) % count
        if is_reassigned(problem, graph, operation):
            spec = problem.operations[operation]
            for option in range(spec.first_option, spec.end_option):
                if problem.options[option].machine == spec.baseline_machine:
                    reassign(problem, graph, lists, operation, option, 0.0, math.inf)
            sampled += 1
            if sampled >= REVERT_SAMPLE * rng.random():
                return


@kernel
def evaluate_shortlist(problem: Problem, graph: Graph, lists: TabuLists, current: Cost) -> tuple[int, int]:
    """Tries the listed moves until one improves on `current`, and leaves the graph as it was.

    Returns the best one's place in the list, and the first rank whose head is now stale.
    """
    best, chosen, stale = WORST, 0, len(graph.order)
    for place in range(lists.states[0].listed):
        move = lists.moves[place]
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
    """The operation whose critical path is worked on. With deadlines, those are turned towards it."""
    if not problem.has_deadlines:
        return last_to_end(graph, rng)
    late = draw_late(problem, graph, rng, cost)
    focus = late if late >= 0 else last_to_end(graph, rng)
    slip = 0.0 if late < 0 else leeway * math.exp(2 * rng.random() - 1)
    set_deadlines(problem, graph, focus, late >= 0, math.inf if cost[0] > 0 else slip)
    return focus


@inlined
def open_list(problem: Problem, state: Record, cost: Cost, zero: int, makespan_to_beat: float) -> None:
    """Estimates count from `zero`. With lateness, they tell no makespan at all."""
    state.listed, state.threshold = 0, math.inf
    if state.list_size > 1 or cost[0] > 0:
        state.load_offset, state.aspiration = -NEVER, math.inf if makespan_to_beat == math.inf else -math.inf
    else:
        state.load_offset, state.aspiration = -zero, makespan_to_beat + problem.origin - zero


@inlined
def make_move(problem: Problem, graph: Graph, lists: TabuLists, cost: Cost, tenure: int) -> None:
    state, place, stale = lists.states[0], 0, len(graph.order)
    if state.listed > 1:
        place, stale = evaluate_shortlist(problem, graph, lists, cost)
    move = lists.moves[place]
    operation, option, before = signed(move.operation), signed(move.option), signed(move.before)
    forbid_undoing(graph, lists, operation, option, before, state.move_count + tenure)
    node = graph.nodes[operation]
    state.reassigned -= is_reassigned(problem, graph, operation)
    state.work -= node.duration + setup_spared(problem, graph, node)
    first, last = move_operation(problem, graph, operation, option, before)
    state.reassigned += is_reassigned(problem, graph, operation)
    state.work += node.duration + setup_spared(problem, graph, node)
    update_heads(problem, graph, min(first, stale))
    if not problem.has_deadlines:
        update_tails(problem, graph, last)


@inlined
def begin(problem: Problem, graph: Graph, lists: TabuLists, limits: Limits, rng: Generator) -> None:
    state = lists.states[0]
    state.move_count += 1 << 20  # Nothing of an earlier search may stay tabu.
    state.noise, state.change_penalty = signed(rng.random() * 2**31), limits.change_penalty
    state.reassigned, state.max_reassigned = 0, limits.max_reassigned
    state.list_size = SHORTLIST if len(problem.due_or_pinned) > 0 and not limits.by_deadlines else 1
    state.work, state.workload_weight = 0, limits.parameters.workload_weight
    state.anywhere, state.load_offset = problem.has_setups or state.list_size > 1, 0
    for operation in range(len(graph.order)):
        state.anywhere |= problem.has_calendars and not problem.operations[operation].interruptible
        state.reassigned += is_reassigned(problem, graph, operation)
    update_tails(problem, graph, len(graph.order) - 1)


@entry
def tabu_search(
    problem: Problem,
    graph: Graph,
    lists: TabuLists,
    limits: Limits,
    rng: Generator,
    halt: Flag,
    order: Indices,
    choice: Indices,
) -> tuple[Cost, int]:
    """Improves the plan in `order` and `choice` in place. Returns its cost and the moves made."""
    load(problem, graph, order, choice)
    begin(problem, graph, lists, limits, rng)
    state, best, moves, improved_at, dead_ends = lists.states[0], WORST, 0, 0, 0
    reverting, best_work = True, 0
    least_tenure, spread = round(limits.parameters.tenure), round(TENURE_SPREAD * limits.parameters.tenure)
    while True:
        cost, focus = cost_of(problem, graph), 0
        if limits.by_deadlines:
            focus, lateness = most_overdue(problem, graph, rng)
            cost = cost[0], lateness, lateness
        reverting = reverting and state.reassigned > limits.revert_to
        if not reverting and (better(cost, best) or (state.work < best_work and cost == best)):
            best, best_work, improved_at = cost, state.work, moves
            for operation in range(len(order)):
                order[operation], choice[operation] = graph.order[operation], graph.nodes[operation].option
        spent = moves >= limits.moves or moves - improved_at >= limits.stall or dead_ends >= DEAD_ENDS
        if halt[0] or (spent and not reverting) or not better(limits.target, best):
            return best, moves
        if not limits.by_deadlines:
            focus = choose_focus(problem, graph, rng, cost, state.leeway)
        if problem.has_deadlines:
            update_tails(problem, graph, len(graph.order) - 1)
        zero = problem.origin if limits.by_deadlines else graph.nodes[focus].end * problem.has_deadlines
        # After a path that had only tabu moves, any move will do.
        open_list(problem, state, cost, zero, math.inf if dead_ends % 2 else best[2])
        state.load_offset = -NEVER if limits.by_deadlines else state.load_offset
        if reverting:
            collect_reverts(problem, graph, lists, rng)
        else:
            collect_moves(problem, graph, lists, trace_path(problem, graph, lists, rng, focus))
        dead_ends = 0 if state.listed else dead_ends + 1
        if state.listed:
            moves += 1
            state.move_count += 1
            tenure = least_tenure + signed(rng.random() * spread)
            make_move(problem, graph, lists, cost, tenure)


class Searcher:
    """One thread's tabu search, with the scratch space that it keeps between plans."""

    def __init__(self, problem: Problem, halt: Flag) -> None:
        self.problem, self.halt = problem, halt
        self.graph, self.lists = new_graph(problem), new_lists(problem)
        self.moves = 0
        weights = problem.operations["weight"]
        typical_weight = weights[weights > 0].mean() if weights.any() else 1.0
        self.lists.states["leeway"] = problem.options["duration"].mean() * typical_weight

    def improve(self, plan: Candidate, rng: Generator, limits: Limits) -> Candidate:
        """The best plan met on a search from this one."""
        return self._search(self.problem, plan, rng, limits)

    def packed(self, plan: Candidate, rng: Generator, moves: int) -> Candidate:
        """With all jobs sooner by as much as it finds, against their present ends or their due dates."""
        problem, nodes = self.problem, self.graph.nodes[: len(plan.order)]
        queued(problem, self.graph, plan.order, plan.choice)
        nodes["deadline"] = no_later_than(problem, nodes["end"])
        # Without calendars, tails to fixed deadlines are kept up as cheaply as those for the makespan.
        problem = problem._replace(has_deadlines=problem.has_calendars)
        return self._search(
            problem, plan, rng, Limits(moves, moves, (0.0, -math.inf, 0.0), by_deadlines=True)
        )

    def _search(self, problem: Problem, plan: Candidate, rng: Generator, limits: Limits) -> Candidate:
        order, choice = genes = plan.order.copy(), plan.choice.copy()
        cost, made = tabu_search(problem, self.graph, self.lists, limits, rng, self.halt, *genes)
        self.moves += made
        reset_deadlines(problem, self.graph.nodes)
        if cost == WORST:
            return plan._replace(cost=WORST)
        return queued(self.problem, self.graph, order, choice)
