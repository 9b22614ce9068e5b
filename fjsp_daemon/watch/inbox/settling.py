"""Decides when files have finished arriving. It is told the time and never reads a clock."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from fjsp_daemon.watch.inbox.listing import InboxFile

FileKey = tuple[str, str]
"""A shop and a file name."""

SLOW_COPY_FACTOR = 4
"""A file that was seen to grow is on a slow line, which may stall: it must rest this much longer."""
SECOND_LOOK_SECONDS = 3.0
"""Some shares stamp times to 2 s, so a rewrite soon after a read may leave no trace but its content."""


@dataclass(slots=True)
class _Watched:
    file: InboxFile
    seen_at: float
    rests_at: float
    released: bool = False
    second_look_at: float | None = None


class Settler:
    """Releases a file once its size and times rest, and holds it while more are landing in its shop."""

    def __init__(self, settle_seconds: float, burst_seconds: float) -> None:
        self.settle_seconds = settle_seconds
        self.burst_seconds = burst_seconds
        self._watched: dict[FileKey, _Watched] = {}

    def observe(
        self, files: Mapping[FileKey, InboxFile], now: float, unlisted: Collection[str] = ()
    ) -> list[FileKey]:
        """Takes in a scan, and returns the files that are gone. Those of `unlisted` shops are not."""
        for key, file in files.items():
            known = self._watched.get(key)
            if known is None or known.file != file:
                self._watched[key] = _Watched(file, now, now + self._rest_needed(known, file))
        missing = [key for key in self._watched if key not in files]
        gone = [key for key in missing if key[0] not in unlisted]
        for key in missing:
            if key[0] not in unlisted or not self._watched[key].released:
                del self._watched[key]
        return gone

    def release(self, now: float) -> dict[str, list[InboxFile]]:
        """By shop and in order of arrival, the files to read now. Call it right after `observe`."""
        ready = [entry for entry in self._watched.values() if _wants_second_look(entry, now)]
        for entry in ready:
            entry.second_look_at = None
        for waiting in self._waiting().values():
            if now >= self._release_time(waiting):
                for entry in (entry for entry in waiting if entry.rests_at <= now):
                    entry.released, entry.second_look_at = True, now + SECOND_LOOK_SECONDS
                    ready.append(entry)
        batches: dict[str, list[InboxFile]] = {}
        for entry in sorted(ready, key=lambda e: (e.seen_at, e.file.signature.mtime_ns, e.file.name)):
            batches.setdefault(entry.file.shop, []).append(entry.file)
        return batches

    def next_release(self) -> float | None:
        """When `release` will have something, if nothing changes."""
        times = [self._release_time(waiting) for waiting in self._waiting().values()]
        times += [
            entry.second_look_at for entry in self._watched.values() if entry.second_look_at is not None
        ]
        return min(times, default=None)

    def unsettled_shops(self) -> Collection[str]:
        return self._waiting().keys()

    def _waiting(self) -> dict[str, list[_Watched]]:
        by_shop: dict[str, list[_Watched]] = {}
        for entry in self._watched.values():
            if not entry.released:
                by_shop.setdefault(entry.file.shop, []).append(entry)
        return by_shop

    def _release_time(self, waiting: list[_Watched]) -> float:
        rests = [entry.rests_at for entry in waiting]
        return min(max(rests), min(rests) + self.burst_seconds)

    def _rest_needed(self, known: _Watched | None, file: InboxFile) -> float:
        growing = (
            known is not None and not known.released and 0 < known.file.signature.size < file.signature.size
        )
        return self.settle_seconds * (SLOW_COPY_FACTOR if growing else 1)


def _wants_second_look(entry: _Watched, now: float) -> bool:
    return entry.second_look_at is not None and entry.second_look_at <= now
