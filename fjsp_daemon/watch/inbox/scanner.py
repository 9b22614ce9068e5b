"""Scans the inbox when an event or the timer says so, and hands on what has settled."""

import logging
import time
from collections.abc import Callable, Collection
from typing import NamedTuple

from fjsp_daemon.config import Config
from fjsp_daemon.watch.inbox.file_events import FileEvents
from fjsp_daemon.watch.inbox.listing import Inbox, InboxFile, Listing
from fjsp_daemon.watch.inbox.settling import FileKey, Settler
from fjsp_daemon.wording import describe_error

log = logging.getLogger(__name__)

EVENT_DELAY_SECONDS = 0.02
"""Lets the events of one copy gather."""
IDLE_SHARE = 0.005
BUSY_SHARE = 0.2
"""Of a core. Scans are spaced out to stay within these, however many files pile up in the inbox."""


class Delivery(NamedTuple):
    files: list[InboxFile]
    present: frozenset[str] | None
    """The names of all the shop's files; None if they are out of sight."""


class Scanner:
    def __init__(
        self, inbox: Inbox, known_shops: Collection[str], wake: Callable[[], None], *, once: bool
    ) -> None:
        """Each of `known_shops` gets a first delivery even if it has no files."""
        self.inbox_error: str | None = None
        self.next_scan = 0.0
        self._inbox = inbox
        self._owed = set(known_shops)
        self._wake = wake
        self._events = None if once else FileEvents(inbox.root, self._on_event)
        self._settler = Settler(0, 0)
        self._event_at: float | None = None
        self._earliest_scan = 0.0
        self._ignored: dict[str, str] = {}
        self._first_found: set[FileKey] | None = None
        self._shops: set[str] = set()

    @property
    def settled(self) -> bool:
        return not self._settler.unsettled_shops()

    def due_at(self) -> float:
        event_at = self._event_at
        if event_at is None:
            return self.next_scan
        return min(self.next_scan, max(event_at + EVENT_DELAY_SECONDS, self._earliest_scan))

    def scan(self, config: Config) -> dict[str, Delivery]:
        self._event_at = None
        self._settler.settle_seconds, self._settler.burst_seconds = (
            config.settle_seconds,
            config.burst_seconds,
        )
        began, cpu = time.monotonic(), time.thread_time()
        listing = self._list()
        gone = self._settler.observe(listing.files, time.monotonic(), listing.unlisted)
        batches = self._settler.release(began)
        self._owed |= {shop for shop, _ in gone}
        due = batches.keys() | (self._owed - set(self._settler.unsettled_shops()))
        self._owed -= due
        deliveries = {shop: Delivery(batches.get(shop, []), _names(listing, shop)) for shop in sorted(due)}
        self._schedule(config, time.thread_time() - cpu)
        return deliveries

    def close(self) -> None:
        if self._events is not None:
            self._events.close()

    def _on_event(self) -> None:
        if self._event_at is None:
            self._event_at = time.monotonic()
            self._wake()

    def _schedule(self, config: Config, cost: float) -> None:
        now = time.monotonic()
        self._earliest_scan = now + cost / BUSY_SHARE
        self.next_scan = now + max(config.scan_seconds, cost / IDLE_SHARE)
        if (release := self._settler.next_release()) is not None:
            self.next_scan = min(self.next_scan, release)

    def _list(self) -> Listing:
        try:
            self._inbox.check_mounted(self._inbox.root)
            if self._events is not None:
                self._events.listen()
            listing = self._inbox.scan()
        except OSError as error:
            return self._lost(describe_error(error))
        self._note_error(describe_error(listing.unmounted) if listing.unmounted else None)
        self._log_ignored(listing.ignored)
        self._shops |= {shop for shop, _ in listing.files}
        if self._events is None:
            self._keep_first_found(listing)
        return listing

    def _lost(self, reason: str) -> Listing:
        self._note_error(reason)
        self.close()
        return Listing(unlisted=self._shops | self._owed)

    def _note_error(self, reason: str | None) -> None:
        if reason == self.inbox_error:
            return
        self.inbox_error = reason
        if reason is None:
            log.info("The inbox is back")
        else:
            log.error("Cannot read the inbox, and will keep trying: %s", reason)

    def _keep_first_found(self, listing: Listing) -> None:
        """A single run must end even while files keep coming."""
        if self._first_found is None:
            self._first_found = set(listing.files)
        listing.files = {key: file for key, file in listing.files.items() if key in self._first_found}

    def _log_ignored(self, ignored: dict[str, str]) -> None:
        for path, reason in ignored.items():
            if self._ignored.get(path) != reason:
                log.warning("Ignored %s: %s", path, reason)
        self._ignored = ignored


def _names(listing: Listing, shop: str) -> frozenset[str] | None:
    return (
        None
        if shop in listing.unlisted
        else frozenset(name for owner, name in listing.files if owner == shop)
    )
