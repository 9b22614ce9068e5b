"""From a timed graph back to a schedule and its figures."""

from collections.abc import Iterator, Mapping

import numpy as np

from fjsp_solver.compilation.jit import entry
from fjsp_solver.engine.arrays import NEVER, TICK, Cost, Problem, Ticks
from fjsp_solver.engine.graph import Graph, queue_end_node, snapshot
from fjsp_solver.engine.timing import family_setup, tail_before
from fjsp_solver.model import Objective
from fjsp_solver.problem.fixed_work import last_key
from fjsp_solver.problem.operation_arrays import counted_from
from fjsp_solver.problem.preparation import Prepared
from fjsp_solver.problem.progress_warnings import contradictions
from fjsp_solver.schedule import Result, ScheduledOperation


def report(prepared: Prepared, cost: Cost, algorithm: str) -> Result:
    """The plan that `prepared.graph` holds."""
    fixed, work, shop = prepared.fixed, prepared.work, prepared.fixed.shop
    rows = sorted([*fixed.rows.values(), *_planned_rows(prepared, cost)], key=lambda row: row.start or 0)
    rows += [ScheduledOperation(*key, None, None, None, None, "blocked") for key in work.blocked]
    ends = _job_ends(prepared, prepared.graph.nodes["end"])

    def total(objective: Objective) -> float:
        jobs = [job for job in shop.jobs if job.id in ends]
        dues = ((job, counted_from(shop, job, objective)) for job in jobs)
        return float(sum(job.weight * max(0, ends[job.id] - due) for job, due in dues if due is not None))

    return Result(
        schedule=tuple(rows),
        objective=cost[1],
        makespan=int(cost[2]),
        weighted_tardiness=total("tardiness"),
        flow_time=total("flow_time"),
        lower_bound=prepared.bounds.makespan,
        optimal=cost[1] <= prepared.bounds.objective and (cost[1] == 0 or not work.narrowed),
        earliest_ends=_job_ends(prepared, prepared.relaxed.in_empty_shop["end"]),
        released=frozenset(work.released | fixed.thawed),
        warnings=(*work.blocked_warnings, *fixed.warnings, *work.pin_warnings, *contradictions(fixed)),
        algorithm=algorithm,
        warm_started=prepared.baseline is not None,
    )


def _job_ends(prepared: Prepared, open_ends: Ticks) -> Mapping[str, int]:
    blocked, ends = {job for job, _ in prepared.work.blocked}, {}
    for job in prepared.fixed.shop.jobs:
        if job.id not in blocked:
            number = prepared.numbers.get(last := last_key(job))
            ends[job.id] = prepared.fixed.ends[last] if number is None else int(open_ends[number])
    return ends


def _planned_rows(prepared: Prepared, cost: Cost) -> Iterator[ScheduledOperation]:
    problem, graph, fixed = prepared.problem, prepared.graph, prepared.fixed
    setup_starts = np.full(len(graph.order), NEVER, TICK)
    place_setups(problem, graph, setup_starts)
    for machine, begun in fixed.setups_under_way.items():
        state = problem.machines[machine]
        first = graph.nodes[queue_end_node(graph, machine)].machine_successor
        if first == state.setup_operation and family_setup(
            problem, machine, state.family, problem.operations[first].family
        ):
            setup_starts[first] = begun.start
    order = snapshot(graph, cost).order
    nodes = graph.nodes[order]
    columns = order, nodes["machine"], nodes["start"], nodes["end"], setup_starts[order]
    for number, machine, start, end, setup_start in zip(
        *(column.tolist() for column in columns), strict=True
    ):
        each = prepared.work.operations[number]
        yield ScheduledOperation(
            each.job.id,
            each.operation.id,
            fixed.machines[machine].id,
            start,
            end,
            None if setup_start == NEVER else setup_start,
            "pinned" if each.pin else "planned",
        )


@entry
def place_setups(problem: Problem, graph: Graph, starts: Ticks) -> None:
    """As late as they can be, so that a machine commits to its next job no sooner than it must."""
    for operation in range(len(starts)):
        node = graph.nodes[operation]
        if node.setup > 0:
            starts[operation] = -tail_before(problem, node.machine, -node.start, node.setup, True)
