"""Choosing the path that a step works on, and collecting its moves."""

from numpy.random import Generator

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, Cost, Problem
from fjsp_solver.engine.graph import Graph, cleared, last_on, queue_end_node
from fjsp_solver.engine.timing import as_plain, run_after
from fjsp_solver.search.tabu.moves import reassign_anywhere, slide_earlier, slide_later
from fjsp_solver.search.tabu.tabu_lists import TabuLists

MAKESPAN_SHARE = 0.05
"""While jobs are late, this share of the steps works on the makespan, which breaks ties."""


@kernel
def last_to_end(graph: Graph, rng: Generator) -> int:
    latest, chosen, ties = -NEVER, 0, 0
    for machine in range(len(graph.queue_ends)):
        last = last_on(graph, machine)
        if last < len(graph.order) and graph.nodes[last].end >= latest:
            ties = ties + 1 if graph.nodes[last].end == latest else 1
            latest = graph.nodes[last].end
            if ties == 1 or rng.random() * ties < 1:
                chosen = last
    return chosen


@kernel
def most_overdue(problem: Problem, graph: Graph, rng: Generator) -> tuple[int, float]:
    """Of the operations that end a job, and by how much it misses its deadline."""
    most, chosen, ties = -4 * NEVER, 0, 0
    for index in range(len(problem.due_or_pinned)):
        node = graph.nodes[problem.due_or_pinned[index]]
        if node.end - node.deadline >= most:
            ties = ties + 1 if node.end - node.deadline == most else 1
            most = node.end - node.deadline
            if ties == 1 or rng.random() * ties < 1:
                chosen = signed(problem.due_or_pinned[index])
    return chosen, float(most)


@kernel
def draw_late(problem: Problem, graph: Graph, rng: Generator, cost: Cost) -> int:
    """An operation that breaks a pin or a closing; else one that ends a late job; else -1."""
    chosen, total = -1, 0.0
    if cost[0] > 0:
        for operation in range(len(graph.order)):
            node = graph.nodes[operation]
            closes = problem.machines[node.machine].closes
            if node.start > problem.operations[operation].pinned_start or node.end > closes:
                total += 1
                chosen = operation if rng.random() * total < 1 else chosen
    elif problem.sums_lateness and rng.random() > MAKESPAN_SHARE:
        for index in range(len(problem.due_or_pinned)):
            operation = signed(problem.due_or_pinned[index])
            spec = problem.operations[operation]
            if graph.nodes[operation].end > spec.due and spec.weight > 0:
                total += spec.weight
                chosen = operation if rng.random() * total < spec.weight else chosen
    return chosen


@kernel
def set_deadlines(problem: Problem, graph: Graph, focus: int, late: bool, leeway: float) -> None:
    """Makes `focus` just critical, so that a negative estimate promises to bring it forward.

    Other jobs may slip by `leeway` of weighted lateness each before they spoil an estimate.
    """
    nodes, count = graph.nodes, len(graph.order)
    end = nodes[focus].end
    for operation in range(count):
        ends_job = nodes[operation].job_successor == count
        nodes[operation].deadline = end if ends_job and not late else NEVER // 2
    for index in range(len(problem.due_or_pinned)):
        node, spec = nodes[problem.due_or_pinned[index]], problem.operations[problem.due_or_pinned[index]]
        if spec.weight > 0:
            slip = signed(min(leeway / spec.weight, 1e15))
            node.deadline = min(node.deadline, max(spec.due, node.end) + slip + 1)
        if spec.pinned_start < NEVER:
            node.deadline = min(node.deadline, node.end + 1)
    for machine in range(len(graph.queue_ends)):
        nodes[queue_end_node(graph, machine)].tail = -problem.machines[machine].closes
    nodes[focus].deadline = end


@kernel
def trace_path(problem: Problem, graph: Graph, lists: TabuLists, rng: Generator, operation: int) -> int:
    """Fills `lists.path`, from `operation` backwards, with what each one waited for. Returns its length."""
    nodes, count, length = graph.nodes, len(graph.order), 0
    while operation < count:
        lists.path[length] = operation
        length += 1
        node, spec = nodes[operation], problem.operations[operation]
        _, free = run_after(
            problem, node.machine, operation, 0, -NEVER, nodes[node.machine_predecessor].end, node.setup
        )
        if free > node.ready or (free == node.ready and rng.random() < 0.5):
            operation = signed(node.machine_predecessor)
            continue
        operation = count
        if cleared(nodes[node.job_predecessor]) == node.ready:
            operation = signed(node.job_predecessor)
        for index in range(spec.first_awaited, spec.first_waiting):
            if cleared(nodes[problem.links[index]]) == node.ready:
                operation = signed(problem.links[index])
    return length


@inlined
def block_start(graph: Graph, lists: TabuLists, last: int, length: int) -> int:
    """Where, in the backward path, the run of machine neighbours that ends at `last` begins."""
    first = last
    while first + 1 < length and graph.nodes[lists.path[first]].machine_predecessor == lists.path[first + 1]:
        first += 1
    return first


@kernel
def collect_moves(problem: Problem, graph: Graph, lists: TabuLists, length: int) -> None:
    if problem.has_setups or problem.has_deadlines:
        collect_along_path(problem, graph, lists, length)
    else:
        collect_along_path(as_plain(problem), graph, lists, length)


@inlined
def collect_along_path(problem: Problem, graph: Graph, lists: TabuLists, length: int) -> None:
    """Every other machine for each operation of the path, and the N7 moves within each block.

    Setups, due dates and work that may not pause can make any place pay, so then all near ones are offered.
    """
    path, last = lists.path, 0
    unbounded = (problem.has_setups or problem.has_deadlines) and lists.states[0].anywhere
    while last < length:
        first = block_start(graph, lists, last, length)
        head, foot = (-1, -1) if unbounded else (signed(path[first]), signed(path[last]))
        for position in range(last, first + 1):
            operation = signed(path[position])
            if operation != foot:
                slide_later(problem, graph, lists, operation, foot, unbounded or position == first)
            if operation != head:
                slide_earlier(problem, graph, lists, operation, head, unbounded or position == last)
        last = first + 1
    for position in range(length):
        reassign_anywhere(problem, graph, lists, path[position])
