"""Writes schedule.csv. It holds nothing that differs between two runs that found the same schedule."""

import csv
import io
import re
from functools import cache
from typing import Literal

from fjsp_daemon.plan import Plan

CsvDialect = Literal["standard", "excel-european"]

SCHEDULE_COLUMNS = ("job", "operation", "machine", "setup_start", "start", "end", "status")
JOB_COLUMNS = ("job_name", "quantity", "due")

# Text that already looks guarded is guarded again, so that taking one apostrophe off is always right.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")


def inert(text: str) -> str:
    """The text as a cell that no spreadsheet will run."""
    return f"'{text}" if _FORMULA.match(text) else text


def original_text(cell: str) -> str:
    """Undoes `inert`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def schedule_csv(plan: Plan, dialect: CsvDialect = "standard") -> bytes:
    separator, decimal_mark = (";", ",") if dialect == "excel-european" else (",", ".")

    @cache
    def instant(tick: int | None) -> str:
        return "" if tick is None else plan.timescale.text(tick).replace(".", decimal_mark)

    def number(value: float | None) -> str:
        return "" if value is None else f"{value:.15g}".replace(".", decimal_mark)

    about = {job.id: (inert(job.name or ""), number(job.quantity), instant(job.due)) for job in plan.jobs}
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator)
    writer.writerow(SCHEDULE_COLUMNS + JOB_COLUMNS)
    for row in plan.operations:
        ids = inert(row.job), inert(row.operation), inert(row.machine or "")
        times = instant(row.setup_start), instant(row.start), instant(row.end)
        writer.writerow((*ids, *times, row.status, *about[row.job]))
    # Excel takes a file without the byte-order mark for a legacy code page.
    return text.getvalue().encode("utf-8-sig", errors="replace")
