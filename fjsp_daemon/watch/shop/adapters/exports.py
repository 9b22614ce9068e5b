"""The files in one shop that adapters claim.

Those that an adapter needs are stored whole: it must run again when one changes, though the others may have
left the inbox by then.
"""

import hashlib
from collections.abc import Collection, Sequence

from fjsp_daemon.adapters.adapter import Adapter
from fjsp_daemon.adapters.messages import Export
from fjsp_daemon.errors import REST_ACCEPTED, refusal
from fjsp_daemon.formats import MAX_FILE_BYTES
from fjsp_daemon.store.stored_exports import AdapterRun, ExportVersion, ShopExports
from fjsp_daemon.store.writer import Store
from fjsp_daemon.watch.inbox.listing import Inbox, InboxFile


class Exports:
    def __init__(self, shop: str, inbox: Inbox, store: Store) -> None:
        self._shop, self._inbox, self._store = shop, inbox, store
        self._stored = store.exports(shop)
        self._versions, self.runs = dict(self._stored.versions), dict(self._stored.runs)
        self._files: dict[str, InboxFile] = {}
        self._unread: dict[str, float] = {}
        """Each with its arrival."""
        self._unreadable: dict[str, str] = {}
        self._kept = store.export_digests(shop)
        self._present: Collection[str] | None = None

    def reasons(self, adapters: Sequence[Adapter]) -> dict[str, str]:
        reasons = dict(self._unreadable)
        for run in (self.runs.get(adapter.name) for adapter in adapters):
            for name, reason in run.reasons.items() if run else ():
                if not (reason.endswith(REST_ACCEPTED) and self.is_gone(name) and name not in self._versions):
                    reasons[name] = f"{reasons[name]}\n{reason}" if name in reasons else reason
        return reasons

    def queue(self, file: InboxFile, arrival: float) -> None:
        self._files[file.name], self._unread[file.name] = file, arrival

    def note_present(self, names: Collection[str] | None) -> None:
        self._present = names
        for name in list(filter(self.is_gone, self._files)):
            del self._files[name]
            self._unread.pop(name, None)
            self._unreadable.pop(name, None)

    def newest(self, adapter: Adapter) -> list[ExportVersion | None]:
        """For each source."""
        accepted = self.runs.get(adapter.name, AdapterRun()).accepted
        known = sorted([*accepted, *self._versions.values()], key=lambda each: each.arrived_at, reverse=True)
        return [None if at is None else known[at] for at in adapter.chosen([each.name for each in known])]

    def contents(self, versions: Sequence[ExportVersion | None]) -> list[Export | None]:
        read = {
            each: Export(each.name, self._store.export_content(self._shop, each.sha256))
            for each in set(versions)
            if each
        }
        return [read[each] if each else None for each in versions]

    def update(self, adapters: Sequence[Adapter]) -> None:
        """Reads what has arrived, and stores what has changed. If this raises, it can be called again."""
        blamed = self.reasons(adapters)
        for name, arrival in list(self._unread.items()):
            if (data := self._read(name)) is not None:
                del self._unread[name]
                self._note(self._files[name], data, arrival, rejected=name in blamed)
        # As with any file, deleting a rejected export takes it back.
        for name in filter(self.is_gone, blamed):
            self._versions.pop(name, None)
        contents: dict[str, bytes] = {}
        while (lacking := self._needed(adapters, but=self._kept | contents.keys())) and (
            version := lacking.pop()
        ):
            data = self._read(version.name) if version.name in self._files else None
            if data is not None and _digest(data) == version.sha256:
                contents[version.sha256] = data
            else:
                del self._versions[version.name]
        needed = self._needed(adapters)
        for name, version in list(self._versions.items()):
            if adapters and version not in needed and self.is_gone(name):
                del self._versions[name]
        state = ShopExports(versions=dict(self._versions), runs=dict(self.runs))
        if state != self._stored or contents:
            kept = {version.sha256 for version in needed} | (set() if adapters else self._kept)
            self._store.save_exports(self._shop, state, contents, kept)
            self._stored, self._kept = state, kept

    def _needed(self, adapters: Sequence[Adapter], but: Collection[str] = ()) -> set[ExportVersion]:
        accepted = (version for run in self.runs.values() for version in run.accepted)
        newest = (version for adapter in adapters for version in self.newest(adapter))
        return {version for version in (*accepted, *newest) if version and version.sha256 not in but}

    def is_gone(self, name: str) -> bool:
        return self._present is not None and name not in self._present

    def _read(self, name: str) -> bytes | None:
        try:
            data = self._inbox.read(self._files[name], MAX_FILE_BYTES + 1)
        except FileNotFoundError:
            return None
        except OSError as error:
            cause = f"the file cannot be read: {error.strerror or error}"
            self._unreadable[name] = str(refusal(name, None, cause, "Let the daemon's user read it."))
            return None
        self._unreadable.pop(name, None)
        return data

    def _note(self, file: InboxFile, data: bytes, arrival: float, *, rejected: bool) -> None:
        known, digest = self._versions.get(file.name), _digest(data)
        sent_again = known is not None and rejected and file.signature.ctime_ns / 1e9 > known.arrived_at
        if data.strip() and (known is None or known.sha256 != digest or sent_again):
            # The real clock may have been set back.
            latest = max((version.arrived_at for version in self._versions.values()), default=0.0)
            self._versions[file.name] = ExportVersion(file.name, digest, max(arrival, latest + 1e-6))


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
