"""The daemon's loop: scan, hand settled files to their shops, report, sleep."""

import gc
import logging
import time
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Literal

from fjsp_daemon.config import Config
from fjsp_daemon.errors import InputError
from fjsp_daemon.publish import Outbox, warm_up
from fjsp_daemon.store.writer import Store
from fjsp_daemon.watch.background import in_background
from fjsp_daemon.watch.inbox.listing import Inbox
from fjsp_daemon.watch.inbox.scanner import Scanner
from fjsp_daemon.watch.mounts import Mounts, NotMountedError
from fjsp_daemon.watch.retries import Retries
from fjsp_daemon.watch.service import logs
from fjsp_daemon.watch.service.folders import ServiceFolders
from fjsp_daemon.watch.service.health import Availability, Health
from fjsp_daemon.watch.service.signals import Requests
from fjsp_daemon.watch.service.systemd import Notifier
from fjsp_daemon.watch.shop.context import Context
from fjsp_daemon.watch.shop.thread import ShopThread
from fjsp_daemon.wording import describe_error
from fjsp_solver import precompile

if TYPE_CHECKING:
    from fjsp_daemon.adapters.adapter import Adapter

log = logging.getLogger(__name__)

Outcome = Literal["done", "failed", "rejected"]
KEEP_INDEX, KEEP_STATE = "write the index", "keep the state on disk"
SHARE_POLL_SECONDS = 0.5


def serve(
    folders: ServiceFolders, load_config: Callable[[], Config], requests: Requests, *, once: bool
) -> Outcome:
    """Without the share that holds its state, the service can only wait."""
    reason = None
    while True:
        try:
            service = Service(folders, load_config, requests)
        except NotMountedError as error:
            if once:
                raise
            if reason is None:
                reason = describe_error(error)
                log.error("Waiting for the state: %s", reason)
                Notifier().send(STATUS=f"Waiting for the state: {reason}")
            if requests.stop.wait(SHARE_POLL_SECONDS):
                return "done"
        else:
            return service.run(once=once)


class Service:
    def __init__(
        self, folders: ServiceFolders, load_config: Callable[[], Config], requests: Requests
    ) -> None:
        """Raises if the config, the folders or the state cannot be used."""
        config = load_config()
        self._mounts = mounts = Mounts(folders.state)
        folders.check(config.metrics_file, mounts)
        logs.set_level(config.log_level)
        outbox = Outbox(folders.outbox, mounts.check)
        # A shop called index.html is published under a stand-in name, which no other shop may have.
        reserved = folders.taken_names() | {outbox.folder("index.html").name}
        self._context = Context(
            config=config,
            adapters=_load_adapters(config, folders),
            inbox=Inbox(folders.inbox, reserved, mounts.check, self._is_claimed),
            outbox=outbox,
            store=Store(folders.state, mounts.check),
            report=requests.wake.set,
        )
        self._folders, self._load_config, self._requests = folders, load_config, requests
        self._notifier = Notifier()
        self._health = Health(self._notifier)
        self._retries = Retries("outbox")
        self._shops: dict[str, ShopThread] = {}

    def run(self, *, once: bool) -> Outcome:
        context = self._context
        log.info("Watching %s; plans go to %s", self._folders.inbox, self._folders.outbox)
        scanner = Scanner(context.inbox, context.store.shops(), context.report, once=once)
        try:
            return self._loop(scanner, once)
        finally:
            self._stop_shops()
            scanner.close()
            self._keep_state(at_once=True)
            context.store.close()
            log.info("Stopped")

    def _loop(self, scanner: Scanner, once: bool) -> Outcome:
        requests = self._requests
        preparing = in_background("compiler", self._prepare_solver, requests.wake.set)
        while True:
            requests.wake.clear()
            if requests.stop.is_set():
                return "done"
            if preparing.done() and not self._context.compiled.is_set():
                preparing.result()
                self._become_ready()
            if requests.reload.is_set():
                self._reload()
                scanner.next_scan = 0.0
            if time.monotonic() >= scanner.due_at():
                self._scan(scanner)
            self._keep_state()
            self._retries.attempt(KEEP_INDEX, self._keep_index)
            finished = once and scanner.settled and all(shop.idle for shop in self._shops.values())
            pause = self._report(scanner)
            if finished:
                return self._outcome(scanner)
            requests.wake.wait(min(pause, scanner.due_at() - time.monotonic()))

    def _prepare_solver(self) -> None:
        """Beside the loop, which meanwhile accepts and rejects files."""
        warm_up()
        announce_once = cache(lambda: log.info("Compiling the solver, once for this install"))
        precompile(on_compile=announce_once)  # The default algorithm makes the interim plans.
        precompile(self._context.config.algorithm, on_compile=announce_once)
        # The compiler's many objects stay for good; sifting them again would delay a plan now and then.
        gc.collect()
        gc.freeze()

    def _become_ready(self) -> None:
        self._context.compiled.set()
        self._notifier.send(READY=1)
        log.info("Ready")
        self._wake_shops()

    def _reload(self) -> None:
        self._requests.reload.clear()
        ready = self._context.compiled.is_set()
        if ready:
            self._notifier.send(RELOADING=1, MONOTONIC_USEC=time.monotonic_ns() // 1000)
        try:
            config = self._load_config()
            self._folders.check_outside_inbox(config.metrics_file)
            adapters = _load_adapters(config, self._folders)
        except InputError as error:
            for fault in error.faults:
                log.error("The old config stays: %s", fault)
        except OSError as error:
            log.error("The old config stays: %s", describe_error(error))
        else:
            self._context.config, self._context.adapters = config, adapters
            logs.set_level(config.log_level)
            log.info("Reloaded the config")
            self._wake_shops()
        if ready:
            self._notifier.send(READY=1)

    def _is_claimed(self, name: str) -> bool:
        return any(adapter.claims(name) for adapter in self._context.adapters)

    def _scan(self, scanner: Scanner) -> None:
        for shop, delivery in scanner.scan(self._context.config).items():
            log.debug("%s: settled: %s", shop, [file.name for file in delivery.files])
            if shop in self._shops:
                self._shops[shop].deliver(delivery)
            else:
                self._shops[shop] = ShopThread(shop, self._context, delivery)

    def _keep_state(self, *, at_once: bool = False) -> None:
        def keep() -> None:
            self._context.store.keep_on_disk()
            self._mounts.save()

        self._retries.attempt(KEEP_STATE, keep, at_once=at_once)

    def _keep_index(self) -> None:
        if not self._context.outbox.index_is_intact():
            self._context.outbox.publish_index()
            self._wake_shops()  # Whatever became of the index may have become of their files too.

    def _report(self, scanner: Scanner) -> float:
        up = Availability(
            inbox=scanner.inbox_error is None,
            outbox=not self._retries.failing(KEEP_INDEX),
            state=not self._retries.failing(KEEP_STATE),
        )
        compiling = not self._context.compiled.is_set()
        return self._retries.seconds_to_retry(
            self._health.report(self._shops, self._context.config, up, compiling=compiling)
        )

    def _wake_shops(self) -> None:
        for shop in self._shops.values():
            shop.wake()

    def _outcome(self, scanner: Scanner) -> Outcome:
        statuses = [shop.status for shop in self._shops.values()]
        if scanner.inbox_error or self._retries or any(status.failing for status in statuses):
            return "failed"
        return "rejected" if any(status.rejected for status in statuses) else "done"

    def _stop_shops(self) -> None:
        self._notifier.send(STOPPING=1, STATUS="Stopping")
        for shop in self._shops.values():
            shop.stop()
        for shop in self._shops.values():
            shop.join()


def _load_adapters(config: Config, folders: ServiceFolders) -> tuple["Adapter", ...]:
    if not config.adapters:
        return ()
    from fjsp_daemon.adapters.adapter import load_adapters

    folders.check_adapters(config.adapters)
    return load_adapters(config.adapters)
