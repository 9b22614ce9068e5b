"""What all of tracking asks of a report."""

from dataclasses import replace

from fjsp_daemon.shop_state import ProgressReport
from fjsp_solver import OperationKey, Progress


def key_of(report: ProgressReport | Progress) -> OperationKey:
    return report.job, report.operation


def tells_amount(report: ProgressReport) -> bool:
    """Whether it says how much of running work is left."""
    return report.status == "running" and (report.remaining is not None or report.pieces_left is not None)


def gist(report: ProgressReport) -> ProgressReport:
    """For comparing it with one that a plan has stored, which may lack these fields."""
    part = report.part and replace(report.part, share_done=None)
    return replace(report, part=part, share_done=None, resources_inherited=False)
