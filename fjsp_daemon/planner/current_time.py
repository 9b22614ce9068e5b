"""What time it is in a shop. `wall` is the real clock, in seconds since 1970."""

import math

from fjsp_daemon.plan import Plan
from fjsp_daemon.planner.previous_plan import PreviousPlan, has_started, passed_time
from fjsp_daemon.shop_state import ShopState


def solve_now(state: ShopState, wall: float, given: int | None = None) -> int:
    """For a single run: the time asked for, else the files' `now`, else the real clock or 0."""
    if given is not None:
        return given
    if state.now is not None:
        return state.now
    return math.ceil(wall) if state.timescale.dated else 0


def daemon_now(state: ShopState, wall: float, published: Plan | None = None) -> int:
    """For a running shop, by its `clock`. A files clock that no file has set stands at its first plan."""
    if not state.timescale.dated:
        return solve_now(state, wall)
    if state.clock == "wall":
        return math.ceil(wall)
    if state.now is None and published is not None and published.timescale.dated:
        return published.now
    return solve_now(state, wall)


def steady_now(state: ShopState, now: int, last: PreviousPlan) -> int:
    """A clock may be put back, as when a typing error is mended, but not over work that has started."""
    if now >= last.now:
        return now
    reported = {(report.job, report.operation) for report in state.progress if report.status != "open"}
    passed = (
        passed_time(row)
        for row in last.placed.values()
        if has_started(row) and (state.tracking == "assumed" or row.key in reported)
    )
    return last.now if any(instant > now for instant in passed) else now
