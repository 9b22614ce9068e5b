"""What all of tracking asks of a report."""

from dataclasses import replace

from fjsp_daemon.shop_state import PartLeft, ProgressReport
from fjsp_solver import OperationKey, Progress


def key_of(report: ProgressReport | Progress) -> OperationKey:
    return report.job, report.operation


def tells_amount(report: ProgressReport) -> bool:
    """Whether it says how much of running work is left."""
    return report.status == "running" and (report.remaining is not None or report.pieces_left is not None)


def is_repeat(report: ProgressReport, stored: ProgressReport | None) -> bool:
    """Whether it is the one that a plan has stored, whatever has become of the routing's times since."""
    if stored is None or not (_same_pieces(report, stored) and is_same_part(report.part, stored.part)):
        return False
    derived = ("part", "pieces_left", "share_done", "left_before", "resources_inherited")
    return replace(report, **{name: getattr(stored, name) for name in derived}) == stored


def is_same_part(part: PartLeft | None, stored: PartLeft | None) -> bool:
    if part is None or stored is None:
        return part is stored
    same_rest = replace(part, pieces_left=stored.pieces_left, share_done=stored.share_done) == stored
    return same_rest and _same_pieces(part, stored)


def _same_pieces(one: ProgressReport | PartLeft, other: ProgressReport | PartLeft) -> bool:
    """An older plan has stored no share."""
    return one.pieces_left == other.pieces_left or one.share_done == other.share_done is not None
