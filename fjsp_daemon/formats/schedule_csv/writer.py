"""Writes schedule.csv. It holds nothing that differs between two runs that found the same schedule."""

import csv
import io
import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import Literal

from fjsp_daemon.formats.schedule_csv.rows import LIST_SEPARATOR, folded_heading
from fjsp_daemon.formats.schedule_csv.segments import later_resources, segments_cell
from fjsp_daemon.plan import Plan, PlannedJob
from fjsp_solver import ScheduledOperation

CsvDialect = Literal["standard", "excel-european"]

SCHEDULE_COLUMNS = ("job", "operation", "machine", "setup_start", "start", "end", "status")
JOB_COLUMNS = ("job_name", "quantity", "due")
RESOURCE_COLUMNS = ("resources", "setup_resources", "later_resources", "work_segments", "setup_segments")
FIXED_COLUMNS = (*SCHEDULE_COLUMNS, *JOB_COLUMNS, "operation_name", *RESOURCE_COLUMNS)

# Text that already looks guarded is guarded again, so that taking one apostrophe off is always right.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")


def inert(text: str) -> str:
    """The text as a cell that no spreadsheet will run."""
    return f"'{text}" if _FORMULA.match(text) else text


def original_text(cell: str) -> str:
    """Undoes `inert`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def extra_headings(jobs: Iterable[PlannedJob]) -> dict[str, str]:
    keys = {
        key
        for job in jobs
        for extra in (job.extra, *(each.extra for each in job.details.values()))
        for key in extra
    }
    return headings_beside(FIXED_COLUMNS, keys)


def headings_beside(columns: Iterable[str], keys: set[str]) -> dict[str, str]:
    """By key, in alphabetical order, so that columns do not change places as jobs come and go."""
    fixed, taken, headings = set(map(folded_heading, columns)), set(keys), {}
    for key in sorted(keys, key=lambda key: (key.casefold(), key)):
        heading = key
        if folded_heading(key) in fixed:
            while heading in taken:
                heading = f"extra_{heading}"
            taken.add(heading)
        headings[key] = heading
    return headings


def marks_of(dialect: CsvDialect) -> tuple[str, str]:
    """The separator and the decimal mark."""
    return (";", ",") if dialect == "excel-european" else (",", ".")


def job_quantity(job: PlannedJob, operation: str) -> float | None:
    """As much of it as reaches this operation."""
    details = job.details.get(operation)
    return job.quantity if details is None or details.job_quantity is None else details.job_quantity


def resource_cells(row: ScheduledOperation, now: int, instant: Callable[[int], str]) -> tuple[str, ...]:
    """For `RESOURCE_COLUMNS`."""
    held = LIST_SEPARATOR.join(row.resources), LIST_SEPARATOR.join(row.setup_resources)
    if not (row.segments or row.setup_segments):
        return *held, "", "", ""
    later = LIST_SEPARATOR.join(later_resources(row, now))
    return *held, later, segments_cell(row.segments, instant), segments_cell(row.setup_segments, instant)


def schedule_csv(plan: Plan, dialect: CsvDialect = "standard") -> bytes:
    separator, decimal_mark = marks_of(dialect)

    @cache
    def instant(tick: int | None) -> str:
        return "" if tick is None else plan.timescale.text(tick).replace(".", decimal_mark)

    @cache
    def number(value: float | None) -> str:
        return "" if value is None else f"{value:.15g}".replace(".", decimal_mark)

    jobs, headings = {job.id: job for job in plan.jobs}, extra_headings(plan.jobs)
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator)
    writer.writerow((*FIXED_COLUMNS, *map(inert, headings.values())))
    for row in plan.operations:
        ids = inert(row.job), inert(row.operation), inert(row.machine or "")
        times = instant(row.setup_start), instant(row.start), instant(row.end)
        job = jobs[row.job]
        about = inert(job.name or ""), number(job_quantity(job, row.operation)), instant(job.due)
        extra = job.extra_of(row.operation)
        texts = (
            job.name_of(row.operation) or "",
            *resource_cells(row, plan.now, instant),
            *(extra.get(key, "") for key in headings),
        )
        writer.writerow((*ids, *times, row.status, *about, *(cell and inert(cell) for cell in texts)))
    # Excel takes a file without the byte-order mark for a legacy code page.
    return text.getvalue().encode("utf-8-sig", errors="replace")
