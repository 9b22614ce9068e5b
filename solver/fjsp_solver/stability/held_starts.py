"""Keeping operations at their baseline starts, though they could start earlier, and the limits to that."""

import numpy as np

from fjsp_solver.engine.arrays import NEVER, Candidate, Cost, Ticks
from fjsp_solver.engine.deadlines import NO_DEADLINE, no_later_than_now, time_against
from fjsp_solver.engine.decoding import time_plan
from fjsp_solver.engine.graph import new_graph, not_before, snapshot
from fjsp_solver.problem.preparation import Prepared
from fjsp_solver.stability.pull_forward import pull_forward


def hold_starts(prepared: Prepared, plan: Candidate, allowed: Cost) -> Cost:
    """Times the plan in `prepared.graph`, holding every start that the allowed objective leaves room for."""
    return _affordable_starts(prepared, plan, allowed)[1]


def limit_waits(prepared: Prepared, plan: Candidate, allowed: Cost | None, hold: int | None) -> Cost:
    """Like `hold_starts`, but no operation waits longer than `hold` if its machine has room for it sooner,
    and none waits at all if that makes a job late, or later. With nothing allowed, no start is held.
    """
    problem, graph, count = prepared.problem, prepared.graph, len(plan.order)
    starts = np.full(count, -NEVER) if allowed is None else _affordable_starts(prepared, plan, allowed)[0]
    limits = np.full(count, NEVER if hold is None else min(hold, NEVER))
    while True:
        latest = _latest_for_due_dates(prepared, plan) if hold != 0 else np.full(count, -NEVER)
        with not_before(problem, graph, np.where(starts <= latest, starts, -NEVER)):
            cost = prepared.time(plan)
            nodes = graph.nodes[:count]
            if not pull_forward(problem, graph, np.where(nodes["start"] < latest, limits, 0)):
                return cost
            starts = nodes["release"].copy()
        # Work of no length may have gone just ahead of work that starts at the same instant.
        graph.order[:] = graph.order[np.argsort(nodes["end"][graph.order], kind="stable")]
        plan = snapshot(graph, cost)


def _affordable_starts(prepared: Prepared, plan: Candidate, allowed: Cost) -> tuple[Ticks, Cost]:
    starts = np.full(len(plan.order), -NEVER) if prepared.baseline is None else prepared.baseline.starts
    with not_before(prepared.problem, prepared.graph, starts):
        cost = prepared.time(plan)
    if cost > allowed:
        starts = np.where(starts <= _latest_for_objective(prepared, plan, allowed), starts, -NEVER)
        with not_before(prepared.problem, prepared.graph, starts):
            cost = prepared.time(plan)
    return starts, cost


def _latest_for_objective(prepared: Prepared, plan: Candidate, allowed: Cost) -> Ticks:
    """The room that is left is shared out evenly among the jobs."""
    problem, graph = prepared.problem, new_graph(prepared.problem)
    cost = time_plan(problem, graph, plan.order, plan.choice)
    room = min(max(0.0, allowed[1] - cost[1]), NEVER / 4)
    if problem.sums_lateness:
        slip = int(min(room / max(problem.operations["weight"].sum(), 1e-9), NEVER / 4))
        last_end = problem.origin + int(min(max(allowed[2], cost[2]), NEVER / 4))
        deadlines = np.minimum(no_later_than_now(problem, graph, slip), last_end)
    else:
        deadlines = np.full(len(plan.order), problem.origin + int(cost[1] + room))
    return time_against(problem, graph, plan, deadlines)


def _latest_for_due_dates(prepared: Prepared, plan: Candidate) -> Ticks:
    """Whatever the objective and the weights are."""
    problem, graph = prepared.problem, new_graph(prepared.problem)
    time_plan(problem, graph, plan.order, plan.choice)
    deadlines = np.maximum(prepared.due_dates, graph.nodes["end"][: len(plan.order)])
    return time_against(problem, graph, plan, np.minimum(deadlines, NO_DEADLINE))
