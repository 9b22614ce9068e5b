"""What becomes of a report that an earlier plan has already allowed for."""

from dataclasses import replace

from fjsp_daemon.planner.previous_plan import Placed, has_started
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.incomplete_reports import ReportCompleter
from fjsp_daemon.planner.worked_time import expected_end
from fjsp_daemon.shop_state import ProgressReport
from fjsp_solver import Progress


def as_guessed(report: ProgressReport, guess: Progress | None) -> ProgressReport:
    """Work that starts over elsewhere must not be taken as running on its new machine."""
    if guess is None or report.status != guess.status or report.reported_at != guess.reported_at:
        return report
    if report.machine not in (None, guess.machine) or report.start not in (None, guess.start):
        return report
    return replace(report, machine=guess.machine, start=guess.start)


def aged(
    report: ProgressReport,
    row: Placed | None,
    guess: Progress | None,
    completer: ReportCompleter,
    index: ShopIndex,
    now: int,
) -> ProgressReport | None:
    """What is left of a report after the last plan, which allowed for it, has been followed.

    If it stood for ever, one correction would stall a shop that otherwise reports nothing.
    """
    if row is None:
        return report
    if report.status == "open":
        return None
    if report.status == "setup":
        return None if row.start < now else report
    if (
        not has_started(row)
        or report.machine not in (None, row.machine)
        or report.start not in (None, row.start)
    ):
        started_over = row.start < now
        return None if started_over else report
    if report.remaining is None and as_guessed(report, guess).start == row.start:
        return report  # If the row is done, that is a missed end, which stands only while its proof does.
    if row.status == "done" or _has_run_out(completer.complete(report), row, index, now):
        return replace(report, status="done", end=row.end, remaining=None)
    return report


def _has_run_out(fact: Progress, row: Placed, index: ShopIndex, now: int) -> bool:
    if fact.remaining is None or row.end > now:
        return False
    # The solver rounds at each hand-over.
    return expected_end(index, fact, row.start, row.end + len(row.segments)) is not None
