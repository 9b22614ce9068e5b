"""All that is done for one shop, as rounds of steps that each fail and recover by themselves."""

import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from fjsp_daemon.plan import Cause, Plan
from fjsp_daemon.publish.rejections import WAITING
from fjsp_daemon.time.timescale import DAY
from fjsp_daemon.watch.inbox.scanner import Delivery
from fjsp_daemon.watch.retries import Retries
from fjsp_daemon.watch.shop.context import Context
from fjsp_daemon.watch.shop.idle_search import IdleSearch
from fjsp_daemon.watch.shop.intake import Intake
from fjsp_daemon.watch.shop.plan_history import PlanHistory
from fjsp_daemon.watch.shop.replanning import Replanning
from fjsp_daemon.watch.shop.spreadsheets import Spreadsheets

if TYPE_CHECKING:
    from fjsp_daemon.watch.shop.adapters.intake import AdapterIntake
    from fjsp_daemon.watch.shop.adapters.outputs import AdapterOutputs

ADAPT, TAKE, REPAIR, SEARCH, SEARCH_ON, PUBLISH, TIDY = (
    "run an adapter",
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
        self._adapters: AdapterIntake | None = None
        self._outputs: AdapterOutputs | None = None
        unfinished = (
            self.history.latest is None or not self.history.latest.final or self.history.behind_outbox
        )
        if not self.intake.ledger.empty and (self.intake.causes or unfinished):
            self._replan(self.intake.causes or (Cause(summary="the daemon started"),))

    @property
    def busy(self) -> bool:
        """Whether a plan or one of its files is on its way, and has not failed."""
        adapting = self._adapters is not None and self._adapters.runs.busy and not self._retries.failing(TAKE)
        writing = self._spreadsheets.busy or (self._outputs is not None and self._outputs.busy)
        return adapting or self._plan_is_coming or writing

    @property
    def reasons(self) -> dict[str, str]:
        """For each rejected file."""
        return self.intake.reasons | (self._adapters.reasons if self._adapters else {})

    @property
    def failed_outputs(self) -> dict[str, str]:
        return (
            {f"make {name}": fault for name, fault in self._outputs.faults.items()} if self._outputs else {}
        )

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
        self._retries.attempt(ADAPT, self._start_adapters, at_once=bool(deliveries))
        if not self.planning.protected:
            self._retries.attempt(TAKE, self._take_files, at_once=bool(deliveries))
            # That may have judged a result, or changed the zone that the adapters go by.
            self._retries.attempt(ADAPT, self._start_adapters)
        self._refresh_if_old()
        self._retries.attempt(REPAIR, self.planning.make_interim_plan)
        self._retries.attempt(SEARCH_ON, self._idle_search.advance)
        self._publish()
        if self.history.behind_outbox and not (self.planning.busy or self.intake.ledger.empty):
            self._replan((Cause(summary="the outbox held a later revision"),))
            self._wake()
        if self._retries.may_try(SEARCH):
            self.planning.start_search()
        if self.history.offered is not None:
            self._spreadsheets.catch_up(self.history.offered, another_follows=self._plan_is_coming)
            self._write_outputs(self.history.offered)
        self._retries.attempt(TIDY, self._tidy)

    def close(self) -> None:
        self._idle_search.end()
        self._retries.attempt(SEARCH, self.planning.keep_best_so_far, at_once=True)
        if self._adapters is not None:
            self._adapters.runs.close()
        self._publish(at_once=True)
        self._spreadsheets.close()
        if self._outputs is not None:
            self._outputs.close()

    def _publish(self, *, at_once: bool = False) -> None:
        def publish() -> None:
            failures = self._retries.reasons(ADAPT, TAKE, REPAIR, SEARCH) | self.failed_outputs
            if self._adapters is not None and self._adapters.runs.waiting:
                failures[WAITING] = "\n".join(self._adapters.runs.waiting)
            self.history.publish(self.reasons, failures, self._write_ahead)

        self._retries.attempt(PUBLISH, publish, at_once=at_once)

    def _write_ahead(self, plan: Plan) -> None:
        self._spreadsheets.write_ahead(plan)
        if self._adapters is not None and self._outputs is not None:
            self._outputs.write_ahead(plan, self._adapters.outputs)

    def _write_outputs(self, plan: Plan) -> None:
        if self._adapters is not None and self._outputs is not None:
            self._outputs.catch_up(plan, self._adapters.outputs)
            self._publish()  # The report shows an output that has failed.

    def _start_adapters(self) -> None:
        if self._adapters is None and self._context.adapters:
            from fjsp_daemon.watch.shop.adapters.intake import AdapterIntake
            from fjsp_daemon.watch.shop.adapters.outputs import AdapterOutputs

            self._adapters = AdapterIntake(self.history.shop, self.intake, self._context, self._wake)
            self._outputs = AdapterOutputs(self.history.shop, self._context, self._retries, self._wake)
        if self._adapters is not None:
            self._adapters.start()

    def _finish_search(self) -> None:
        if self.planning.finish_search():
            self.intake.causes = ()
            if not self.planning.busy:
                self._idle_search.begin(self.intake.ledger.state())

    def _take_files(self) -> None:
        if self._encoding != self._context.config.legacy_encoding:
            self._encoding = self._context.config.legacy_encoding
            self.intake.try_rejected_again()
        if self._adapters is None and self._context.adapters:
            return  # Their exports must not be read as plain tables.
        if (self._adapters or self.intake).take(self._encoding, self.history.latest):
            self._replan(self.intake.causes)
        if self._adapters is not None and self._adapters.withdraw_superseded(
            self._encoding, self.history.latest
        ):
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
