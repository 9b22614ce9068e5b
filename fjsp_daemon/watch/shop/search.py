"""One search, on a thread of its own so that its shop can go on reading files."""

import threading
import time
from collections.abc import Callable

from fjsp_daemon.plan import Plan
from fjsp_daemon.watch.background import in_background
from fjsp_daemon.watch.shop.context import Context
from fjsp_solver import SearchState

Searcher = Callable[[threading.Event, Callable[[SearchState], None]], Plan]
"""Is given an event that cancels it, and a callback for its progress."""


class Search:
    def __init__(
        self, searcher: Searcher, context: Context, on_done: Callable[[], None], *, brief: bool
    ) -> None:
        """A brief search does not queue behind other shops' searches."""
        self.brief = brief
        self.progress_at = time.monotonic()
        self._context = context
        self._cancel = threading.Event()
        self._outcome = in_background("search", lambda: self._run(searcher), on_done)

    @property
    def done(self) -> bool:
        return self._outcome.done()

    @property
    def cancelled(self) -> bool:
        return self._cancel.is_set()

    def cancel(self) -> None:
        self._cancel.set()

    def result(self) -> Plan | None:
        """Waits for it, and raises what it raised. None if it was cancelled before its turn came."""
        return self._outcome.result()

    def cut_short(self) -> Plan | None:
        """The best so far, if there is one. Waits for it."""
        self.cancel()
        return None if self._outcome.exception() else self._outcome.result()

    def _run(self, searcher: Searcher) -> Plan | None:
        if self.brief:
            return searcher(self._cancel, self._note_progress)
        while not self._context.slots.take(self._context.config.concurrent_searches, timeout=0.1):
            if self._cancel.is_set():
                return None
            self.progress_at = time.monotonic()
        try:
            return searcher(self._cancel, self._note_progress)
        finally:
            self._context.slots.give_back()

    def _note_progress(self, state: SearchState) -> None:
        self.progress_at = time.monotonic()
