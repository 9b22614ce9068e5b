"""Among plans of the same cost, finding one with the least machine time, setups included."""

import numpy as np
from numpy.random import Generator

from fjsp_solver.compilation.jit import entry, inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, NONE, Candidate, Flag, Problem
from fjsp_solver.engine.cost import better, cost_of, no_later_than
from fjsp_solver.engine.decoding import inserted, queued, time_plan
from fjsp_solver.engine.graph import Graph, reset_deadlines, update_heads, update_tails
from fjsp_solver.problem.preparation import Prepared
from fjsp_solver.search.evolution.tie_annealing import anneal_ties
from fjsp_solver.search.run import Run
from fjsp_solver.search.tabu.apply_move import move_operation, slot_of
from fjsp_solver.search.tabu.moves import MAX_SHIFT, may_depend, setup_spared, slot_when_ready, try_gap
from fjsp_solver.search.tabu.parameters import TabuParameters
from fjsp_solver.search.tabu.tabu_search import Limits, Searcher

TIME_SHARE = 0.03
"""Of the time limit, kept back for this."""
RESTARTS, RESTARTS_PER_ITERATION = 150, 25
RESTART_EFFORT = 15_000
"""Restarts times operations. In a large shop, one random change hardly ever pays."""
RESTART_MOVES = 30


def work_can_differ(prepared: Prepared) -> bool:
    problem = prepared.problem
    if (prepared.modes.needs["first_time"] != NONE).any():
        return True
    durations, first = problem.options["duration"], problem.operations["first_option"]
    return problem.has_setups or bool((durations != durations[np.repeat(first, _choices(problem))]).any())


def with_least_work(run: Run, plan: Candidate, movable: Flag | None = None) -> Candidate:
    """A plan that costs no more. If only some operations may move, all others keep machine and order."""
    problem = run.prepared.problem
    if run.prepared.modes.needed:
        return anneal_ties(run, plan) if movable is None else plan
    searcher, rng = Searcher(problem, run.halt), np.random.default_rng([run.seed, 2])
    least = np.minimum.reduceat(problem.options["duration"], problem.operations["first_option"]).sum()
    restarts = min(RESTARTS, RESTART_EFFORT // len(plan.order)) if movable is None else 0
    if run.iterations is not None:
        restarts = min(restarts, RESTARTS_PER_ITERATION * run.iterations)
    mask = np.ones(len(plan.order), bool) if movable is None else movable

    def search() -> None:
        nonlocal plan
        plan = descended(problem, searcher.graph, plan, mask, run.halt)
        for _ in range(restarts):
            if run.halt[0] or plan.work == least:
                return
            limits = Limits(RESTART_MOVES, RESTART_MOVES, plan.cost, TabuParameters(3.0, 5.0))
            found = searcher.improve(_perturbed(problem, searcher.graph, plan, rng), rng, limits)
            if found.cost <= plan.cost:
                found = descended(problem, searcher.graph, found, mask, run.halt)
                plan = min(found, plan, key=lambda each: (each.cost, each.work))

    if plan.work > least:
        run.supervise([search])
    return plan


def descended(problem: Problem, graph: Graph, plan: Candidate, movable: Flag, halt: Flag) -> Candidate:
    cost = time_plan(problem, graph, plan.order, plan.choice)
    last_end = problem.origin + int(cost[2])
    nodes = graph.nodes[: len(movable)]
    deadlines = np.minimum(no_later_than(problem, nodes["end"]), last_end)
    nodes["deadline"] = np.where(problem.operations["pinned_start"] < NEVER, nodes["end"], deadlines)
    graph.nodes["tail"][len(movable) + 1 :] = -problem.machines["closes"]
    time_plan(problem, graph, plan.order, plan.choice)
    descend(problem, graph, movable, halt)
    reset_deadlines(problem, graph.nodes)
    return queued(problem, graph, graph.order.copy(), graph.nodes["option"][: len(movable)].copy())


def _choices(problem: Problem) -> np.ndarray:
    return np.asarray(problem.operations["end_option"] - problem.operations["first_option"])


def _perturbed(problem: Problem, graph: Graph, plan: Candidate, rng: Generator) -> Candidate:
    """A few operations take a random machine and a random place in the order."""
    order, choice, keys = plan.order, plan.choice.copy(), np.arange(len(plan.order), dtype=float)
    places = rng.integers(len(order), size=rng.integers(1, 4))
    chosen = order[places]
    choice[chosen] = problem.operations["first_option"][chosen] + rng.integers(_choices(problem)[chosen])
    keys[places] += rng.normal(0, len(problem.machines) + 2, len(places))
    decoded = queued if rng.random() < 0.5 else inserted
    return decoded(problem, graph, order[np.argsort(keys)], choice)


@entry
def descend(problem: Problem, graph: Graph, movable: Flag, halt: Flag) -> None:
    """Moves one operation at a time to where it takes less, until none can within the graph's deadlines."""
    cost, improved = cost_of(problem, graph), True
    while improved:
        improved = False
        for operation in range(len(movable)):
            if halt[0]:
                return
            option, before = cheapest_place(problem, graph, operation) if movable[operation] else (NONE, NONE)
            if option == NONE:
                continue
            node = graph.nodes[operation]
            old_option, old_before = signed(node.option), signed(node.machine_predecessor)
            first, last = move_operation(problem, graph, operation, option, before)
            update_heads(problem, graph, first)
            # The estimate overlooks that a direct setup can be longer than the work that stood between.
            if better(cost, cost_of(problem, graph)):
                first, undone = move_operation(problem, graph, operation, old_option, old_before)
                update_heads(problem, graph, first)
                last = max(last, undone)
            else:
                cost, improved = cost_of(problem, graph), True
            update_tails(problem, graph, last)


@inlined
def first_slot(problem: Problem, graph: Graph, operation: int, machine: int) -> int:
    """The earliest slot nearby that makes no cycle."""
    node = graph.nodes[operation]
    if machine == node.machine:
        slot = slot_of(problem, graph, machine, operation)
    else:
        slot = slot_when_ready(problem, graph, machine, node)
    for _ in range(MAX_SHIFT if problem.has_setups else 0):
        ahead = graph.queues[slot - 1]
        if ahead >= len(graph.order) or may_depend(node, graph.nodes[ahead]):
            break
        slot -= 1
    return slot


@kernel
def cheapest_place(problem: Problem, graph: Graph, operation: int) -> tuple[int, int]:
    """The option and the node to follow that save most, or NONE."""
    nodes, node, spec = graph.nodes, graph.nodes[operation], problem.operations[operation]
    least, best = node.duration + setup_spared(problem, graph, node), (signed(NONE), signed(NONE))
    for option in range(spec.first_option, spec.end_option):
        machine, duration = problem.options[option].machine, problem.options[option].duration
        if duration >= least and not problem.has_setups:
            continue
        first, passed_own = first_slot(problem, graph, operation, machine), machine != node.machine
        for slot in range(first, min(first + 2 * MAX_SHIFT, graph.queue_ends[machine] + 1)):
            before, after = signed(graph.queues[slot - 1]), signed(graph.queues[slot])
            if operation != before and operation != after:
                gap = before, nodes[before].end, after, nodes[after].tail
                overrun, added = try_gap(problem, graph, operation, option, gap)
                if overrun <= 0 and duration + added < least:
                    least, best = duration + added, (signed(option), before)
            if after == operation:
                passed_own = True
            elif passed_own and may_depend(nodes[after], node):
                break
    return best
