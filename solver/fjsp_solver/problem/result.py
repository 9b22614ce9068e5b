"""From a timed graph back to a schedule and its figures."""

from collections.abc import Iterator, Mapping

import numpy as np

from fjsp_solver.engine.arrays import NEVER, NONE, Cost, Ticks
from fjsp_solver.model import Objective
from fjsp_solver.modes.timing import has_setup_resources, head_of, setup_time
from fjsp_solver.problem.arrays.operations import counted_from, fixed_job_ends
from fjsp_solver.problem.fixed.contradictions import contradictions
from fjsp_solver.problem.preparation import Prepared
from fjsp_solver.schedule import Result, ScheduledOperation


def report(prepared: Prepared, cost: Cost, algorithm: str) -> Result:
    """The plan that is timed in `prepared.nodes`."""
    fixed, work, shop = prepared.fixed, prepared.work, prepared.fixed.shop
    rows = sorted([*fixed.rows.values(), *_planned_rows(prepared)], key=lambda row: row.start or 0)
    rows += [ScheduledOperation(*key, None, None, None, None, "blocked") for key in work.blocked]
    ends = _job_ends(prepared, prepared.nodes["end"])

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
    work, fixed, ends = prepared.work, fixed_job_ends(prepared.fixed), open_ends.tolist()
    return {
        job.id: max([fixed.get(job.id, -NEVER), *(ends[number] for number in work.job_ends.get(job.id, ()))])
        for job in prepared.fixed.shop.jobs
        if job.id not in work.blocked_jobs
    }


def _planned_rows(prepared: Prepared) -> Iterator[ScheduledOperation]:
    graph, units, nodes = prepared.decoder.mode_graph, prepared.fixed.units, prepared.nodes
    prepared.decoder.latest_starts(nodes["end"])
    setup_starts = np.where(nodes["setup"] > 0, nodes["begin"], NEVER)
    for number, start in _setups_going_on(prepared):
        setup_starts[number] = start
    order, held = graph.order, graph.holds["unit"].tolist()
    columns = (
        nodes[field][order].tolist()
        for field in ("start", "end", "first_hold", "hold", "end_hold", "has_setters")
    )
    for number, setup_start, start, end, first, hold, last, has_setters in zip(
        order.tolist(), setup_starts[order].tolist(), *columns, strict=True
    ):
        each, place = prepared.work.operations[number], held[hold]
        resources = setters = units.ids(held[hold + 1 : last]) if last > hold + 1 else ()
        if has_setters or setup_start == NEVER:
            setters = units.ids(held[first:hold]) if setup_start != NEVER else ()
        yield ScheduledOperation(
            each.job.id,
            each.operation.id,
            units.owners[place].id,
            start,
            end,
            None if setup_start == NEVER else setup_start,
            "pinned" if each.pin else "planned",
            resources,
            setters,
            units.place_of(place) if each.options else None,
        )


def _setups_going_on(prepared: Prepared) -> Iterator[tuple[int, int]]:
    """The operations that are next on the place where their setup has begun, each with when it did."""
    problem, graph = prepared.problem, prepared.decoder.mode_graph
    for place, begun in prepared.fixed.setups_under_way.items():
        state = problem.machines[place]
        if (number := int(state.setup_operation)) == NONE:
            continue
        node = graph.nodes[number]
        if graph.holds[node.hold].previous == head_of(graph, place) and not has_setup_resources(node):
            own, family = graph.options[node.option].setup, problem.operations[number].family
            if setup_time(problem, state.owner, state.family, family, own):
                yield number, begun.start
