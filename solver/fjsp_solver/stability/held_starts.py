"""Keeping operations at their baseline starts, though they could start earlier, and the limits to that."""

import math

import numpy as np

from fjsp_solver.engine.arrays import NEVER, Candidate, Cost, Ticks
from fjsp_solver.engine.cost import ends_of_jobs, no_later_than
from fjsp_solver.engine.graph import not_before
from fjsp_solver.problem.preparation import Prepared
from fjsp_solver.stability.pull_forward import pull_forward


def hold_starts(prepared: Prepared, plan: Candidate, allowed: Cost) -> Cost:
    """Times the plan in `prepared.nodes`, holding every start that the allowed objective leaves room for."""
    return _affordable_starts(prepared, prepared.without_spare_reliefs(plan), allowed)[1]


def limit_waits(prepared: Prepared, plan: Candidate, allowed: Cost | None, hold: int | None) -> Cost:
    """Like `hold_starts`, but no operation waits longer than `hold` if its machine has room for it sooner,
    and none waits at all if that makes a job late, or later. With nothing allowed, no start is held.
    """
    problem, decoder, nodes, count = prepared.problem, prepared.decoder, prepared.nodes, len(plan.order)
    plan = prepared.without_spare_reliefs(plan)
    starts = np.full(count, -NEVER) if allowed is None else _affordable_starts(prepared, plan, allowed)[0]
    limits = np.full(count, NEVER if hold is None else min(hold, NEVER))
    ceiling, settled, times = (
        max(decoder.load(plan), allowed or plan.cost),
        (plan, starts),
        (math.inf, math.inf),
    )
    while True:
        latest = _latest_for_due_dates(prepared, plan) if hold != 0 else np.full(count, -NEVER)
        starts = np.where(starts <= latest, starts, -NEVER)
        with not_before(problem, nodes, starts):
            cost, before, times = decoder.load(plan), times, _sum_of_times(prepared)
            # Where operators change, work that starts sooner can end later, or take them from other work.
            if cost > ceiling or times >= before:
                break
            settled = plan, starts
            decoder.latest_starts(nodes["end"])
            urgent = np.where(nodes["start"] < latest, limits, 0)
            if not pull_forward(problem, decoder.mode_graph, urgent, allowed is not None):
                break
            starts = nodes["release"].copy()
            plan = decoder.without_spare_reliefs(decoder.snapshot(cost))
    with not_before(problem, nodes, settled[1]):
        return decoder.load(settled[0])


def _sum_of_times(prepared: Prepared) -> tuple[float, float]:
    """Of all starts and ends, and then of the time that work stands."""
    nodes = prepared.nodes
    return sum(nodes["start"].tolist()) + sum(nodes["end"].tolist()), sum(
        nodes["stood"][nodes["has_reliefs"]].tolist()
    )


def _affordable_starts(prepared: Prepared, plan: Candidate, allowed: Cost) -> tuple[Ticks, Cost]:
    starts = np.full(len(plan.order), -NEVER) if prepared.baseline is None else prepared.baseline.starts
    with not_before(prepared.problem, prepared.nodes, starts):
        cost = prepared.decoder.load(plan)
    if cost > allowed:
        starts = np.where(starts <= _latest_for_objective(prepared, plan, allowed), starts, -NEVER)
        with not_before(prepared.problem, prepared.nodes, starts):
            cost = prepared.decoder.load(plan)
    if cost > allowed:  # Latest starts do not foresee a hand-over.
        starts, cost = np.full(len(starts), -NEVER), prepared.decoder.load(plan)
    return starts, cost


def _latest_for_objective(prepared: Prepared, plan: Candidate, allowed: Cost) -> Ticks:
    """The room that is left is shared out evenly among the jobs."""
    problem, cost = prepared.problem, prepared.decoder.load(plan)
    room = min(max(0.0, allowed[1] - cost[1]), NEVER / 4)
    if problem.sums_lateness:
        slip = int(min(room / max(problem.operations["weight"].sum(), 1e-9), NEVER / 4))
        last_end = problem.origin + int(min(max(allowed[2], cost[2]), NEVER / 4))
        deadlines = np.minimum(no_later_than(problem, prepared.nodes["end"]) + slip, last_end)
    else:
        deadlines = np.full(len(plan.order), problem.origin + int(cost[1] + room))
    return prepared.decoder.latest_starts(deadlines)


def _latest_for_due_dates(prepared: Prepared, plan: Candidate) -> Ticks:
    """Whatever the objective and the weights are."""
    prepared.decoder.load(plan)
    job_ends = ends_of_jobs(prepared.problem, prepared.nodes["end"])
    return prepared.decoder.latest_starts(np.minimum(np.maximum(prepared.due_dates, job_ends), NEVER // 2))
