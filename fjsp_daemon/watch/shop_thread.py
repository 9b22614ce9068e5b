"""Each shop has a thread, so that a slow or failing one holds up no other."""

import threading
import time
from typing import NamedTuple

from fjsp_daemon.plan import Plan
from fjsp_daemon.watch.context import Context
from fjsp_daemon.watch.scanner import Delivery
from fjsp_daemon.watch.setbacks import Setbacks
from fjsp_daemon.watch.shop_desk import ShopDesk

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
        self.at_rest = False
        """It has done all that it can for now."""
        self._context = context
        self._setbacks = Setbacks(shop)
        self._desk: ShopDesk | None = None
        self._mail = [first]
        self._mail_lock = threading.Lock()
        self._woken = threading.Event()
        self._stopping = False
        self._round_began: float | None = None
        self._thread = threading.Thread(target=self._run, name=f"shop {shop}", daemon=True)
        self._thread.start()

    def deliver(self, delivery: Delivery) -> None:
        with self._mail_lock:
            self._mail.append(delivery)
            self.at_rest = False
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
        search = self._desk.planning.search if self._desk else None
        signs = (self._round_began, None if search is None or search.done else search.progress_at)
        return max((time.monotonic() - sign for sign in signs if sign is not None), default=0.0)

    def _run(self) -> None:
        while not self._stopping:
            self._round_began = time.monotonic()
            self._setbacks.attempt("work", self._work)
            self._round_began = None
            self._update_status()
            rest = SCANS_PER_ROUND * self._context.config.scan_seconds
            self._woken.wait(self._setbacks.seconds_to_retry(rest))
            self._woken.clear()
        if self._desk is not None:
            self._desk.close()

    def _work(self) -> None:
        if self._desk is None:
            self._desk = ShopDesk(self.status.shop, self._context, self._setbacks, self.wake)
        with self._mail_lock:
            deliveries, self._mail = self._mail, []
        self._desk.work(deliveries)

    def _update_status(self) -> None:
        desk, before = self._desk, (self.status, self.at_rest)
        status = ShopStatus(self.status.shop, failing=bool(self._setbacks))
        if desk is not None:
            status = status._replace(
                plan=desk.book.latest,
                plans_made=desk.book.plans_made,
                rejected=len(desk.intake.reasons),
                planning=desk.planning.busy,
            )
        self.status = status
        with self._mail_lock:
            self.at_rest = desk is None or not (self._mail or desk.has_work_in_hand)
        if (self.status, self.at_rest) != before:
            self._context.report()
