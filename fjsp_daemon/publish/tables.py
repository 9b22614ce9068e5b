"""A plan as two typed tables, for jobs.csv, the workbook and an adapter's `outputs`."""

import csv
import io
from collections.abc import Callable
from datetime import datetime
from functools import cache
from typing import Literal, NamedTuple

from fjsp_daemon.formats.schedule_csv.writer import (
    FIXED_COLUMNS,
    CsvDialect,
    extra_headings,
    headings_beside,
    inert,
    job_quantity,
    marks_of,
    resource_cells,
)
from fjsp_daemon.plan import Plan
from fjsp_daemon.publish.analysis.outcome import job_ends
from fjsp_daemon.time.timescale import Timescale

Cell = str | int | float | datetime | None
"""None is an empty cell. A datetime is in the shop's zone."""
Kind = Literal["text", "number", "datetime"]

JOBS_COLUMNS = ("job", "start", "end", "due", "lateness", "status", "name")
PROMISE_COLUMNS = ("on_time_chance", "safe_end")
"""They come last, after those of `extra`, which thus stay where programs have always found them."""
_INSTANTS = ("setup_start", "start", "end", "due", "safe_end")
_NUMBERS = ("quantity", "lateness", "on_time_chance")


class Table(NamedTuple):
    columns: dict[str, Kind]
    """By heading, in order. The instants of a plain shop are numbers."""
    rows: list[tuple[Cell, ...]]


def plan_tables(plan: Plan) -> dict[str, Table]:
    """The columns and rows of schedule.csv and jobs.csv, with text exactly as it was typed."""
    return {"schedule": schedule_table(plan), "jobs": jobs_table(plan)}


def dated_columns() -> dict[str, dict[str, Kind]]:
    """Of both tables, in a dated shop without `extra`."""
    scale = Timescale(timezone="UTC")
    return {"schedule": _columns(scale, FIXED_COLUMNS, {}), "jobs": _job_columns(scale, {})}


def schedule_table(plan: Plan) -> Table:
    instant, headings = instants(plan.timescale), extra_headings(plan.jobs)
    jobs, rows = {job.id: job for job in plan.jobs}, list[tuple[Cell, ...]]()
    for row in plan.operations:
        job = jobs[row.job]
        times = instant(row.setup_start), instant(row.start), instant(row.end)
        about = job.name, job_quantity(job, row.operation), instant(job.due), job.name_of(row.operation)
        lists = (cell or None for cell in resource_cells(row, plan.now, plan.timescale.text))
        extra = map(job.extra_of(row.operation).get, headings)
        rows.append((row.job, row.operation, row.machine, *times, row.status, *about, *lists, *extra))
    return Table(_columns(plan.timescale, FIXED_COLUMNS, headings), rows)


def jobs_table(plan: Plan) -> Table:
    """In the shop's order, so that a job keeps its row from plan to plan."""
    instant, ends = instants(plan.timescale), job_ends(plan)
    headings = headings_beside(
        (*JOBS_COLUMNS, *PROMISE_COLUMNS), {key for job in plan.jobs for key in job.extra}
    )
    starts = {row.job: row.start for row in reversed(plan.operations) if row.start is not None}
    for part in plan.earlier_parts:
        starts[part.job] = min(part.start or 0, starts.get(part.job, plan.now))
    begun = {row.job for row in plan.operations if row.status in ("running", "done")}
    rows: list[tuple[Cell, ...]] = []
    for job in plan.jobs:
        if (ending := ends.get(job.id)) is None:
            end, lateness, status = None, None, "blocked"
        else:
            end = ending.end
            lateness = None if job.due is None else plan.timescale.length(ending.late_by)
            status = "done" if ending.finished else "running" if job.id in begun else "planned"
        times = instant(starts.get(job.id)), instant(end), instant(job.due)
        promise = job.on_time_chance, instant(job.safe_end)
        rows.append((job.id, *times, lateness, status, job.name, *map(job.extra.get, headings), *promise))
    return Table(_job_columns(plan.timescale, headings), rows)


def jobs_csv(plan: Plan, dialect: CsvDialect = "standard") -> bytes:
    """Spelt like schedule.csv."""
    table, (separator, decimal_mark) = jobs_table(plan), marks_of(dialect)

    def spelt(cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return inert(cell or "")
        return cell.isoformat() if isinstance(cell, datetime) else f"{cell:.15g}".replace(".", decimal_mark)

    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(map(spelt, row) for row in (table.columns, *table.rows))
    return text.getvalue().encode("utf-8-sig", errors="replace")


def instants(scale: Timescale) -> Callable[[int | None], Cell]:
    """Makes cells of ticks."""

    @cache
    def instant(tick: int | None) -> Cell:
        if tick is None:
            return None
        return scale.moment(tick) if scale.dated else scale.length(tick)

    return instant


def _job_columns(scale: Timescale, extra: dict[str, str]) -> dict[str, Kind]:
    return _columns(scale, JOBS_COLUMNS, extra) | _columns(scale, PROMISE_COLUMNS, {})


def _columns(scale: Timescale, fixed: tuple[str, ...], extra: dict[str, str]) -> dict[str, Kind]:
    instant: Kind = "datetime" if scale.dated else "number"
    columns: dict[str, Kind] = {
        name: instant if name in _INSTANTS else "number" if name in _NUMBERS else "text" for name in fixed
    }
    return columns | dict.fromkeys(extra.values(), "text")
