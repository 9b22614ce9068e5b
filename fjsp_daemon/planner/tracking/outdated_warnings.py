"""The files' warnings that time or finished work has settled. The ledger knows of neither."""

from collections.abc import Iterable
from dataclasses import replace

from fjsp_daemon.shop_state import ShopState
from fjsp_solver import Progress


def without_outdated_warnings(state: ShopState, progress: Iterable[Progress], now: int) -> ShopState:
    if not state.warnings_until:
        return state
    done = {(fact.job, fact.operation) for fact in progress if fact.status == "done"}
    outdated = {
        text
        for text, end in state.warnings_until.items()
        if (end <= now if isinstance(end, int) else end in done)
    }
    return replace(
        state,
        warnings=tuple(text for text in state.warnings if text not in outdated),
        urgent_warnings=tuple(text for text in state.urgent_warnings if text not in outdated),
    )
