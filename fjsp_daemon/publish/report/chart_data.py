"""A plan as the page reads it (scripts/base/plan_model.js). Rows are lists, to keep the file small.

Trials store this form, so the page has a default for whatever an earlier release did not write.
"""

from collections.abc import Iterable

from fjsp_daemon.plan import Plan, PlannedJob
from fjsp_daemon.publish.analysis.lateness import LateJob
from fjsp_daemon.publish.analysis.outcome import Outcome
from fjsp_daemon.publish.analysis.placed import PlacedOperation
from fjsp_daemon.publish.analysis.summary import Analysis, analyse
from fjsp_daemon.publish.claims import claim
from fjsp_daemon.publish.report.zone_offsets import zone_offsets
from fjsp_solver import Operation, ScheduledOperation

# A plan made this soon after its `now` runs on the real clock, so the page may move its now line on.
_REAL_CLOCK_SECONDS = 15 * 60


def chart_data(plan: Plan, analysis: Analysis | None = None) -> dict[str, object]:
    analysis = analysis or analyse(plan)
    all_new = [change.kind for change in plan.changes] == ["added"] * len(plan.operations) != []
    return {
        "shop": plan.shop,
        "revision": plan.revision,
        "now": plan.now,
        "realClock": plan.timescale.dated and abs(plan.planned_at - plan.now) < _REAL_CLOCK_SECONDS,
        "clock": _clock(plan, analysis),
        "machines": _owners(analysis, analysis.index.machines),
        "resources": _owners(analysis, analysis.index.resources),
        "bottleneck": analysis.bottleneck,
        "jobs": [_job(job, analysis) for job in plan.jobs],
        "operations": _operations(plan, analysis),
        "allNew": all_new,
        "changes": [] if all_new else _changes(plan),
        "late": [_late_job(entry) for entry in analysis.late],
        "promises": [
            [job.id, job.on_time_chance, job.safe_end] for job in plan.jobs if job.safe_end is not None
        ],
        "atRisk": [each.job.id for each in analysis.outcome.at_risk],
        "reportedTimes": _reported_times(plan),
        "criticalPath": [link.operation.row for link in analysis.critical_path],
        "criticalWaits": [link[1:] for link in analysis.critical_path],
        "search": _search(plan, analysis.outcome),
    }


def _clock(plan: Plan, analysis: Analysis) -> dict[str, object]:
    scale = plan.timescale
    instants = [
        plan.now,
        analysis.index.finish,
        *(operation.taken_from for operation in analysis.index.placed),
    ]
    instants += [tick for job in plan.jobs for tick in (job.release, job.due) if tick is not None]
    return {
        "timezone": scale.timezone,
        "unit": scale.unit,
        "ticksPerUnit": scale.ticks_per_unit,
        "offsets": zone_offsets(scale, min(instants), max(instants)),
    }


def _owners(analysis: Analysis, names: Iterable[str]) -> list[dict[str, object]]:
    """Machines or resources."""
    index = analysis.index
    return [
        {
            "id": name,
            "name": (owner := index.owners[name]).name,
            "kind": index.resources[name].kind if name in index.resources else None,
            "capacity": owner.capacity,
            "closed": owner.closed,
            "downtime": [[outage.start, outage.end, outage.reason] for outage in owner.downtime],
            "busy": analysis.loads[name].busy,
            "utilisation": round(analysis.loads[name].utilisation, 4),
            "mostAtOnce": None if owner.capacity == 1 else index.timelines[name].most_at_once(index.now),
        }
        for name in names
    ]


def _job(job: PlannedJob, analysis: Analysis) -> list[object]:
    row = [job.id, job.name, job.quantity, job.release, job.due, job.weight, analysis.index.lateness(job)]
    return [*row, list(job.extra.items())] if job.extra else [*row]


def _operations(plan: Plan, analysis: Analysis) -> list[list[object]]:
    steps = {
        (job.id, step.id): (number, position, job, step)
        for number, job in enumerate(plan.jobs)
        for position, step in enumerate(job.operations)
    }
    placed = {operation.row: operation for operation in analysis.index.placed}
    rows = []
    for turn, r in enumerate(plan.operations):
        number, position, job, step = steps[r.key]
        row: list[object] = [number, r.operation, r.machine, r.setup_start, r.start, r.end, r.status]
        row += position, step.family
        if more := _step_facts(job, step) | _row_facts(r, placed.get(turn)):
            row.append(more)
        rows.append(row)
    return rows


def _step_facts(job: PlannedJob, step: Operation) -> dict[str, object]:
    """Only those that it has, which for most operations is none."""
    facts = {"follows": step.follows, "release": step.release, "transferQuantity": step.transfer_quantity}
    given: dict[str, object] = {key: value for key, value in facts.items() if value is not None}
    if details := job.details.get(step.id):
        extra = list(job.extra_of(step.id).items()) if details.extra else None
        more = {"name": details.name, "quantity": details.quantity, "extra": extra}
        more["quantityLeft"] = details.quantity_left
        given |= {key: value for key, value in more.items() if value is not None}
    return given


def _row_facts(row: ScheduledOperation, operation: PlacedOperation | None) -> dict[str, object]:
    facts: dict[str, object] = {} if row.place is None else {"place": row.place}
    if operation is None:
        return facts
    lists = {"resources": row.resources, "segments": row.segments, "setupSegments": row.setup_segments}
    facts |= {key: value for key, value in lists.items() if value}
    if operation.own_setters and operation.setup:
        facts["setters"] = row.setup_resources
    if operation.setup_end < operation.start:
        facts["setupEnd"] = operation.setup_end
    return facts


def _reported_times(plan: Plan) -> list[list[object]]:
    """Of the machines on which they differ steadily from the routing's, the furthest first."""
    times = [each for each in plan.experience.times if each.differ_steadily] if plan.experience else []
    times.sort(key=lambda each: -abs(each.mean - 1))
    return [[each.machine, each.count, round(each.mean, 3), round(each.variance**0.5, 3)] for each in times]


def _changes(plan: Plan) -> list[list[object]]:
    def before(old: ScheduledOperation) -> list[object]:
        resources = [old.resources, old.setup_resources, old.segments, old.setup_segments]
        return [old.machine, old.start, old.end, *(resources if any(resources) else ())]

    return [[c.kind, c.job, c.operation, c.before and before(c.before)] for c in plan.changes]


def _late_job(entry: LateJob) -> dict[str, object]:
    return {
        "job": entry.job.id,
        "since": entry.since,
        "end": entry.end,
        "earliestEnd": entry.job.earliest_end,
        "avoidable": entry.avoidable,
        "finished": entry.finished,
        "hasFixedWork": entry.has_fixed_work,
        "parts": entry.parts,
        "causes": [[entry.parts.index(part) for part in cause] for cause in entry.causes],
        "branch": entry.branch,
    }


def _search(plan: Plan, outcome: Outcome) -> dict[str, object]:
    return {
        "algorithm": plan.algorithm,
        "objective": plan.objective,
        "proven": claim(plan, outcome),
        "warmStart": plan.warm_start,
        "seconds": plan.search_seconds,
        "makespan": plan.makespan,
        "lowerBound": plan.lower_bound,
        "tardiness": plan.weighted_tardiness,
        "flowTime": plan.flow_time,
        "curve": [[round(point.seconds, 4), point.objective] for point in plan.convergence],
    }
