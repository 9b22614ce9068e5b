"""What all shops of one daemon share."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from fjsp_daemon.config import Config
from fjsp_daemon.publish import Outbox
from fjsp_daemon.store.writer import Store
from fjsp_daemon.watch.inbox.listing import Inbox

if TYPE_CHECKING:
    from fjsp_daemon.adapters.adapter import Adapter


class SearchSlots:
    """A semaphore whose limit may change with the config."""

    def __init__(self) -> None:
        self._taken = 0
        self._freed = threading.Condition()

    def take(self, limit: int, timeout: float) -> bool:
        with self._freed:
            free = self._freed.wait_for(lambda: self._taken < limit, timeout)
            self._taken += free
            return free

    def give_back(self) -> None:
        with self._freed:
            self._taken -= 1
            self._freed.notify()


@dataclass(slots=True, kw_only=True)
class Context:
    config: Config
    """Replaced whole on a reload."""
    adapters: tuple["Adapter", ...] = ()
    """Likewise."""
    inbox: Inbox
    outbox: Outbox
    store: Store
    report: Callable[[], None]
    """Tells the service that a shop's status may have changed."""
    compiled: threading.Event = field(default_factory=threading.Event)
    slots: SearchSlots = field(default_factory=SearchSlots)
    adapter_slots: SearchSlots = field(default_factory=SearchSlots)
