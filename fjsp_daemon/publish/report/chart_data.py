"""A plan as the page reads it (scripts/base/plan_model.js). Rows are lists, to keep the file small."""

from collections.abc import Mapping

from fjsp_daemon.plan import Plan
from fjsp_daemon.publish.analysis.lateness import LateJob
from fjsp_daemon.publish.analysis.outcome import Outcome
from fjsp_daemon.publish.analysis.summary import Analysis, analyse
from fjsp_daemon.publish.claims import claim
from fjsp_daemon.publish.report.zone_offsets import zone_offsets

# A plan made this soon after its `now` runs on the real clock, so the page may move its now line on.
_REAL_CLOCK_SECONDS = 15 * 60


def chart_data(plan: Plan, analysis: Analysis | None = None) -> dict[str, object]:
    analysis = analysis or analyse(plan)
    jobs = {job.id: number for number, job in enumerate(plan.jobs)}
    all_new = [change.kind for change in plan.changes] == ["added"] * len(plan.operations) != []
    return {
        "shop": plan.shop,
        "revision": plan.revision,
        "now": plan.now,
        "realClock": plan.timescale.dated and abs(plan.planned_at - plan.now) < _REAL_CLOCK_SECONDS,
        "clock": _clock(plan, analysis),
        "machines": _machines(analysis),
        "bottleneck": analysis.bottleneck,
        "jobs": [
            [job.id, job.name, job.quantity, job.release, job.due, job.weight, analysis.index.lateness(job)]
            for job in plan.jobs
        ],
        "operations": _operations(plan, jobs),
        "allNew": all_new,
        "changes": [] if all_new else _changes(plan),
        "late": [_late_job(entry) for entry in analysis.late],
        "criticalPath": [operation.row for operation in analysis.critical_path],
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


def _machines(analysis: Analysis) -> list[dict[str, object]]:
    return [
        {
            "id": name,
            "closed": machine.closed,
            "downtime": [[outage.start, outage.end, outage.reason] for outage in machine.downtime],
            "busy": analysis.loads[name].busy,
            "utilisation": round(analysis.loads[name].utilisation, 4),
        }
        for name, machine in analysis.index.machines.items()
    ]


def _operations(plan: Plan, jobs: Mapping[str, int]) -> list[list[object]]:
    steps = {
        (job.id, step.id): (position, step.family)
        for job in plan.jobs
        for position, step in enumerate(job.operations)
    }
    return [
        [jobs[r.job], r.operation, r.machine, r.setup_start, r.start, r.end, r.status, *steps[r.key]]
        for r in plan.operations
    ]


def _changes(plan: Plan) -> list[list[object]]:
    return [
        [
            change.kind,
            change.job,
            change.operation,
            (old := change.before) and [old.machine, old.start, old.end],
        ]
        for change in plan.changes
    ]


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
