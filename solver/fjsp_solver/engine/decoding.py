"""From an operation chain to a timed plan: in its order, or each into the first idle gap that fits."""

from typing import Protocol

from fjsp_solver.compilation.jit import entry, inlined, kernel, signed
from fjsp_solver.engine.arrays import ANY_OPTION, NEVER, Candidate, Cost, Indices, Problem, Records
from fjsp_solver.engine.cost import cost_of
from fjsp_solver.engine.graph import Graph, empty_queues, enqueue, job_ready, load, snapshot, update_tails
from fjsp_solver.engine.timing import run_after, setup_between, tail_before


class Ordered(Protocol):
    """Either kind of graph."""

    @property
    def nodes(self) -> Records: ...
    @property
    def order(self) -> Indices: ...
    @property
    def spare(self) -> Indices: ...


@kernel
def respect_precedence(problem: Problem, graph: Ordered, chain: Indices) -> None:
    """Fills `graph.order` with the chain, pulling forward whatever an operation waits for."""
    nodes, stack, count = graph.nodes, graph.spare, len(chain)
    for operation in range(count):
        nodes[operation].mark = 1
    placed = 0
    for position in range(count):
        depth = 1 if nodes[chain[position]].mark else 0
        stack[0] = chain[position]
        while depth > 0:
            top = stack[depth - 1]
            spec = problem.operations[top]
            awaited = spec.job_predecessor
            for index in range(spec.first_awaited, spec.first_waiting):
                if nodes[problem.links[index]].mark:
                    awaited = problem.links[index]
                    break
            if nodes[awaited].mark:
                stack[depth] = awaited
                depth += 1
            else:
                nodes[top].mark = 0
                graph.order[placed] = top
                placed += 1
                depth -= 1


@inlined
def first_gap(
    problem: Problem, graph: Graph, operation: int, option: int, ready: int, append: bool
) -> tuple[int, int, int]:
    """The slot, start and end. To go ahead of an operation means to start strictly earlier, so that
    sorting by start gives a topological order even among operations that take no time."""
    nodes, queues = graph.nodes, graph.queues
    machine, duration = problem.options[option].machine, problem.options[option].duration
    slot = last = graph.queue_ends[machine]
    first = last if append else problem.machines[machine].first_slot + 1
    while slot > first and nodes[queues[slot - 1]].start >= ready + duration:
        slot -= 1
    while True:
        before, after = queues[slot - 1], queues[slot]
        free, limit = nodes[before].end, nodes[after].start
        if slot == last or free + duration <= limit:
            setup = setup_between(problem, machine, before, operation)
            start, end = run_after(problem, machine, operation, duration, ready, free, setup)
            if slot == last:
                return slot, start, end
            setup = setup_between(problem, machine, operation, after)
            if start < limit and end <= -tail_before(problem, machine, -limit, setup, True):
                return slot, start, end
        slot += 1


@inlined
def decode(problem: Problem, graph: Graph, choice: Indices, keep_order: bool) -> Cost:
    """Places `graph.order` one by one. With ANY_OPTION an operation takes the machine where it ends first.

    With `keep_order`, operations on their baseline machine overtake nothing.
    """
    nodes = graph.nodes
    empty_queues(problem, graph)
    for rank in range(len(graph.order)):
        operation = signed(graph.order[rank])
        spec, ready = problem.operations[operation], job_ready(problem, nodes, operation)
        first, end = signed(choice[operation]), signed(choice[operation]) + 1
        if first == ANY_OPTION:
            first, end = signed(spec.first_option), signed(spec.end_option)
        best_score, best_option, best = 4 * NEVER, first, (0, 0, 0)
        for option in range(first, end):
            machine = problem.options[option].machine
            append = keep_order and machine == spec.baseline_machine
            place = first_gap(problem, graph, operation, option, ready, append)
            breaks = place[1] > spec.pinned_start or place[2] > problem.machines[machine].closes
            score = place[2] + (NEVER if breaks else 0)
            if score < best_score:
                best_score, best_option, best = score, option, place
        enqueue(problem, graph, operation, best_option, best[0])
        nodes[operation].start, nodes[operation].end = best[1], best[2]
    return cost_of(problem, graph)


@entry
def time_plan(problem: Problem, graph: Graph, chain: Indices, choice: Indices) -> Cost:
    """Loads the plan that queues operations in the chain's order, with its heads and tails."""
    respect_precedence(problem, graph, chain)
    load(problem, graph, graph.order, choice)
    update_tails(problem, graph, len(chain) - 1)
    return cost_of(problem, graph)


@entry
def decode_chain(problem: Problem, graph: Graph, chain: Indices, choice: Indices, keep_order: bool) -> Cost:
    respect_precedence(problem, graph, chain)
    return decode(problem, graph, choice, keep_order)


def queued(problem: Problem, graph: Graph, chain: Indices, choice: Indices) -> Candidate:
    return snapshot(graph, time_plan(problem, graph, chain, choice))


def inserted(problem: Problem, graph: Graph, chain: Indices, choice: Indices) -> Candidate:
    """The decoded chain, timed afresh: an insertion can shorten a setup, and so free later work."""
    plan = snapshot(graph, decode_chain(problem, graph, chain, choice, False))
    return queued(problem, graph, plan.order, plan.choice)
