"""Keeps the main thread free for signals, so that a hung share or a compile cannot delay a stop."""

import logging
import signal
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue

from fjsp_daemon.watch.background import in_background

log = logging.getLogger(__name__)

STOP_SECONDS = 1.2
"""The rest of the promised two seconds is for a large shop to let go of the GIL, and the process to end."""
FINISHED = 0


@dataclass(frozen=True, slots=True)
class Requests:
    """What is asked of the service. `wake` is set along with either of the others."""

    stop: threading.Event = field(default_factory=threading.Event)
    reload: threading.Event = field(default_factory=threading.Event)
    wake: threading.Event = field(default_factory=threading.Event)


class Supervisor:
    def __init__(self) -> None:
        self.requests = Requests()
        # Unlike an event, a simple queue is safe to use from a signal handler.
        self._signals: SimpleQueue[int] = SimpleQueue()
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            signal.signal(number, lambda received, _frame: self._signals.put(received))

    def run(self, serve: Callable[[], int]) -> int:
        """Returns or raises as `serve` does, but returns 0 if it is slow to stop. Then exit at once."""
        outcome = in_background("service", serve, lambda: self._signals.put(FINISHED))
        deadline = float("inf")
        while not outcome.done():
            if time.monotonic() >= deadline:
                log.warning("Stopped with work under way; the next start takes it up")
                return 0
            received = self._next_signal(deadline)
            if received in (signal.SIGTERM, signal.SIGINT):
                deadline = min(deadline, time.monotonic() + STOP_SECONDS)
                self.requests.stop.set()
            elif received == signal.SIGHUP:
                self.requests.reload.set()
            if received is not None:
                self.requests.wake.set()
        return outcome.result()

    def _next_signal(self, deadline: float) -> int | None:
        # Waits are short because a signal that lands on another thread does not end them.
        try:
            return self._signals.get(timeout=max(0, min(0.1, deadline - time.monotonic())))
        except Empty:
            return None
