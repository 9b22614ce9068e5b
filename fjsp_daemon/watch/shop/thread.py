"""Each shop has a thread, so that a slow or failing one holds up no other."""

import threading
import time
from typing import NamedTuple

from fjsp_daemon.plan import Plan
from fjsp_daemon.watch.inbox.scanner import Delivery
from fjsp_daemon.watch.retries import Retries
from fjsp_daemon.watch.shop.context import Context
from fjsp_daemon.watch.shop.worker import ShopWorker

SCANS_PER_ROUND = 5
"""Unwoken, a shop only looks for deleted outputs, files readable again and an old plan, so it can be rare."""


class ShopStatus(NamedTuple):
    shop: str
    plan: Plan | None = None
    plans_made: int = 0
    rejected: int = 0
    planning: bool = False
    failing: bool = False


class ShopThread:
    def __init__(self, shop: str, context: Context, first: Delivery) -> None:
        self.status = ShopStatus(shop)
        self.idle = False
        """It has done all that it can for now."""
        self._context = context
        self._retries = Retries(shop)
        self._worker: ShopWorker | None = None
        self._deliveries = [first]
        self._deliveries_lock = threading.Lock()
        self._woken = threading.Event()
        self._stopping = False
        self._round_began: float | None = None
        self._thread = threading.Thread(target=self._run, name=f"shop {shop}", daemon=True)
        self._thread.start()

    def deliver(self, delivery: Delivery) -> None:
        with self._deliveries_lock:
            self._deliveries.append(delivery)
            self.idle = False
        self.wake()

    def wake(self) -> None:
        self._woken.set()

    def stop(self) -> None:
        self._stopping = True
        self.wake()

    def join(self) -> None:
        self._thread.join()

    def silent_seconds(self) -> float:
        """How long work under way has shown no progress."""
        search = self._worker.planning.search if self._worker else None
        signs = (self._round_began, None if search is None or search.done else search.progress_at)
        return max((time.monotonic() - sign for sign in signs if sign is not None), default=0.0)

    def _run(self) -> None:
        while not self._stopping:
            self._round_began = time.monotonic()
            self._retries.attempt("work", self._work)
            self._round_began = None
            self._update_status()
            rest = SCANS_PER_ROUND * self._context.config.scan_seconds
            self._woken.wait(self._retries.seconds_to_retry(rest))
            self._woken.clear()
        if self._worker is not None:
            self._worker.close()

    def _work(self) -> None:
        if self._worker is None:
            self._worker = ShopWorker(self.status.shop, self._context, self._retries, self.wake)
        with self._deliveries_lock:
            deliveries, self._deliveries = self._deliveries, []
        self._worker.work(deliveries)

    def _update_status(self) -> None:
        worker, before = self._worker, (self.status, self.idle)
        status = ShopStatus(self.status.shop, failing=bool(self._retries))
        if worker is not None:
            status = status._replace(
                failing=status.failing or bool(worker.failed_outputs),
                plan=worker.history.latest,
                plans_made=worker.history.plans_made,
                rejected=len(worker.reasons),
                planning=worker.planning.busy,
            )
        self.status = status
        with self._deliveries_lock:
            self.idle = worker is None or not (self._deliveries or worker.busy)
        if (self.status, self.idle) != before:
            self._context.report()
