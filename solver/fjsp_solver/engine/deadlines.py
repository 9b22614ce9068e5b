"""How late each operation of a timed plan could start, if its ends are to stay within deadlines."""

import numpy as np

from fjsp_solver.engine.arrays import NEVER, Candidate, Problem, Ticks
from fjsp_solver.engine.decoding import time_plan
from fjsp_solver.engine.graph import Graph

NO_DEADLINE = NEVER // 2


def time_against(problem: Problem, graph: Graph, plan: Candidate, deadlines: Ticks) -> Ticks:
    """Given the plan timed in the graph, turns its tails into latest starts, negated. Returns those starts.

    Pins and the machines' closings always count.
    """
    nodes, count = graph.nodes, len(plan.order)
    pinned = problem.operations["pinned_start"] < NEVER
    nodes["deadline"][:count] = np.where(pinned, nodes["end"][:count], deadlines)
    nodes["tail"][count + 1 :] = -problem.machines["closes"]
    time_plan(problem, graph, plan.order, plan.choice)
    return -nodes["tail"][:count]


def no_later_than_now(problem: Problem, graph: Graph, slip: int = 0) -> Ticks:
    """The deadlines under which no job adds to the objective, or no more than `slip` ticks each."""
    operations = problem.operations
    ends = np.maximum(operations["due"], graph.nodes["end"][: len(operations)])
    return np.where(operations["weight"] > 0, ends + slip, NO_DEADLINE)
