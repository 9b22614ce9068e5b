"""schedule.xlsx: the schedule, the jobs, and a dispatch list to print."""

from collections.abc import Generator
from io import BytesIO
from typing import BinaryIO

from fjsp_daemon.plan import Plan


def schedule_workbook(plan: Plan) -> bytes:
    target = BytesIO()
    for _ in write_workbook(plan, target):
        pass
    return target.getvalue()


def write_workbook(plan: Plan, target: BinaryIO) -> Generator[None, None, None]:
    """Yields after each row, so that the caller can attend to something else meanwhile."""
    from fjsp_daemon.publish.workbook.sheets import plan_sheets
    from fjsp_daemon.publish.workbook.xlsx import write_sheets  # Loads XlsxWriter.

    yield from write_sheets(plan, plan_sheets(plan), target)
