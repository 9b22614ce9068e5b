"""What a timed plan costs."""

import numpy as np

from fjsp_solver.compilation.jit import inlined, kernel
from fjsp_solver.engine.arrays import NEVER, Cost, Problem, Records, Ticks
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
    end, breaches = problem.fixed_end, 0.0
    for machine in range(len(graph.queue_ends)):
        last = nodes[queue_end_node(graph, machine)].machine_predecessor
        if last < count:
            end = max(end, nodes[last].end)
        closes = problem.machines[machine].closes
        while last < count and nodes[last].end > closes:
            breaches += breach(nodes[last].end - closes)
            last = nodes[last].machine_predecessor
    return with_lateness(problem, nodes, breaches, end)


@inlined
def with_lateness(problem: Problem, nodes: Records, breaches: float, end: int) -> Cost:
    """Adds the broken pins and the late jobs. A job is as late as the latest of its ends."""
    lateness, of_job = problem.fixed_objective, 0.0
    for index in range(len(problem.due_or_pinned)):
        node, spec = nodes[problem.due_or_pinned[index]], problem.operations[problem.due_or_pinned[index]]
        if node.start > spec.pinned_start:
            breaches += breach(node.start - spec.pinned_start)
        of_job = max(of_job, spec.weight * (node.end - spec.due))
        if spec.last_of_job:
            lateness, of_job = lateness + of_job, 0.0
    makespan = float(end - problem.origin)
    return breaches, lateness if problem.sums_lateness else makespan, makespan


def ends_of_jobs(problem: Problem, ends: Ticks) -> Ticks:
    """For each operation, the last end of its job's open work."""
    jobs = problem.operations["job"]
    last = np.full(jobs.max(initial=0) + 1, -NEVER)
    np.maximum.at(last, jobs, ends)
    return np.asarray(last[jobs])


def no_later_than(problem: Problem, ends: Ticks) -> Ticks:
    """The deadlines under which no job adds more to the objective than it does with these ends."""
    operations = problem.operations
    latest = np.maximum(operations["due"], ends_of_jobs(problem, ends))
    return np.where(operations["weight"] > 0, latest, NEVER // 2)
