"""Tells systemd and Prometheus how the daemon is doing."""

import logging
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from fjsp_daemon.atomic_files import write_atomically
from fjsp_daemon.config import Config
from fjsp_daemon.watch.retries import Retries
from fjsp_daemon.watch.service.systemd import Notifier
from fjsp_daemon.watch.shop.thread import ShopStatus, ShopThread
from fjsp_daemon.wording import counted

log = logging.getLogger(__name__)

METRICS_SECONDS = 15.0
PINGS_PER_TIMEOUT = 3


class Availability(NamedTuple):
    inbox: bool
    outbox: bool
    state: bool


class Health:
    def __init__(self, notifier: Notifier) -> None:
        self._notifier = notifier
        self._retries = Retries("metrics")
        self._status = ""
        self._stalled: list[str] = []
        self._ping_at = 0.0
        self._metrics_at = 0.0
        self._measured: object = None

    def report(
        self, shops: Mapping[str, ShopThread], config: Config, up: Availability, *, compiling: bool
    ) -> float:
        """Returns the seconds until it must be called again."""
        # A stray file that has gone again leaves a thread with nothing to tell.
        statuses = [thread.status for name, thread in shops.items() if thread.status != ShopStatus(name)]
        self._note_stalls(
            [name for name, thread in shops.items() if thread.silent_seconds() > config.stall_seconds]
        )
        status = _status_line(statuses, self._stalled, up, compiling=compiling)
        if status != self._status:
            self._status = status
            self._notifier.send(STATUS=status)
        if (path := config.metrics_file) is not None:
            self._retries.attempt("write", lambda: self._write_metrics(path, statuses, up))
        return self._retries.seconds_to_retry(min(self._ping(), METRICS_SECONDS))

    def _note_stalls(self, stalled: list[str]) -> None:
        for shop in stalled:
            if shop not in self._stalled:
                log.error("%s: no progress for longer than stall_seconds", shop)
        self._stalled = stalled

    def _ping(self) -> float:
        """From the scanning thread, so a hung inbox silences the watchdog just as a hung shop does."""
        timeout, now = self._notifier.watchdog_seconds, time.monotonic()
        if timeout is None:
            return float("inf")
        if now >= self._ping_at:
            self._ping_at = now + timeout / PINGS_PER_TIMEOUT
            if not self._stalled:
                self._notifier.send(WATCHDOG=1)
        return self._ping_at - now

    def _write_metrics(self, path: Path, statuses: list[ShopStatus], up: Availability) -> None:
        from fjsp_daemon.watch.service.metrics import metrics_text

        if (path, statuses, up) != self._measured or time.monotonic() >= self._metrics_at:
            write_atomically(path, metrics_text(statuses, up._asdict()))
            self._measured, self._metrics_at = (path, statuses, up), time.monotonic() + METRICS_SECONDS


def _status_line(
    shops: Sequence[ShopStatus], stalled: list[str], up: Availability, *, compiling: bool
) -> str:
    parts = ["Preparing the solver" if compiling else f"Watching {counted(len(shops), 'shop')}"]
    if not up.inbox:
        parts.append("the inbox cannot be read")
    if not up.outbox:
        parts.append("the outbox cannot be written")
    if not up.state:
        parts.append("the state cannot be written")
    if rejected := sum(status.rejected for status in shops):
        parts.append(f"{counted(rejected, 'file')} rejected")
    groups = {
        "planning": [status.shop for status in shops if status.planning],
        "failing": [status.shop for status in shops if status.failing],
        "stalled": stalled,
    }
    for state, names in groups.items():
        if names:
            parts.append(f"{state}: {', '.join(names) if len(names) <= 3 else counted(len(names), 'shop')}")
    return "; ".join(parts)
