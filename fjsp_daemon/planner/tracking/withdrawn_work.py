"""Started work whose job has left the shop, and may come back."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from fjsp_daemon.planner.previous_plan import Placed, PreviousPlan, has_started, placed_rows
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.reports import key_of
from fjsp_daemon.shop_state import ShopState
from fjsp_solver import OperationKey, Progress, ScheduledOperation

WITHDRAWN_ROWS_KEPT = 5000
"""Every plan carries them, so there has to be an end to it. Reported progress is kept by the ledger."""


def withdrawn_rows(
    index: ShopIndex, last: PreviousPlan, now: int, assumed: bool
) -> tuple[ScheduledOperation, ...]:
    """The started work of operations that are no longer in the shop, the most recently withdrawn last."""
    rows = [row for row in last.carry_over.withdrawn if row.key not in index.operations]
    shown = {row.key: row for row in last.rows if row.key not in index.operations}
    for row in last.placed.values():
        if row.key in shown and (has_started(row) or (assumed and row.start < now)):
            done = row.status == "done" or (assumed and row.end <= now)
            rows.append(replace(shown[row.key], status="done" if done else "running"))
    return tuple(rows[-WITHDRAWN_ROWS_KEPT:])


def known_rows(index: ShopIndex, last: PreviousPlan, now: int) -> Mapping[OperationKey, Placed]:
    """The last plan's rows for today's operations, and those of work that has come back, by start."""
    rows = [row for row in last.placed.values() if row.key in index.operations]
    back = placed_rows([row for row in last.carry_over.withdrawn if row.key in index.operations]).values()
    # Work that was withdrawn half done starts over if its machine has gone on to something else.
    begun = {
        (row.machine, row.place): row.begins
        for row in rows
        if row.begins < now and index.capacity(row.machine) is not None
    }
    rows += [
        row
        for row in back
        if row.status == "done" or begun.get((row.machine, row.place), row.start) <= row.start
    ]
    return {row.key: row for row in sorted(rows, key=lambda row: row.start)}


def past_work(state: ShopState, index: ShopIndex, last: PreviousPlan, now: int) -> Iterator[Progress]:
    """What has been on a machine but has no row for that, since it was withdrawn or paused."""
    for row in placed_rows(withdrawn_rows(index, last, now, state.tracking == "assumed")).values():
        yield row.as_fact(row.end, now)
    for report in state.progress:
        if (part := report.part) and part.begun and part.machine and part.start is not None:
            yield Progress(
                *key_of(report), "done", part.machine, part.start, end=part.start, resources=part.resources
            )
