"""After a final plan, a shop searches on at low priority for as long as nothing changes."""

import logging
import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace

from fjsp_daemon.plan import Cause, Plan
from fjsp_daemon.planner import Found, PlanHeader, assess, daemon_now, search_further
from fjsp_daemon.shop_state import ShopState
from fjsp_daemon.watch.background import in_background
from fjsp_daemon.watch.shop.context import Context
from fjsp_daemon.watch.shop.plan_history import PlanHistory

log = logging.getLogger(__name__)

ROUND_SECONDS = 60.0
"""A long search is made in rounds, so that it keeps up with the clock and its gains are published early."""
LOWEST_PRIORITY = 19
CAUSE = Cause(summary="a longer search found a better plan")


class IdleSearch:
    """It takes no search slot, and nothing ever waits for it: at its priority, that could take long."""

    def __init__(self, history: PlanHistory, context: Context, wake: Callable[[], None]) -> None:
        self._history, self._context, self._wake = history, context, wake
        self._state: ShopState | None = None
        self._round: Future[Found] | None = None
        self._cancel = threading.Event()
        self._best: Plan | None = None
        self._rounds, self._began = 0, 0.0

    def begin(self, state: ShopState) -> None:
        self.end()
        self._state, self._rounds, self._began = state, 0, time.monotonic()

    def end(self) -> None:
        self._cancel.set()
        self._state = self._round = self._best = None

    def advance(self) -> None:
        """Records what a finished round has found, and starts the next. After a failure it is over."""
        try:
            self._advance()
        except Exception:
            self.end()
            raise

    def _advance(self) -> None:
        config, published = self._context.config, self._history.latest
        if self._state is None or published is None or not config.idle_search_seconds:
            self.end()
            return
        if self._round is not None:
            if not self._round.done():
                return
            self._best, better = self._round.result()
            if better is not None:
                self._history.record(better)
        seconds = self._began + config.idle_search_seconds - time.monotonic()
        too_short = self._rounds and seconds < ROUND_SECONDS / 10
        if seconds <= 0 or too_short or (self._best or published).optimal:
            log.debug("%s: the idle search is over", self._history.shop)
            self.end()
        else:
            self._start_round(self._state, min(seconds, ROUND_SECONDS))

    def _start_round(self, state: ShopState, seconds: float) -> None:
        self._rounds += 1
        self._cancel = cancel = threading.Event()
        usual, published, head_start = self._context.config.search, self._history.latest, self._best
        settings = replace(usual, time_limit=seconds, iterations=None, seed=usual.seed + self._rounds)
        header = PlanHeader(shop=self._history.shop, causes=(CAUSE,))

        def search() -> Found:
            _lower_priority()
            return search_further(
                lambda: assess(state, daemon_now(state, time.time(), published), published=published),
                header,
                settings,
                head_start=head_start,
                cancel=cancel,
            )

        self._round = in_background("idle search", search, self._wake)


def _lower_priority() -> None:
    """Of this thread and those that it starts. Raising it again would take privileges, so they just end."""
    if sys.platform == "linux":  # Elsewhere a priority belongs to the whole process.
        try:
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), LOWEST_PRIORITY)
        except OSError as error:
            log.warning("The idle search runs at normal priority: %s", error.strerror)
