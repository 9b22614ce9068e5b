"""Which of the solver's waits a plan keeps. Each costs time and space, and the report explains only some."""

from fjsp_daemon.plan import OperationWaits
from fjsp_solver import OperationKey, Result, Shop, Wait

# In operations.
MOST_OF_LATE_JOBS = 500
MOST_AHEAD = 250


def kept_waits(shop: Shop, result: Result) -> tuple[OperationWaits, ...]:
    """Of the critical path, of the latest jobs, and of the work that those wait behind."""
    ends = {row.key: row.end for row in result.schedule if row.end is not None and row.status != "done"}
    kept: dict[OperationKey, tuple[Wait, ...]] = {}

    def keep(key: OperationKey) -> OperationKey | None:
        """Gives the work that it waits for last."""
        if (waits := result.waits.get(key)) is None:
            return None
        kept[key] = tuple(waits)
        return next((wait.behind for wait in reversed(waits) if wait.behind), None)

    def follow(*firsts: OperationKey | None) -> None:
        most = len(kept) + MOST_AHEAD
        for first in firsts:
            key = first
            while key is not None and key not in kept and len(kept) < most:
                key = keep(key)

    follow(max(ends, key=ends.__getitem__, default=None))
    follow(*[keep(key) for key in _of_late_jobs(shop, ends)[:MOST_OF_LATE_JOBS]])
    return tuple(OperationWaits(job=job, operation=step, waits=waits) for (job, step), waits in kept.items())


def _of_late_jobs(shop: Shop, ends: dict[OperationKey, int]) -> list[OperationKey]:
    """The latest job's first."""
    due = {job.id: job.due for job in shop.jobs if job.due is not None}
    late_by: dict[str, int] = {}
    for (job, _), end in ends.items():
        if job in due and end - due[job] > late_by.get(job, 0):
            late_by[job] = end - due[job]
    return sorted((key for key in ends if key[0] in late_by), key=lambda key: -late_by[key[0]])
