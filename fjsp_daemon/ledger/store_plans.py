"""The stored form of a plan. Every field is spelled out: to add or change one, raise FORMAT."""

import json
import zlib
from collections.abc import Iterable
from typing import Any

from fjsp_daemon.ledger.store_schema import StoreError
from fjsp_daemon.plan import (
    Cause,
    Change,
    JobFacts,
    Leftover,
    MachineFacts,
    Memory,
    OperationFacts,
    Outage,
    Plan,
)
from fjsp_daemon.shop_state import ProgressReport
from fjsp_daemon.timescale import Timescale
from fjsp_solver import Improvement, Pin, Progress, ScheduledOperation

FORMAT = 1
FIGURES = (
    *("shop", "revision", "final", "planned_at", "now", "objective", "makespan", "lower_bound"),
    *("weighted_tardiness", "flow_time", "optimal", "algorithm", "warm_start", "search_seconds"),
)
REPORT_FIELDS = ("job", "operation", "status", "machine", "start", "end", "remaining", "reported_at")
MEMORY_TABLES: dict[str, tuple[type, tuple[str, ...]]] = {
    "pins": (Pin, ("job", "operation", "machine", "start")),
    "heeded": (ProgressReport, REPORT_FIELDS),
    "leftovers": (Leftover, ("machine", "start", "family")),
    "guesses": (Progress, (*REPORT_FIELDS, "setup_start")),
}


def encode_plan(plan: Plan) -> bytes:
    document = {
        "format": FORMAT,
        **{name: getattr(plan, name) for name in FIGURES},
        "causes": _cause_rows(plan.causes),
        "timescale": [plan.timescale.unit, plan.timescale.timezone],
        "jobs": [_job_row(job) for job in plan.jobs],
        "machines": [_machine_row(machine) for machine in plan.machines],
        "operations": [_operation_row(row) for row in plan.operations],
        "changes": [
            [c.kind, c.job, c.operation, c.before and _operation_row(c.before)] for c in plan.changes
        ],
        "warnings": plan.warnings,
        "convergence": [[p.seconds, p.generation, p.objective, p.makespan] for p in plan.convergence],
        "memory": _memory_document(plan.memory),
    }
    return zlib.compress(json.dumps(document, separators=(",", ":")).encode())


def decode_plan(blob: bytes) -> Plan:
    document = json.loads(zlib.decompress(blob))
    if document["format"] > FORMAT:
        raise StoreError("it holds a plan written by a newer fjsp-daemon, so install that release again")
    unit, timezone = document["timescale"]
    return Plan(
        **{name: document[name] for name in FIGURES},
        causes=_causes(document["causes"]),
        timescale=Timescale(unit=unit, timezone=timezone),
        jobs=tuple(map(_job, document["jobs"])),
        machines=tuple(map(_machine, document["machines"])),
        operations=tuple(map(_operation, document["operations"])),
        changes=tuple(
            Change(kind=kind, job=job, operation=operation, before=_operation(before) if before else None)
            for kind, job, operation, before in document["changes"]
        ),
        warnings=tuple(document["warnings"]),
        convergence=tuple(Improvement(*point) for point in document["convergence"]),
        memory=_memory(document["memory"]),
    )


def encode_causes(causes: Iterable[Cause]) -> str:
    return json.dumps(_cause_rows(causes))


def decode_causes(text: str) -> tuple[Cause, ...]:
    return _causes(json.loads(text))


def _cause_rows(causes: Iterable[Cause]) -> list[Any]:
    return [[cause.summary, cause.file] for cause in causes]


def _causes(rows: list[Any]) -> tuple[Cause, ...]:
    return tuple(Cause(summary=summary, file=file) for summary, file in rows)


def _operation_row(row: ScheduledOperation) -> list[Any]:
    return [row.job, row.operation, row.machine, row.setup_start, row.start, row.end, row.status]


def _operation(row: list[Any]) -> ScheduledOperation:
    job, operation, machine, setup_start, start, end, status = row
    return ScheduledOperation(job, operation, machine, start, end, setup_start=setup_start, status=status)


def _job_row(job: JobFacts) -> list[Any]:
    routing = [
        [step.id, step.family, step.lag, step.after, dict(step.durations), step.interruptible]
        for step in job.operations
    ]
    return [job.id, job.name, job.quantity, job.release, job.due, job.weight, job.earliest_end, routing]


def _job(row: list[Any]) -> JobFacts:
    job, name, quantity, release, due, weight, earliest_end, routing = row
    operations = tuple(
        OperationFacts(
            id=step,
            family=family,
            lag=lag,
            after=tuple(after),
            durations=durations,
            interruptible=interruptible,
        )
        for step, family, lag, after, durations, interruptible in routing
    )
    return JobFacts(
        id=job,
        operations=operations,
        name=name,
        quantity=quantity,
        release=release,
        due=due,
        weight=weight,
        earliest_end=earliest_end,
    )


def _machine_row(machine: MachineFacts) -> list[Any]:
    downtime = [[outage.start, outage.end, outage.reason] for outage in machine.downtime]
    return [machine.id, machine.closed, downtime, machine.setup_digest]


def _machine(row: list[Any]) -> MachineFacts:
    machine, closed, downtime, setup_digest = row
    return MachineFacts(
        id=machine,
        closed=tuple((start, end) for start, end in closed),
        downtime=tuple(Outage(start=start, end=end, reason=reason) for start, end, reason in downtime),
        setup_digest=setup_digest,
    )


def _memory_document(memory: Memory) -> dict[str, Any]:
    return {
        "stability": memory.stability,
        "freeze": memory.freeze,
        "withdrawn": [_operation_row(row) for row in memory.withdrawn],
        **{
            name: [[getattr(entry, field) for field in fields] for entry in getattr(memory, name)]
            for name, (_, fields) in MEMORY_TABLES.items()
        },
    }


def _memory(document: dict[str, Any]) -> Memory:
    tables: dict[str, Any] = {
        name: tuple(kind(**dict(zip(fields, row, strict=True))) for row in document[name])
        for name, (kind, fields) in MEMORY_TABLES.items()
    }
    withdrawn = tuple(map(_operation, document["withdrawn"]))
    return Memory(stability=document["stability"], freeze=document["freeze"], withdrawn=withdrawn, **tables)
