"""Starting work sooner where its machine has room, without delaying other work or adding setup time."""

from fjsp_solver.compilation.jit import entry, kernel, signed
from fjsp_solver.engine.arrays import NEVER, Problem, Ticks
from fjsp_solver.engine.graph import Graph, enqueue, job_ready
from fjsp_solver.engine.timing import run_after, setup_between, tail_before
from fjsp_solver.search.tabu.apply_move import dequeue, slot_of
from fjsp_solver.search.tabu.moves import setup_spared


@entry
def pull_forward(problem: Problem, graph: Graph, limits: Ticks) -> bool:
    """Moves up each operation that would gain more than its limit. Returns whether there was any.

    A node's `release` is its held start, and is reset if it moves. `graph.order` is left out of date.
    """
    nodes, changed = graph.nodes, False
    for rank in range(len(graph.order)):
        operation = signed(graph.order[rank])
        node, release = nodes[operation], problem.operations[operation].release
        held, node.release = node.release, release
        ready, free = job_ready(problem, nodes, operation), nodes[node.machine_predecessor].end
        soonest = run_after(problem, node.machine, operation, node.duration, ready, free, node.setup)
        run = run_after(problem, node.machine, operation, node.duration, max(ready, held), free, node.setup)
        too_long = run[0] - soonest[0] > limits[operation]
        node.start, node.end = soonest if too_long else run
        if fill_earlier_gap(problem, graph, operation, ready, node.start - limits[operation]) or too_long:
            changed = True
        else:
            node.release = held
    return changed


@kernel
def fill_earlier_gap(problem: Problem, graph: Graph, operation: int, ready: int, before: int) -> bool:
    """Moves an operation to the first gap on its machine in which it would start `before` that instant."""
    nodes, queues, node = graph.nodes, graph.queues, graph.nodes[operation]
    machine, own = node.machine, slot_of(problem, graph, node.machine, operation)
    if ready >= before or delays_next_by_leaving(problem, graph, operation):
        return False
    first, spared = own, setup_spared(problem, graph, node)
    while queues[first - 1] < len(graph.order) and nodes[queues[first - 1]].start >= ready + node.duration:
        first -= 1
    for slot in range(first, own):
        free, after = nodes[queues[slot - 1]].end, nodes[queues[slot]]
        if free + node.duration > after.start:
            continue
        entering = setup_between(problem, machine, queues[slot - 1], operation)
        leaving = setup_between(problem, machine, operation, queues[slot])
        start, end = run_after(problem, machine, operation, node.duration, ready, free, entering)
        fits = start < after.end and end <= -tail_before(problem, machine, -after.start, leaving, True)
        if fits and start < before and entering + leaving - after.setup <= spared:
            dequeue(problem, graph, operation)
            enqueue(problem, graph, operation, node.option, slot)
            node.start, node.end = start, end
            return True
    return False


@kernel
def delays_next_by_leaving(problem: Problem, graph: Graph, operation: int) -> bool:
    """The direct setup between its neighbours can be longer than it and both of its own."""
    node = graph.nodes[operation]
    setup = setup_between(problem, node.machine, node.machine_predecessor, node.machine_successor)
    if setup == 0:
        return False
    free = graph.nodes[node.machine_predecessor].end
    _, set_up = run_after(problem, node.machine, operation, 0, -NEVER, free, setup)
    return bool(set_up > graph.nodes[node.machine_successor].start)
