"""Tells the ledger what has started and finished, which under assumed tracking only the plans know."""

from collections.abc import Callable, Sequence

from fjsp_daemon.plan import Plan
from fjsp_daemon.planner.current_time import daemon_now
from fjsp_daemon.planner.situation import assess
from fjsp_daemon.shop_state import ShopState
from fjsp_solver import Progress


def tracker_for(published: Plan | None, wall: float) -> Callable[[ShopState], Sequence[Progress]]:
    def progress(state: ShopState) -> Sequence[Progress]:
        if published is None:
            return ()
        return assess(state, daemon_now(state, wall, published), published=published).shop.progress

    return progress
