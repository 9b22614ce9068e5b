"""What a timed plan costs."""

from fjsp_solver.compilation.jit import inlined, kernel
from fjsp_solver.engine.arrays import Cost, Problem
from fjsp_solver.engine.graph import Graph, queue_end_node


@inlined
def breach(lateness: int) -> float:
    """Fewer breaches always beat smaller ones; the size only shows the search its way."""
    return 1.0 + 1e-15 * lateness


@inlined
def better(cost: Cost, other: Cost) -> bool:
    if cost[0] != other[0]:
        return cost[0] < other[0]
    return cost[1] < other[1] if cost[1] != other[1] else cost[2] < other[2]


@kernel
def cost_of(problem: Problem, graph: Graph) -> Cost:
    nodes, count = graph.nodes, len(graph.order)
    end, breaches, lateness = problem.fixed_end, 0.0, problem.fixed_objective
    for machine in range(len(graph.queue_ends)):
        last = nodes[queue_end_node(graph, machine)].machine_predecessor
        if last < count:
            end = max(end, nodes[last].end)
        closes = problem.machines[machine].closes
        while last < count and nodes[last].end > closes:
            breaches += breach(nodes[last].end - closes)
            last = nodes[last].machine_predecessor
    for index in range(len(problem.due_or_pinned)):
        node, spec = nodes[problem.due_or_pinned[index]], problem.operations[problem.due_or_pinned[index]]
        if node.start > spec.pinned_start:
            breaches += breach(node.start - spec.pinned_start)
        lateness += spec.weight * max(0, node.end - spec.due)
    makespan = float(end - problem.origin)
    return breaches, lateness if problem.sums_lateness else makespan, makespan
