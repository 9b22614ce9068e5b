"""Reads the rows of a plan.json. Unlike the CSV, it has exact ids and each row's place on its machine."""

import json
from functools import partial

from pydantic import BaseModel, ConfigDict, NonNegativeInt, ValidationError

from fjsp_daemon.errors import BadValue, InputError, refusal
from fjsp_daemon.formats.encoding import decode_text
from fjsp_daemon.formats.schedule_csv.reader import schedule_tick
from fjsp_daemon.formats.validation.locations import Problem, in_order, locate
from fjsp_daemon.formats.validation.model_errors import problem_of
from fjsp_daemon.formats.validation.shapes import model_shape
from fjsp_daemon.formats.yaml.documents import read_document
from fjsp_daemon.time.timescale import Timescale, Unit
from fjsp_solver import Schedule, ScheduledOperation, Segment, Status


class _Segment(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True, defer_build=True)

    start: str
    end: str
    resources: tuple[str, ...]


class _Row(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True, defer_build=True)

    job: str
    operation: str
    machine: str | None = None
    start: str | None = None
    end: str | None = None
    setup_start: str | None = None
    status: Status = "planned"
    resources: tuple[str, ...] = ()
    setup_resources: tuple[str, ...] = ()
    place: NonNegativeInt | None = None
    segments: tuple[_Segment, ...] = ()
    setup_segments: tuple[_Segment, ...] = ()


class _Rows(BaseModel):
    model_config = ConfigDict(defer_build=True)

    unit: Unit | None = None
    operations: list[_Row]


def read_plan_rows(name: str, data: bytes, timescale: Timescale, legacy_encoding: str) -> Schedule:
    text = decode_text(name, data, legacy_encoding=legacy_encoding).text
    try:
        plan = _Rows.model_validate(json.loads(text))
    except json.JSONDecodeError as error:
        raise refusal(name, error.lineno, f"this is not JSON: {error.msg}", "Is the file whole?") from error
    except ValidationError as error:
        raise _located(name, text, list(map(problem_of, error.errors(include_url=False)))) from error
    except (ValueError, RecursionError) as error:
        raise refusal(name, None, "this is no plan.json", "Give one that fjsp wrote.") from error
    schedule, problems = [], []
    for position, row in enumerate(plan.operations):
        try:
            schedule.append(_operation(row, timescale, plan.unit))
        except BadValue as bad:
            problems.append(Problem(("operations", position), bad.cause, bad.mend))
    if problems:
        raise _located(name, text, problems)
    return schedule


def _operation(row: _Row, timescale: Timescale, unit: Unit | None) -> ScheduledOperation:
    placement = row.machine, row.start, row.end
    if not any(placement):
        return ScheduledOperation(row.job, row.operation, None, None, None, status="blocked")
    if not all(placement):
        mend = "Give all three, or for blocked work none of them."
        raise BadValue("it lacks its machine, its start or its end", mend)
    tick = partial(schedule_tick, timescale=timescale, unit=unit)
    start, end, setup_start = (tick(text) if text else None for text in (row.start, row.end, row.setup_start))
    work, setup = (
        tuple(Segment(tick(each.start), tick(each.end), each.resources) for each in segments)
        for segments in (row.segments, row.setup_segments)
    )
    held = row.resources, row.setup_resources, row.place, work, setup
    return ScheduledOperation(row.job, row.operation, row.machine, start, end, setup_start, row.status, *held)


def _located(name: str, text: str, problems: list[Problem]) -> InputError:
    """JSON is YAML, whose slower parser keeps the lines."""
    root = read_document(name, text, model_shape(_Rows)).root
    return InputError(in_order(locate(name, root, problem) for problem in problems))
