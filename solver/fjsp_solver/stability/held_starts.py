"""Keeping operations at their baseline starts, though they could start earlier."""

import numpy as np

from fjsp_solver.engine.arrays import NEVER, Candidate, Cost, Ticks
from fjsp_solver.engine.decoding import time_plan
from fjsp_solver.engine.graph import new_graph, not_before
from fjsp_solver.problem.preparation import Prepared


def hold_starts(prepared: Prepared, plan: Candidate, allowed: Cost) -> Cost:
    """Times the plan in `prepared.graph`, holding every start that the allowed objective leaves room for."""
    if prepared.baseline is None:
        return prepared.time(plan)
    starts = prepared.baseline.starts
    with not_before(prepared.problem, prepared.graph, starts):
        cost = prepared.time(plan)
    if cost > allowed:
        fits = starts <= _latest_starts(prepared, plan, allowed)
        with not_before(prepared.problem, prepared.graph, np.where(fits, starts, -NEVER)):
            cost = prepared.time(plan)
    return cost


def _latest_starts(prepared: Prepared, plan: Candidate, allowed: Cost) -> Ticks:
    """The room that is left is shared out evenly among the jobs."""
    problem, operations, count = prepared.problem, prepared.problem.operations, len(plan.order)
    graph = new_graph(problem)
    cost = time_plan(problem, graph, plan.order, plan.choice)
    ends, room = graph.nodes["end"][:count], min(max(0.0, allowed[1] - cost[1]), NEVER / 4)
    if problem.sums_lateness:
        share = int(min(room / max(operations["weight"].sum(), 1e-9), NEVER / 4))
        deadline = np.where(operations["weight"] > 0, np.maximum(operations["due"], ends) + share, NEVER // 2)
        deadline = np.minimum(deadline, problem.origin + int(min(max(allowed[2], cost[2]), NEVER / 4)))
    else:
        deadline = np.full(count, problem.origin + int(cost[1] + room))
    graph.nodes["deadline"][:count] = np.where(operations["pinned_start"] < NEVER, ends, deadline)
    graph.nodes["tail"][count + 1 :] = -problem.machines["closes"]
    time_plan(problem, graph, plan.order, plan.choice)
    return -graph.nodes["tail"][:count]
