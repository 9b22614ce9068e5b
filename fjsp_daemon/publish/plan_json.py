"""plan.json: the plan for other programs. Keys may be added within a format, never changed."""

from collections import Counter
from datetime import UTC, datetime
from functools import cache
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field
from pydantic_core import to_json

from fjsp_daemon.plan import Plan, PlannedJob
from fjsp_daemon.time.timescale import Unit
from fjsp_solver import Objective, ScheduledOperation, Status

Length = int | float
Instant = int | float | str


class _Part(BaseModel):
    model_config = ConfigDict(defer_build=True)


class RowSegment(_Part):
    """A part of the work or of its setup that the same resources have. It may span closed time."""

    start: Instant
    end: Instant
    resources: list[str]


class Placement(_Part):
    """Instants are plain numbers, or ISO 8601 with offset. Blocked work has no machine and no times."""

    machine: str | None
    setup_start: Instant | None
    start: Instant | None
    end: Instant | None
    resources: list[str] = []
    setup_resources: list[str] = []
    segments: list[RowSegment] = Field([], description="Only where the work's operators change or leave it.")
    setup_segments: list[RowSegment] = Field([], description="Likewise for its setup.")


class _Ids(_Part):
    job: str
    operation: str


class Row(Placement, _Ids):
    """A row of schedule.csv, with its ids exactly as they were typed."""

    status: Status
    place: int | None = Field(None, description="From 0, on a machine with several but not unlimited places.")
    name: str | None = Field(None, description="The operation's.")
    quantity: float | None = Field(
        None, description="The pieces that it is planned for, if the files give any."
    )
    extra: dict[str, str] = Field({}, description="The job's, and over them the operation's own.")


class ChangeCounts(_Part):
    """Against the last final plan: moved to another machine or resource, or shifted in time only."""

    added: int = 0
    removed: int = 0
    moved: int = 0
    shifted: int = 0


class ChangedOperation(_Part):
    """How one operation differs from the last final plan, and where it was in that plan."""

    kind: Literal["added", "removed", "moved", "shifted"]
    job: str
    operation: str
    before: Placement | None


class PlanCause(_Part):
    """Why the shop was planned, and the file behind it if there is one."""

    summary: str
    file: str | None


class PlanFile(_Part):
    """A published plan. Lengths of time are in `unit`; the makespan counts from 0, or from a dated `now`."""

    format: Literal[1]
    shop: str
    revision: int
    final: bool
    planned_at: str
    causes: list[PlanCause]
    unit: Unit
    timezone: str | None
    now: Instant
    algorithm: str
    warm_start: bool
    search_seconds: float
    objective: Objective
    optimal: bool
    makespan: Length
    lower_bound: Length
    weighted_tardiness: Length
    flow_time: Length
    changes: ChangeCounts
    warnings: list[str]
    changed_operations: list[ChangedOperation]
    operations: list[Row]


def plan_json(plan: Plan) -> bytes:
    """Fits `PlanFile` without passing through it, which in a large plan would stall every other thread."""
    scale = plan.timescale

    @cache
    def instant(tick: int | None) -> Instant | None:
        if tick is None:
            return None
        return scale.text(tick) if scale.dated else scale.length(tick)

    def placement(row: ScheduledOperation) -> dict[str, object]:
        placed: dict[str, object] = {
            "machine": row.machine,
            "setup_start": instant(row.setup_start),
            "start": instant(row.start),
            "end": instant(row.end),
            "resources": row.resources,
            "setup_resources": row.setup_resources,
        }
        for key, segments in (("segments", row.segments), ("setup_segments", row.setup_segments)):
            if segments:
                placed[key] = [
                    {"start": instant(a), "end": instant(b), "resources": ids} for a, b, ids in segments
                ]
        return placed

    changed = [
        {"kind": c.kind, "job": c.job, "operation": c.operation, "before": c.before and placement(c.before)}
        for c in plan.changes
    ]
    jobs = {job.id: job for job in plan.jobs}
    rows = [
        {
            "job": row.job,
            "operation": row.operation,
            **placement(row),
            "status": row.status,
            "place": row.place,
            "name": jobs[row.job].name_of(row.operation),
            "quantity": _quantity(jobs[row.job], row.operation),
            "extra": jobs[row.job].extra_of(row.operation),
        }
        for row in plan.operations
    ]
    content = {**_head(plan, instant(plan.now)), "changed_operations": changed, "operations": rows}
    return to_json(content, indent=1) + b"\n"


def _quantity(job: PlannedJob, operation: str) -> int | float | None:
    details = job.details.get(operation)
    pieces = job.quantity if details is None or details.quantity is None else details.quantity
    return int(pieces) if pieces is not None and pieces == int(pieces) else pieces


def _head(plan: Plan, now: Instant | None) -> dict[str, object]:
    length = plan.timescale.length
    counts = Counter[str](change.kind for change in plan.changes)
    return {
        "format": 1,
        "shop": _encodable(plan.shop),
        "revision": plan.revision,
        "final": plan.final,
        "planned_at": datetime.fromtimestamp(plan.planned_at, UTC).isoformat(timespec="seconds"),
        "causes": [
            {"summary": _encodable(cause.summary), "file": cause.file and _encodable(cause.file)}
            for cause in plan.causes
        ],
        "unit": plan.timescale.unit,
        "timezone": plan.timescale.timezone,
        "now": now,
        "algorithm": plan.algorithm,
        "warm_start": plan.warm_start,
        "search_seconds": round(float(plan.search_seconds), 3),
        "objective": plan.objective,
        "optimal": plan.optimal,
        "makespan": length(plan.makespan),
        "lower_bound": length(plan.lower_bound),
        "weighted_tardiness": length(plan.weighted_tardiness),
        "flow_time": length(plan.flow_time),
        "changes": {kind: counts[kind] for kind in ChangeCounts.model_fields},
        "warnings": [_encodable(warning) for warning in plan.warnings],
    }


def _encodable(text: str) -> str:
    """Text that comes from a file's name may hold bytes that are not UTF-8."""
    return text.encode(errors="replace").decode()
