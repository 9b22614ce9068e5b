"""Moving one operation in the graph, and mending the topological order around it."""

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import Problem
from fjsp_solver.engine.graph import Graph, enqueue, link


@inlined
def slot_of(problem: Problem, graph: Graph, machine: int, node: int) -> int:
    """Ranks rise along a queue, so bisection finds a node. The machine's own node is the first."""
    low, high = signed(problem.machines[machine].first_slot), graph.queue_ends[machine] - 1
    if node >= len(graph.order):
        return low
    rank = graph.nodes[node].rank
    while low < high:
        middle = (low + high + 1) >> 1
        if graph.nodes[graph.queues[middle]].rank <= rank:
            low = middle
        else:
            high = middle - 1
    return low


@inlined
def dequeue(problem: Problem, graph: Graph, operation: int) -> None:
    node = graph.nodes[operation]
    for slot in range(slot_of(problem, graph, node.machine, operation), graph.queue_ends[node.machine]):
        graph.queues[slot] = graph.queues[slot + 1]
    graph.queue_ends[node.machine] -= 1
    graph.loads[node.machine] -= node.duration
    link(problem, graph, node.machine, node.machine_predecessor, node.machine_successor)


@inlined
def follows_marked(problem: Problem, graph: Graph, operation: int, step: int) -> bool:
    """Whether a predecessor is marked; with a step of -1, a successor."""
    nodes, node = graph.nodes, graph.nodes[operation]
    if step > 0:
        marked = nodes[node.job_predecessor].mark | nodes[node.machine_predecessor].mark
    else:
        marked = nodes[node.job_successor].mark | nodes[node.machine_successor].mark
    if len(problem.links) > 0:
        spec = problem.operations[operation]
        first = spec.first_awaited if step > 0 else spec.first_waiting
        for index in range(first, spec.first_waiting if step > 0 else spec.end_waiting):
            marked |= nodes[problem.links[index]].mark
    return bool(marked)


@inlined
def carry_past(problem: Problem, graph: Graph, operation: int, last_rank: int, step: int) -> None:
    """Carries an operation, and all on the way that depends on it, just past `last_rank`."""
    nodes, order = graph.nodes, graph.order
    free, carried = signed(nodes[operation].rank), 1
    nodes[operation].mark = 1
    graph.spare[0] = operation
    for rank in range(free + step, last_rank + step, step):
        other = order[rank]
        if follows_marked(problem, graph, other, step):
            nodes[other].mark = 1
            graph.spare[carried] = other
            carried += 1
        else:
            order[free], nodes[other].rank = other, free
            free += step
    for index in range(carried):
        other = graph.spare[index]
        order[free], nodes[other].rank, nodes[other].mark = other, free, 0
        free += step


@kernel
def move_operation(
    problem: Problem, graph: Graph, operation: int, option: int, before: int
) -> tuple[int, int]:
    """Puts an operation right behind the node `before`, which must make no cycle.

    Returns the first rank whose head, and the last whose tail, may have changed.
    """
    nodes, count = graph.nodes, len(graph.order)
    dequeue(problem, graph, operation)
    slot = slot_of(problem, graph, problem.options[option].machine, before) + 1
    enqueue(problem, graph, operation, option, slot)
    rank, after = signed(nodes[operation].rank), nodes[operation].machine_successor
    target = rank
    if before < count and nodes[before].rank > rank:
        target = signed(nodes[before].rank)
    elif after < count and nodes[after].rank < rank:
        target = signed(nodes[after].rank)
    if target != rank:
        carry_past(problem, graph, operation, target, 1 if target > rank else -1)
    return min(rank, target), max(rank, target)
