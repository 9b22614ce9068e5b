"""Each operation's surroundings in a shop with no queues and no setups. They underlie bounds and rules."""

from typing import NamedTuple

import numpy as np

from fjsp_solver.engine.arrays import INDEX, NEVER, REAL, TICK, Problem, Records, record
from fjsp_solver.engine.decoding import respect_precedence
from fjsp_solver.engine.graph import Graph, job_ready
from fjsp_solver.engine.jit import entry, signed
from fjsp_solver.engine.timing import run_after

REACH = record(
    head=TICK,  # its earliest start
    end=TICK,  # its earliest end
    shortest=TICK,
    tail=TICK,  # the least time that must pass after its end
    due=TICK,  # the earliest due date that it counts towards
    weight=REAL,  # of the heaviest job that it counts towards
)


class Reach(NamedTuple):
    behind_started_work: Records
    in_empty_shop: Records


def reach_of(problem: Problem, graph: Graph) -> Reach:
    count = len(problem.operations)
    reach = Reach(np.zeros(count, REACH), np.zeros(count, REACH))
    for empty, found in enumerate(reach):
        measure_reach(problem, graph, np.arange(count, dtype=INDEX), found, bool(empty))
    return reach


@entry
def measure_reach(problem: Problem, graph: Graph, chain: Records, reach: Records, empty: bool) -> None:
    respect_precedence(problem, graph, chain)
    for rank in range(len(chain)):
        operation = signed(graph.order[rank])
        facts, found = problem.operations[operation], reach[operation]
        ready = job_ready(problem, graph.nodes, operation)
        found.head = found.end = found.shortest = NEVER
        for index in range(facts.first_option, facts.end_option):
            machine, duration = problem.options[index].machine, problem.options[index].duration
            free = ready if empty else problem.floor.machines[machine].ready
            start, end = run_after(problem, machine, operation, duration, ready, free, 0)
            found.head, found.end = min(found.head, start), min(found.end, end)
            found.shortest = min(found.shortest, duration)
        graph.nodes[operation].end = found.end
    for rank in range(len(chain) - 1, -1, -1):
        facts, found = problem.operations[graph.order[rank]], reach[graph.order[rank]]
        found.due, found.weight = facts.due, facts.weight
        for index in range(facts.first_waiting, facts.end_waiting + 1):
            successor = problem.links[index] if index < facts.end_waiting else facts.job_successor
            if successor < len(chain):
                later = reach[successor]
                found.tail = max(found.tail, facts.lag + later.shortest + later.tail)
                found.due, found.weight = min(found.due, later.due), max(found.weight, later.weight)
