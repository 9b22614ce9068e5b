"""Leads a shop's exports to its adapters, and their results into its ledger with its other files."""

import threading
import time
from collections.abc import Callable
from functools import partial

from fjsp_daemon.adapters.adapter import is_result
from fjsp_daemon.adapters.messages import Query
from fjsp_daemon.formats.excerpts import file_of
from fjsp_daemon.formats.shop_file import ShopFile
from fjsp_daemon.formats.validation.tree import Pairs
from fjsp_daemon.ledger import IncomingFile
from fjsp_daemon.plan import Plan
from fjsp_daemon.time.zones import host_zone
from fjsp_daemon.watch.shop.adapters.runs import AdapterRuns, Run
from fjsp_daemon.watch.shop.context import Context
from fjsp_daemon.watch.shop.intake import Derived, Intake

HOLD_SECONDS = 5.0
"""How long files that came with an export wait for its adapter, so that the shop is planned once."""


class AdapterIntake:
    def __init__(self, shop: str, intake: Intake, context: Context, wake: Callable[[], None]) -> None:
        self._intake, self._context, self._wake = intake, context, wake
        self.runs = AdapterRuns(shop, context, wake)
        self._held_since: float | None = None
        self._config = context.config
        self._host_zone = host_zone() or "UTC"
        intake.set_aside(self.runs.claims)

    @property
    def reasons(self) -> dict[str, str]:
        return self.runs.exports.reasons(self.runs.adapters)

    @property
    def outputs(self) -> list[Query]:
        """Of the adapters whose results the shop has, and of those that have only outputs."""
        ledger = self._intake.ledger
        names = {file.name for file in ledger.files} | ledger.retained.forgotten_files.keys()
        used = (adapter for adapter in self.runs.adapters if adapter.name in names or not adapter.sources)
        return [query for adapter in used for query in adapter.outputs]

    def start(self) -> None:
        """Stores the exports that have arrived, and starts the adapters that are due."""
        intake, runs = self._intake, self.runs
        if self._config is not self._context.config:
            self._config = self._context.config
            runs.try_again()
        if runs.adapters != self._context.adapters:
            runs.adapters = self._context.adapters
            intake.set_aside(runs.claims)
        for file, arrival in intake.new_claimed_files():
            runs.exports.queue(file, arrival)
        runs.exports.note_present(intake.present)
        was_running = runs.running
        runs.advance(intake.ledger.state().timescale.timezone or self._host_zone)
        if runs.running and not was_running:
            self._held_since = time.time()
            timer = threading.Timer(HOLD_SECONDS + 0.01, self._wake)
            timer.daemon = True
            timer.start()

    def take(self, encoding: str, published: Plan | None) -> bool:
        """Like `Intake.take`."""
        intake, since = self._intake, self._held_since
        if self.runs.adapters != self._context.adapters:  # A reload came within this round.
            self.start()
        if (
            self.runs.running
            and since is not None
            and intake.last_arrival <= since <= time.time() < since + HOLD_SECONDS
        ):
            return False
        return intake.take(encoding, published, [self._derived(run) for run in self.runs.results()])

    def withdraw_superseded(self, encoding: str, published: Plan | None) -> bool:
        """Empties the files that a first result takes the place of. Returns whether the shop changed.

        They are exports that were read as plain tables, and the results of adapters that are gone.
        """
        if not self.runs.first_accepted:
            return False
        names = {file.name for file in self._intake.ledger.files if file.content.model_fields_set}
        current = {adapter.name for adapter in self.runs.adapters}
        emptied = [
            Derived(
                IncomingFile(name, b"{}", time.time(), reader=partial(_nothing, name)),
                name,
                True,
                lambda _: None,
            )
            for name in sorted(names - current)
            if is_result(name) or any(adapter.claims(name) for adapter in self.runs.first_accepted)
        ]
        changed = bool(emptied) and self._intake.take(encoding, published, emptied)
        self.runs.first_accepted.clear()
        for name in self.runs.exports.runs.keys() - current:
            del self.runs.exports.runs[name]
        return changed

    def _derived(self, run: Run) -> Derived:
        name, news, arrival = run.adapter.name, self.runs.news(run), run.arrival
        orders = {file.name: file.rank.order for file in self._intake.ledger.files}
        # A result counts from the arrival of its exports, however late it is made.
        if not news and name in orders:
            file = run.outcome.result().incoming(orders[name], retry=True)
        else:
            late = any(order > arrival for other, order in orders.items() if other != name)
            file = run.outcome.result().incoming(arrival, retry=late)
        return Derived(file, ", ".join(news) or name, not run.judged, partial(self.runs.judge, run))


def _nothing(name: str, _date_order: object) -> ShopFile:
    return file_of(name, Pairs(1))
