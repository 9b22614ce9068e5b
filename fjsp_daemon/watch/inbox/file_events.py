"""File system events, used only to bring the next scan forward. Without them the timer still finds all."""

import logging
from collections.abc import Callable
from pathlib import Path

from watchdog import events
from watchdog.observers import Observer
from watchdog.observers.api import BaseObserver

log = logging.getLogger(__name__)

# Opening and closing are left out, or our own reads would wake us.
CHANGES: list[type[events.FileSystemEvent]] = [
    events.FileCreatedEvent,
    events.FileModifiedEvent,
    events.FileMovedEvent,
    events.FileDeletedEvent,
    events.DirCreatedEvent,
    events.DirMovedEvent,
    events.DirDeletedEvent,
]


class FileEvents(events.FileSystemEventHandler):
    def __init__(self, folder: Path, wake: Callable[[], None]) -> None:
        self._folder = folder
        self._wake = wake
        self._observer: BaseObserver | None = None
        self._identity: tuple[int, int] | None = None

    def on_any_event(self, event: events.FileSystemEvent) -> None:
        if event.is_directory and event.event_type == events.EVENT_TYPE_DELETED:
            # It may be the inbox itself, and its successor may well get the same inode.
            self._identity = None
        self._wake()

    def listen(self) -> None:
        """Starts anew if the folder was replaced or remounted: the old observer would live on, deaf."""
        status = self._folder.stat()
        if (status.st_dev, status.st_ino) == self._identity:
            return
        self.close()
        self._identity = status.st_dev, status.st_ino
        self._observer = Observer()
        try:
            self._observer.schedule(self, str(self._folder.resolve()), recursive=True, event_filter=CHANGES)
            self._observer.start()
        except OSError as error:
            log.warning("No change events from %s (%s): only the timer will find files", self._folder, error)

    def close(self) -> None:
        if self._observer is not None:
            self._observer.stop()
        self._observer = self._identity = None
