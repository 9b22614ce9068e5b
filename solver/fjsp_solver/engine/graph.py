"""A plan as a disjunctive graph: each machine's queue, a topological order, and the times that follow.

Nodes are numbered: the operations, then one that stands for "no job neighbour", then one for each machine,
which stands at both ends of its queue. So every operation has all four neighbours.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import (
    INDEX,
    NEVER,
    TICK,
    Candidate,
    Cost,
    Indices,
    Problem,
    Record,
    Records,
    Ticks,
    record,
)
from fjsp_solver.engine.timing import run_after, setup_between, tail_of

NODE = record(
    end=TICK,
    tail=TICK,  # its latest start, negated; with deadlines of 0, the longest path from its start
    duration=TICK,
    ready=TICK,  # when its job lets it start
    job_tail=TICK,  # the tail that its job puts behind its end
    job_predecessor=INDEX,
    job_successor=INDEX,
    machine_predecessor=INDEX,
    machine_successor=INDEX,
    release=TICK,
    lag_before=TICK,
    lag=TICK,
    deadline=TICK,
    start=TICK,
    setup=TICK,
    timed_after=TICK,  # the machine predecessor's end when this node was last timed
    machine=INDEX,
    option=INDEX,
    rank=INDEX,
    mark=INDEX,
)


class Graph(NamedTuple):
    nodes: Records
    order: Indices
    queues: Indices
    queue_ends: Ticks
    """For each machine, the slot of the node that closes its queue."""
    loads: Ticks
    """When each machine would end if it never idled."""
    spare: Indices


def new_graph(problem: Problem) -> Graph:
    operations, machines = problem.operations, problem.machines
    count = len(operations)
    nodes = np.zeros(count + 1 + len(machines), NODE)
    for field in ("job_predecessor", "job_successor", "release", "lag"):
        nodes[field][:count] = operations[field]
    nodes["lag_before"][:count] = nodes["lag"][operations["job_predecessor"]]
    reset_deadlines(problem, nodes)
    nodes["end"][count] = -NEVER
    nodes["end"][count + 1 :] = machines["ready"]
    queues = np.zeros(len(problem.options) + 2 * len(machines), INDEX)
    return Graph(
        nodes,
        np.zeros(count, INDEX),
        queues,
        np.zeros(len(machines), TICK),
        np.zeros(len(machines), TICK),
        np.zeros(count, INDEX),
    )


def reset_deadlines(problem: Problem, nodes: Records) -> None:
    """Makes tails plain longest paths again."""
    count = len(problem.operations)
    nodes["deadline"][:count] = np.where(problem.operations["job_successor"] == count, 0, NEVER)
    nodes["tail"][count:] = -NEVER


def snapshot(graph: Graph, cost: Cost) -> Candidate:
    """The graph's plan, ordered by start."""
    order = graph.order[np.argsort(graph.nodes["start"][graph.order], kind="stable")]
    nodes = graph.nodes[: len(order)]
    return Candidate(order, nodes["option"].copy(), cost, int((nodes["duration"] + nodes["setup"]).sum()))


@contextmanager
def not_before(problem: Problem, nodes: Records, starts: Ticks) -> Iterator[None]:
    """Within the block, no operation of these nodes starts before its tick in `starts`."""
    releases = nodes["release"][: len(starts)]
    releases[:] = np.maximum(problem.operations["release"], starts)
    yield
    releases[:] = problem.operations["release"]


@inlined
def queue_end_node(graph: Graph, machine: int) -> int:
    return len(graph.order) + 1 + signed(machine)


@inlined
def last_on(graph: Graph, machine: int) -> int:
    return signed(graph.nodes[queue_end_node(graph, machine)].machine_predecessor)


@kernel
def empty_queues(problem: Problem, graph: Graph) -> None:
    for machine in range(len(graph.queue_ends)):
        end, slot = queue_end_node(graph, machine), problem.machines[machine].first_slot
        graph.queues[slot] = graph.queues[slot + 1] = end
        graph.nodes[end].machine_predecessor = graph.nodes[end].machine_successor = end
        graph.queue_ends[machine] = slot + 1
        graph.loads[machine] = graph.nodes[end].end


@inlined
def link(problem: Problem, graph: Graph, machine: int, before: int, after: int) -> None:
    graph.nodes[before].machine_successor = after
    node = graph.nodes[after]
    node.machine_predecessor = before
    node.setup = setup_between(problem, machine, before, after)
    node.timed_after = NEVER


@inlined
def enqueue(problem: Problem, graph: Graph, operation: int, option: int, slot: int) -> None:
    """Puts an operation on its option's machine, ahead of the node now in `slot`."""
    node, queues = graph.nodes[operation], graph.queues
    machine = problem.options[option].machine
    node.option, node.machine, node.duration = option, machine, problem.options[option].duration
    for later in range(graph.queue_ends[machine], slot - 1, -1):
        queues[later + 1] = queues[later]
    graph.queue_ends[machine] += 1
    graph.loads[machine] += node.duration
    queues[slot] = operation
    link(problem, graph, machine, queues[slot - 1], operation)
    link(problem, graph, machine, operation, queues[slot + 1])


@inlined
def cleared(node: Record) -> int:
    """When whatever waits for the node may start."""
    return signed(node.end + node.lag)


@inlined
def routing_ready(nodes: Records, node: Record) -> int:
    return signed(max(node.release, nodes[node.job_predecessor].end + node.lag_before))


@inlined
def routing_tail(nodes: Records, node: Record) -> int:
    return signed(max(-node.deadline, nodes[node.job_successor].tail + node.lag))


@inlined
def job_ready(problem: Problem, nodes: Records, operation: int) -> int:
    ready, spec = routing_ready(nodes, nodes[operation]), problem.operations[operation]
    for index in range(spec.first_awaited, spec.first_waiting):
        ready = max(ready, cleared(nodes[problem.links[index]]))
    return ready


@inlined
def is_plain(problem: Problem) -> bool:
    """Whether times are bare sums along two chains, which is several times faster to follow."""
    return not (problem.has_setups or problem.has_calendars or len(problem.links) > 0)


@kernel
def update_heads(problem: Problem, graph: Graph, first_rank: int) -> None:
    nodes, order = graph.nodes, graph.order
    if is_plain(problem):
        for rank in range(max(first_rank, 0), len(order)):
            node = nodes[order[rank]]
            node.ready = ready = routing_ready(nodes, node)
            node.start = start = max(ready, nodes[node.machine_predecessor].end)
            node.end = start + node.duration
        return
    for rank in range(max(first_rank, 0), len(order)):
        operation = order[rank]
        node = nodes[operation]
        ready, free = job_ready(problem, nodes, operation), nodes[node.machine_predecessor].end
        if ready != node.ready or free != node.timed_after:
            node.ready, node.timed_after = ready, free
            node.start, node.end = run_after(
                problem, node.machine, operation, node.duration, ready, free, node.setup
            )


@kernel
def update_tails(problem: Problem, graph: Graph, last_rank: int) -> None:
    nodes, order = graph.nodes, graph.order
    if is_plain(problem):
        for rank in range(last_rank, -1, -1):
            node = nodes[order[rank]]
            node.job_tail = job_tail = routing_tail(nodes, node)
            node.tail = max(job_tail, nodes[node.machine_successor].tail) + node.duration
        return
    for rank in range(last_rank, -1, -1):
        operation = order[rank]
        node, spec = nodes[operation], problem.operations[operation]
        job_tail, successor = routing_tail(nodes, node), nodes[node.machine_successor]
        for index in range(spec.first_waiting, spec.end_waiting):
            job_tail = max(job_tail, nodes[problem.links[index]].tail + node.lag)
        node.job_tail = job_tail
        node.tail = tail_of(
            problem, node.machine, operation, node.duration, job_tail, successor.tail, successor.setup
        )


@kernel
def load(problem: Problem, graph: Graph, order: Indices, choice: Indices) -> None:
    """Queues the operations in this order and times them as early as they can go."""
    empty_queues(problem, graph)
    for rank in range(len(order)):
        operation = graph.order[rank] = order[rank]
        graph.nodes[operation].rank = rank
        option = signed(choice[operation])
        enqueue(problem, graph, signed(operation), option, graph.queue_ends[problem.options[option].machine])
    update_heads(problem, graph, 0)
