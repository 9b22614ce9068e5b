"""Runs the adapters of one shop whenever their exports change, beside its other work."""

import hashlib
import logging
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass

from fjsp_daemon.adapters.adapter import Adapter
from fjsp_daemon.adapters.result import Result, run_adapter
from fjsp_daemon.adapters.sandbox import Cancelled, Crashed, LimitPassed
from fjsp_daemon.errors import REST_ACCEPTED, Fault, InputError, PartlyAccepted, refusal
from fjsp_daemon.store.stored_exports import AdapterRun, ExportVersion
from fjsp_daemon.watch.background import in_background
from fjsp_daemon.watch.shop.adapters.exports import Exports
from fjsp_daemon.watch.shop.context import Context

log = logging.getLogger(__name__)

SLOT_POLL_SECONDS = 0.1


@dataclass(slots=True, eq=False)
class Run:
    adapter: Adapter
    exports: Sequence[ExportVersion]
    digest: str
    """Of all that goes into it, but for the zone."""
    zone: str
    outcome: Future[Result]
    cancel: threading.Event
    protected: bool
    """It took the place of a cancelled run. A stream of exports must not cancel them all."""
    judged: bool = False

    @property
    def arrival(self) -> float:
        return max(version.arrived_at for version in self.exports)


class AdapterRuns:
    def __init__(self, shop: str, context: Context, wake: Callable[[], None]) -> None:
        self._shop, self._context, self._wake = shop, context, wake
        self.exports = Exports(shop, context.inbox, context.store)
        self.adapters = context.adapters
        self.waiting: list[str] = []
        """For each adapter that has some of its exports, which it lacks."""
        self.first_accepted: list[Adapter] = []
        """Those of which the shop has only just accepted a result for the first time."""
        self._runs: dict[str, Run] = {}
        """The latest of each adapter, unless nothing more can come of it."""
        self._tried: dict[str, str] = {}
        """Since the start. Unlike the stored digests, these include runs that might end differently."""

    @property
    def busy(self) -> bool:
        return any(not run.judged for run in self._runs.values())

    @property
    def running(self) -> bool:
        return any(not run.outcome.done() for run in self._runs.values())

    def claims(self, name: str) -> bool:
        return any(adapter.claims(name) for adapter in self.adapters)

    def advance(self, zone: str) -> None:
        """Takes in the exports that have arrived, and starts the runs that are due."""
        for run in list(self._runs.values()):
            if run.adapter not in self.adapters:
                self._drop(run)
            elif run.outcome.done() and not run.judged and (error := run.outcome.exception()):
                self._failed(run, error)
        self.exports.update(self.adapters)
        waiting = []
        for adapter in self.adapters:
            newest = self.exports.newest(adapter)
            has = {each.name for each in newest if each}
            lacking = adapter.lacking(has)
            if has and not lacking:
                self._start_if_due(adapter, newest, zone)
                continue
            self._forget_rejection(adapter)
            if has:
                waiting.append(
                    f"The {adapter.name} has {', '.join(sorted(has))}, and waits for {', '.join(lacking)}."
                )
        for text in waiting:
            if text not in self.waiting:
                log.info("%s: %s", self._shop, text)
        self.waiting = waiting

    def results(self) -> list[Run]:
        """The runs whose results the shop has yet to judge, or that may fit once it has changed."""
        return [run for run in self._runs.values() if run.outcome.done() and not run.outcome.exception()]

    def news(self, run: Run) -> list[str]:
        """The names of its exports that differ from the accepted ones, oldest first."""
        accepted = {each[:2] for each in self.exports.runs.get(run.adapter.name, AdapterRun()).accepted}
        changed = sorted(
            (each for each in run.exports if each[:2] not in accepted), key=lambda each: each.arrived_at
        )
        return list(dict.fromkeys(each.name for each in changed))

    def judge(self, run: Run, error: InputError | None) -> None:
        """Notes what became of a run. The next `advance` stores it."""
        name, result = run.adapter.name, None if run.outcome.exception() else run.outcome.result()
        earlier = self.exports.runs.get(name, AdapterRun())
        reasons = (
            {} if error is None else self._blame(run, result.traced(error) if result else error, earlier)
        )
        may_fit = error is not None and result is not None and error.retryable
        self.exports.runs[name] = AdapterRun(
            accepted=tuple(run.exports)
            if error is None or isinstance(error, PartlyAccepted)
            else earlier.accepted,
            tried="" if may_fit or isinstance(run.outcome.exception(), LimitPassed | Crashed) else run.digest,
            zone=run.zone if result and result.converted.uses_zone else None,
            reasons=reasons,
        )
        if self.exports.runs[name].accepted and not earlier.accepted:
            self.first_accepted.append(run.adapter)
        self._tried[name], run.judged = run.digest, True
        if not may_fit:
            del self._runs[name]
        self._log(reasons, earlier.reasons)

    def close(self) -> None:
        runs = list(self._runs.values())
        for run in runs:
            self._drop(run)
        wait([run.outcome for run in runs])

    def _start_if_due(self, adapter: Adapter, newest: Sequence[ExportVersion | None], zone: str) -> None:
        exports = list(filter(None, newest))
        config, last = self._context.config, self.exports.runs.get(adapter.name, AdapterRun())
        digest = hashlib.sha256(repr((adapter.digest, exports, config.legacy_encoding)).encode()).hexdigest()
        run = self._runs.get(adapter.name)
        under_way = run is not None and not run.judged
        if run and under_way and (run.digest == digest or run.protected):
            return
        if digest in (last.tried, self._tried.get(adapter.name)) and last.zone in (None, zone):
            if run and under_way:
                self._drop(run)
            return
        contents, cancel = self.exports.contents(newest), threading.Event()
        if run is not None:
            self._drop(run)

        def work() -> Result:
            while not self._context.adapter_slots.take(config.concurrent_searches, SLOT_POLL_SECONDS):
                if cancel.is_set():
                    raise Cancelled
            try:
                began, limits, encoding = time.monotonic(), config.adapter_limits, config.legacy_encoding
                result = run_adapter(
                    adapter, contents, zone=zone, legacy_encoding=encoding, limits=limits, cancel=cancel
                )
                log.debug("%s: the %s took %.1f s", self._shop, adapter.name, time.monotonic() - began)
                return result
            finally:
                self._context.adapter_slots.give_back()

        outcome = in_background(f"adapter {self._shop}", work, self._wake)
        self._runs[adapter.name] = Run(adapter, exports, digest, zone, outcome, cancel, protected=under_way)

    def try_again(self) -> None:
        """After a reload, which may have raised the limits."""
        self._tried.clear()

    def _drop(self, run: Run) -> None:
        run.cancel.set()
        del self._runs[run.adapter.name]

    def _failed(self, run: Run, error: BaseException) -> None:
        if isinstance(error, InputError):
            self.judge(run, error)
        elif isinstance(error, OSError) and not isinstance(error, Crashed):
            self._drop(run)
            raise error
        else:  # It would only fail again, so the exports are rejected as with any bug of ours.
            log.error("%s: failed on the %s", self._shop, run.adapter.name, exc_info=error)
            cause = "fjsp-daemon failed on these exports; its log has the details"
            self.judge(run, refusal(str(run.adapter.path), None, cause, "Please report this."))

    def _forget_rejection(self, adapter: Adapter) -> None:
        if (run := self._runs.get(adapter.name)) is not None:
            self._drop(run)
        if (last := self.exports.runs.get(adapter.name)) and last.reasons:
            self.exports.runs[adapter.name] = AdapterRun(accepted=last.accepted)
            self._tried.pop(adapter.name, None)

    def _blame(self, run: Run, error: InputError, earlier: AdapterRun) -> dict[str, str]:
        """A fault in an export that was fine until now, or in none, is that of the newest changed one.

        One that has left the inbox is never blamed: that would take it back, though nobody chose to.
        """
        names = {each.name for each in run.exports if not self.exports.is_gone(each.name)}
        news = [name for name in self.news(run) if name in names]
        faults: dict[str, list[Fault]] = {}
        for fault in error.faults:
            if isinstance(error, PartlyAccepted) and fault.file in names:
                culprit = fault.file
            elif news and (earlier.accepted or any(fault.file == each.name for each in run.exports)):
                culprit = fault.file if fault.file in news else news[-1]
            else:
                culprit = fault.file if fault.file in names else run.adapter.path.name
            faults.setdefault(culprit, []).append(fault)
        kind = PartlyAccepted if isinstance(error, PartlyAccepted) else InputError
        return {name: str(kind(own)) for name, own in faults.items()}

    def _log(self, reasons: Mapping[str, str], earlier: Mapping[str, str]) -> None:
        for name, reason in reasons.items():
            if reason != earlier.get(name):
                first, *others = reason.splitlines()
                more = f" (and more in rejected/{name}.txt)" if others else ""
                verb = "left out an entry of" if reason.endswith(REST_ACCEPTED) else "rejected"
                log.warning(
                    "%s: %s %s%s",
                    self._shop,
                    verb,
                    first if first.startswith(name) else f"{name}: {first}",
                    more,
                )
