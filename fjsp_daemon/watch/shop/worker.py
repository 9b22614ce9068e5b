"""All that is done for one shop, as rounds of steps that each fail and recover by themselves."""

import time
from collections.abc import Callable, Sequence

from fjsp_daemon.plan import Cause
from fjsp_daemon.time.timescale import DAY
from fjsp_daemon.watch.inbox.scanner import Delivery
from fjsp_daemon.watch.retries import Retries
from fjsp_daemon.watch.shop.context import Context
from fjsp_daemon.watch.shop.idle_search import IdleSearch
from fjsp_daemon.watch.shop.intake import Intake
from fjsp_daemon.watch.shop.plan_history import PlanHistory
from fjsp_daemon.watch.shop.replanning import Replanning
from fjsp_daemon.watch.shop.spreadsheets import Spreadsheets

TAKE, REPAIR, SEARCH, SEARCH_ON, PUBLISH, TIDY = (
    "store new files",
    "repair the plan",
    "search",
    "search on after the final plan",
    "publish",
    "tidy the state",
)
TIDY_SECONDS = 3600


class ShopWorker:
    """Used by one thread."""

    def __init__(self, shop: str, context: Context, retries: Retries, wake: Callable[[], None]) -> None:
        self._context, self._retries, self._wake = context, retries, wake
        self._encoding = context.config.legacy_encoding
        self._tidy_at = 0.0
        self.intake = Intake(shop, context.inbox, context.store)
        self.history = PlanHistory(shop, context)
        self.planning = Replanning(self.history, context, wake)
        self._idle_search = IdleSearch(self.history, context, wake)
        self._spreadsheets = Spreadsheets(shop, context, retries, wake)
        unfinished = (
            self.history.latest is None or not self.history.latest.final or self.history.behind_outbox
        )
        if not self.intake.ledger.empty and (self.intake.causes or unfinished):
            self._replan(self.intake.causes or (Cause(summary="the daemon started"),))

    @property
    def busy(self) -> bool:
        """Whether a plan or its workbook is on its way, and has not failed."""
        return self._plan_is_coming or self._spreadsheets.busy

    @property
    def _plan_is_coming(self) -> bool:
        return self.planning.busy and not self._retries.failing(REPAIR, SEARCH)

    def work(self, deliveries: Sequence[Delivery]) -> None:
        for delivery in deliveries:
            self.intake.queue(delivery)
        search = self.planning.search
        if search is not None and search.done:
            self._retries.attempt(SEARCH, self._finish_search)
            self._publish()
        if not self.planning.protected:
            self._retries.attempt(TAKE, self._take_files, at_once=bool(deliveries))
        self._refresh_if_old()
        self._retries.attempt(REPAIR, self.planning.repair)
        self._retries.attempt(SEARCH_ON, self._idle_search.advance)
        self._publish()
        if self.history.behind_outbox and not (self.planning.busy or self.intake.ledger.empty):
            self._replan((Cause(summary="the outbox held a later revision"),))
            self._wake()
        if self._retries.may_try(SEARCH):
            self.planning.start_search()
        if self.history.offered is not None:
            self._spreadsheets.catch_up(self.history.offered, another_follows=self._plan_is_coming)
        self._retries.attempt(TIDY, self._tidy)

    def close(self) -> None:
        self._idle_search.end()
        self._retries.attempt(SEARCH, self.planning.keep_best_so_far, at_once=True)
        self._publish(at_once=True)

    def _publish(self, *, at_once: bool = False) -> None:
        def publish() -> None:
            failures = self._retries.reasons(TAKE, REPAIR, SEARCH)
            self.history.publish(self.intake.reasons, failures, self._spreadsheets.write_ahead)

        self._retries.attempt(PUBLISH, publish, at_once=at_once)

    def _finish_search(self) -> None:
        if self.planning.finish_search():
            self.intake.causes = ()
            if not self.planning.busy:
                self._idle_search.begin(self.intake.ledger.state())

    def _take_files(self) -> None:
        if self._encoding != self._context.config.legacy_encoding:
            self._encoding = self._context.config.legacy_encoding
            self.intake.try_rejected_again()
        if self.intake.take(self._encoding, self.history.latest):
            self._replan(self.intake.causes)

    def _replan(self, causes: tuple[Cause, ...]) -> None:
        self._idle_search.end()
        self._retries.forget(REPAIR, SEARCH)
        self.planning.changed(self.intake.ledger.state(), causes)

    def _refresh_if_old(self) -> None:
        minutes, plan = self._context.config.refresh_minutes, self.history.latest
        if (
            minutes is None
            or plan is None
            or self.planning.busy
            or self.intake.ledger.state().clock != "wall"
        ):
            return
        if time.time() - plan.planned_at >= 60 * minutes:
            self._replan((Cause(summary="time has passed"),))

    def _tidy(self) -> None:
        if self.intake.present is not None and time.monotonic() >= self._tidy_at:
            now = time.time()
            since = now - self._context.config.keep_days * DAY
            self._context.store.forget_absent_files(
                self.history.shop, self.intake.present, now=now, since=since
            )
            self._tidy_at = time.monotonic() + TIDY_SECONDS
