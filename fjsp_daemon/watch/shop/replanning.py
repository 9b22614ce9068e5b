"""What follows a change in one shop: an interim plan at once, then the searched one."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace

from fjsp_daemon.config import DEFAULT_TIME_LIMIT
from fjsp_daemon.plan import Cause, Plan
from fjsp_daemon.planner import PlanHeader, Situation, assess, daemon_now, interim_plan, search_plan
from fjsp_daemon.shop_state import ShopState
from fjsp_daemon.watch.shop.context import Context
from fjsp_daemon.watch.shop.plan_history import PlanHistory
from fjsp_daemon.watch.shop.search import Search
from fjsp_solver import SearchState

BRIEF_SECONDS = 0.3
"""Of the search that no file may cut short, which gets a steady stream its final plans.

No longer than a file takes to settle, so that one dropped meanwhile is hardly held up."""
STALE_SECONDS = 5.0
"""A search that starts this long after its interim plan reads the clock again."""


class Replanning:
    """Each step does nothing unless it is due, and can be repeated if it raises."""

    def __init__(self, history: PlanHistory, context: Context, wake: Callable[[], None]) -> None:
        self._history, self._context, self._wake = history, context, wake
        self._header = PlanHeader(shop=history.shop)
        self._changed: ShopState | None = None
        self._to_search: Situation | None = None
        self._interim: Plan | None = None
        self._assessed_at = 0.0
        self._cut_since: float | None = None
        """When the first search began that was cut short since the last final plan."""
        self._head_start: Plan | None = None
        self.search: Search | None = None

    @property
    def busy(self) -> bool:
        return self._changed is not None or self._to_search is not None

    @property
    def protected(self) -> bool:
        """Whether new files must wait a moment."""
        search = self.search
        return search is not None and search.brief and not (search.done or search.cancelled)

    def changed(self, state: ShopState, causes: tuple[Cause, ...]) -> None:
        """Only the next search waits for the present one to stop, which a plug-in may be slow to do."""
        if self.search is not None:
            self.search.cancel()
            self._cut_since = self._cut_since or self._assessed_at
        self._header = replace(self._header, causes=causes)
        self._changed, self._to_search, self._interim = state, None, None

    def make_interim_plan(self) -> None:
        if self._changed is None or not self._context.compiled.is_set():
            return
        situation = _assess(self._changed, self._history.latest, self._history.final)
        interim = interim_plan(situation, self._header, self._context.config.search)
        self._history.record(interim)
        self._changed, self._to_search, self._interim = None, situation, interim
        self._assessed_at = time.monotonic()

    def start_search(self) -> None:
        if self.search is not None and self.search.cancelled and self.search.done:
            self._head_start, self.search = self.search.cut_short() or self._head_start, None
        if self._to_search is None or self.search is not None:
            return
        settings = self._context.config.search
        limit = settings.time_limit
        patience = DEFAULT_TIME_LIMIT if limit is None else limit
        brief = self._cut_since is not None and time.monotonic() - self._cut_since >= patience
        if brief:
            settings = replace(settings, time_limit=min(patience, BRIEF_SECONDS))
        planned, header, interim, head_start = self._to_search, self._header, self._interim, self._head_start
        latest, stale_at = self._history.latest, self._assessed_at + STALE_SECONDS

        def searcher(cancel: threading.Event, on_progress: Callable[[SearchState], None]) -> Plan:
            stale = planned.state.clock == "wall" and time.monotonic() > stale_at
            return search_plan(
                _assess(planned.given, latest, planned.final.plan) if stale else planned,
                header,
                settings,
                interim=None if stale else interim,
                head_start=head_start,
                cancel=cancel,
                on_progress=on_progress,
            )

        self.search = Search(searcher, self._context, self._wake, brief=brief)

    def finish_search(self) -> bool:
        """Whether there is a new final plan. A failed search is started again; a failed save is not lost."""
        search, situation = self.search, self._to_search
        if search is None or situation is None or search.cancelled or not search.done:
            return False
        self.search = None
        plan = search.result()
        if plan is None:
            return False
        self.search = search
        self._history.record(plan)
        self.search = self._to_search = self._interim = self._head_start = self._cut_since = None
        if search.brief and self._worth_a_full_search(plan):
            # Not passed as final, or the planner would see that nothing has changed and not search.
            self._to_search = _assess(situation.given, self._history.latest, replace(plan, final=False))
            self._assessed_at = time.monotonic()
        return True

    def keep_best_so_far(self) -> None:
        """It is not final, so the next start carries the search on from it."""
        search = self.search
        if search is not None and not search.cancelled and (plan := search.cut_short()) is not None:
            self._history.record(plan)

    def _worth_a_full_search(self, plan: Plan) -> bool:
        limit = self._context.config.search.time_limit
        ran_out_of_time = plan.search_seconds > BRIEF_SECONDS / 2
        return ran_out_of_time and (limit is None or limit > BRIEF_SECONDS)


def _assess(state: ShopState, latest: Plan | None, final: Plan | None) -> Situation:
    return assess(state, daemon_now(state, time.time(), latest), published=latest, final=final)
