"""From a timed graph back to a schedule and its figures."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from fjsp_solver.bounds import Bounds
from fjsp_solver.engine.arrays import NEVER, TICK, Cost, Problem, Ticks
from fjsp_solver.engine.graph import Graph, queue_end_node, snapshot
from fjsp_solver.engine.jit import entry
from fjsp_solver.engine.timing import family_setup, tail_before
from fjsp_solver.model import Job
from fjsp_solver.preparation.contradictions import contradictions
from fjsp_solver.preparation.prepared import Prepared
from fjsp_solver.schedule import Result, ScheduledOperation


def report(prepared: Prepared, cost: Cost, bounds: Bounds, algorithm: str) -> Result:
    """The plan that `prepared.graph` holds."""
    fixed, work, shop = prepared.fixed, prepared.work, prepared.fixed.shop
    rows = sorted([*fixed.rows.values(), *_planned_rows(prepared, cost)], key=lambda row: row.start or 0)
    rows += [ScheduledOperation(*key, None, None, None, None, "blocked") for key in work.blocked]
    ends = _job_ends(prepared, prepared.graph.nodes["end"])

    def lateness(counted_from: Callable[[Job], int | None]) -> float:
        jobs = ((fixed.jobs[job], end) for job, end in ends.items())
        return float(
            sum(job.weight * max(0, end - due) for job, end in jobs if (due := counted_from(job)) is not None)
        )

    return Result(
        schedule=tuple(rows),
        objective=cost[1],
        makespan=int(cost[2]),
        weighted_tardiness=lateness(lambda job: job.due),
        flow_time=lateness(lambda job: shop.origin if job.release is None else job.release),
        lower_bound=bounds.makespan,
        optimal=cost[1] <= bounds.objective,
        earliest_ends=_job_ends(prepared, prepared.reach.in_empty_shop["end"]),
        released=frozenset(work.released | fixed.thawed),
        warnings=(*fixed.warnings, *work.warnings, *contradictions(fixed)),
        algorithm=algorithm,
        warm_started=prepared.home is not None,
    )


def _job_ends(prepared: Prepared, open_ends: Ticks) -> Mapping[str, int]:
    blocked, ends = {job for job, _ in prepared.work.blocked}, {}
    for job in prepared.fixed.shop.jobs:
        last = job.id, job.operations[-1].id
        if job.id not in blocked:
            ends[job.id] = (
                int(open_ends[prepared.numbers[last]])
                if last in prepared.numbers
                else prepared.fixed.ends[last]
            )
    return ends


def _planned_rows(prepared: Prepared, cost: Cost) -> Iterator[ScheduledOperation]:
    problem, graph, fixed = prepared.problem, prepared.graph, prepared.fixed
    setup_starts = np.full(len(graph.order), NEVER, TICK)
    place_setups(problem, graph, setup_starts)
    for machine, begun in fixed.setups_under_way.items():
        state, first = (
            problem.floor.machines[machine],
            graph.nodes[queue_end_node(graph, machine)].machine_successor,
        )
        if first == state.setup_operation and family_setup(
            problem.floor, machine, state.family, problem.operations[first].family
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
