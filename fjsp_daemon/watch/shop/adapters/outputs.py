"""Keeps the outputs of a shop's adapters up to date. They are made beside its other work.

Another system imports them and acts on them, so an interim plan gets none.
"""

import logging
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from functools import partial
from typing import NamedTuple

from fjsp_daemon.adapters.messages import Query
from fjsp_daemon.adapters.outputs import Outputs, make_outputs
from fjsp_daemon.plan import Plan
from fjsp_daemon.watch.background import in_background
from fjsp_daemon.watch.retries import Retries
from fjsp_daemon.watch.shop.context import Context
from fjsp_daemon.watch.shop.spreadsheets import KeptFile
from fjsp_daemon.wording import describe_error

log = logging.getLogger(__name__)

AHEAD_SECONDS = 3.0
"""How long a final plan.json waits for the outputs, so that whoever waits for that file finds them too."""


class _Making(NamedTuple):
    version: object
    queries: Sequence[Query]
    outcome: Future[Outputs]
    cancel: threading.Event


class AdapterOutputs:
    def __init__(self, shop: str, context: Context, retries: Retries, wake: Callable[[], None]) -> None:
        self._shop, self._context, self._retries, self._wake = shop, context, retries, wake
        self._files: dict[str, KeptFile] = {}
        self._making: _Making | None = None
        self._made: object = None
        self.faults: dict[str, str] = {}
        """Why an output could not be made, by its name."""

    @property
    def busy(self) -> bool:
        return self._making is not None

    def write_ahead(self, plan: Plan, queries: Sequence[Query]) -> None:
        if plan.final:
            self.catch_up(plan, queries)
            if self._making is not None and wait([self._making.outcome], AHEAD_SECONDS).done:
                self.catch_up(plan, queries)

    def catch_up(self, plan: Plan, queries: Sequence[Query]) -> None:
        config = self._context.config
        version = plan.revision, config.csv, config.adapter_limits, tuple(queries)
        if self._making is not None and self._making.outcome.done():
            self._finish(self._making)
        if self._making is not None and self._making.version != version and plan.final:
            self.close()
        if not queries:
            self._files, self.faults, self._made = {}, {}, None
        elif plan.final and self._making is None and self._made != version:
            cancel = threading.Event()
            work = partial(make_outputs, queries, plan, config.csv, config.adapter_limits, cancel)
            self._making = _Making(version, queries, in_background("outputs", work, self._wake), cancel)
        for name, file in self._files.items():
            self._retries.attempt(f"write {name}", file.publish)

    def close(self) -> None:
        making, self._making = self._making, None
        if making is not None:
            making.cancel.set()
            wait([making.outcome])

    def _finish(self, making: _Making) -> None:
        self._making, self._made = None, making.version
        names = [query.name for query in making.queries]
        error = making.outcome.exception()
        files, faults = (
            Outputs({}, dict.fromkeys(names, describe_error(error))) if error else making.outcome.result()
        )
        for name, fault in faults.items():
            if fault != self.faults.get(name):
                log.error("%s: could not make %s: %s", self._shop, name, fault)
        self._retries.forget(*(f"write {name}" for name in self._files if name not in files))
        self.faults = faults
        self._files = {
            name: self._files.get(name) or KeptFile(self._shop, name, self._context) for name in files
        }
        for name, data in files.items():
            self._files[name].set(making.version, data)
            self._retries.attempt(f"write {name}", self._files[name].publish, at_once=True)
