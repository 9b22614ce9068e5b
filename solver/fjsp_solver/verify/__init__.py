"""Checks any schedule against a shop. It shares no code with the search, so that it can catch its faults."""

from collections.abc import Callable, Set

from fjsp_solver.model import OperationKey, Shop
from fjsp_solver.schedule import Schedule
from fjsp_solver.verify.audit import Audit, Violation
from fjsp_solver.verify.jobs import check_jobs
from fjsp_solver.verify.machines import check_machines_and_resources
from fjsp_solver.verify.operations import check_work, match_rows
from fjsp_solver.verify.pins_and_frozen import check_frozen, check_pins
from fjsp_solver.verify.progress import check_progress
from fjsp_solver.verify.tools import find_moved_tools

__all__ = ["Violation", "verify"]


def verify(
    shop: Shop,
    schedule: Schedule,
    *,
    released: Set[OperationKey] = frozenset(),
    time_text: Callable[[int], str] = str,
) -> list[Violation]:
    """Every rule of the shop that the schedule breaks; an empty list means that it is valid.

    `released` names the operations whose pin was let go or which thawed, as `Result.released` does.
    `time_text` spells the instants in the messages.
    """
    audit = Audit(shop, released, time_text)
    match_rows(audit, schedule)
    check_progress(audit, released)
    check_work(audit)
    job_ready = check_jobs(audit)
    if audit.resources.tools:
        find_moved_tools(audit)
    queues = check_machines_and_resources(audit)
    check_pins(audit, released)
    check_frozen(audit, queues, job_ready)
    return audit.violations
