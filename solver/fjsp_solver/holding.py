"""Keeping operations at their warm-start times, though they could start earlier."""

import numpy as np

from fjsp_solver.engine.arrays import NEVER, Candidate, Cost, Ticks
from fjsp_solver.engine.graph import new_graph
from fjsp_solver.engine.plans import time_plan
from fjsp_solver.preparation.prepared import Prepared


def hold_starts(prepared: Prepared, plan: Candidate, allowed: Cost) -> Cost:
    """Times the plan in `prepared.graph`, holding every start that the allowed objective leaves room for."""
    problem, graph, home = prepared.problem, prepared.graph, prepared.home
    if home is None:
        return time_plan(problem, graph, plan.order, plan.choice)
    release = problem.operations["release"]
    cost = _time_from(prepared, plan, np.maximum(release, home.starts))
    if cost > allowed:
        fits = home.starts <= _latest_starts(prepared, plan, allowed)
        cost = _time_from(prepared, plan, np.maximum(release, np.where(fits, home.starts, -NEVER)))
    return cost


def _time_from(prepared: Prepared, plan: Candidate, release: Ticks) -> Cost:
    releases = prepared.graph.nodes["release"][: len(release)]
    releases[:] = release
    cost = time_plan(prepared.problem, prepared.graph, plan.order, plan.choice)
    releases[:] = prepared.problem.operations["release"]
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
    graph.nodes["tail"][count + 1 :] = -problem.floor.machines["closes"]
    time_plan(problem, graph, plan.order, plan.choice)
    return -graph.nodes["tail"][:count]
