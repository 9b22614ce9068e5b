"""Lists and reads the inbox. Nothing here writes to it."""

import os
import stat
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from fjsp_daemon.watch.inbox.file_names import MAIN_SHOP, SHOP_SUFFIXES, is_scratch, kind_of, safe_name
from fjsp_daemon.watch.mounts import NotMountedError


class Signature(NamedTuple):
    """Changes whenever the content may have. The ctime gives away a copy that kept size and mtime."""

    size: int
    mtime_ns: int
    ctime_ns: int

    @classmethod
    def of(cls, status: os.stat_result) -> "Signature":
        return cls(status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@dataclass(frozen=True, slots=True)
class InboxFile:
    shop: str
    name: str
    path: str
    signature: Signature
    clash: str | None = None
    """What else in the inbox already goes by the name of the shop that this loose FJS file would be."""


@dataclass(slots=True)
class Listing:
    files: dict[tuple[str, str], InboxFile] = field(default_factory=dict)
    """By shop and name."""
    ignored: dict[str, str] = field(default_factory=dict)
    """The reason, by path within the inbox."""
    unlisted: set[str] = field(default_factory=set)
    """Shops whose folder could not be listed: their files are out of sight, not gone."""
    unmounted: NotMountedError | None = None
    """Of a shop whose folder is a share of its own."""


class Inbox:
    def __init__(
        self,
        root: Path,
        reserved: Collection[str] = (),
        check_mounted: Callable[[Path], None] = lambda _: None,
        claimed: Callable[[str], bool] = lambda _: False,
    ) -> None:
        """No shop may take a `reserved` name, because the outbox already has something by that name.

        A file whose name is `claimed` by an adapter is part of its shop, whatever its extension.
        """
        self._claimed = claimed
        self.root = root
        self.check_mounted = check_mounted
        self._reserved = {name.casefold() for name in reserved}

    def scan(self) -> Listing:
        """Raises OSError if the inbox itself cannot be listed."""
        listing = Listing()
        entries = list(self._entries(str(self.root), listing))
        owners: dict[str, str] = {}
        for entry, status in entries:
            if stat.S_ISDIR(status.st_mode):
                shop = safe_name(entry.name)
                owners[shop] = f"the folder {shop}"
                self._scan_shop(shop, entry.path, listing)
        loose = [(entry, status) for entry, status in entries if not stat.S_ISDIR(status.st_mode)]
        # Shop files go first, so that they and not a main.fjs own the shop `main`.
        for entry, status in sorted(loose, key=lambda found: self._kind_of(found[0].name) == "fjs"):
            self._add(
                _loose_file(entry, status, self._kind_of(safe_name(entry.name)), owners), status, listing
            )
        self.check_mounted(self.root)  # Last, in case the share went during the scan.
        return listing

    def read(self, file: InboxFile, limit: int) -> bytes | None:
        """Up to `limit` bytes, or None if the file is no longer the one that was listed."""
        with os.fdopen(self._open_within(file.path), "rb") as stream:
            if not stat.S_ISREG(os.fstat(stream.fileno()).st_mode):
                return None
            data = stream.read(min(limit, file.signature.size + 1))
            return data if Signature.of(os.fstat(stream.fileno())) == file.signature else None

    def _kind_of(self, name: str) -> str:
        return "shop" if self._claimed(name) else kind_of(name)

    def _open_within(self, path: str) -> int:
        """Follows no link on the way down, so one swapped in since the scan cannot lead outside."""
        within = self._resolve_within(path)
        if within is None:
            raise PermissionError(f"{path} leads out of the inbox")
        descriptor = os.open(self.root, os.O_RDONLY | os.O_DIRECTORY)
        for part in within.parts:
            parent = descriptor
            try:
                descriptor = os.open(part, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK, dir_fd=parent)
            finally:
                os.close(parent)
        return descriptor

    def _resolve_within(self, path: str) -> Path | None:
        target, root = Path(os.path.realpath(path)), os.path.realpath(self.root)
        return target.relative_to(root) if target.is_relative_to(root) and str(target) != root else None

    def _entries(self, folder: str, listing: Listing) -> Iterator[tuple[os.DirEntry[str], os.stat_result]]:
        with os.scandir(folder) as found:
            entries = sorted((entry for entry in found if not is_scratch(entry.name)), key=lambda e: e.name)
        for entry in entries:
            try:
                if entry.is_symlink() and self._resolve_within(entry.path) is None:
                    self._ignore(entry.path, "the link leads out of the inbox", listing)
                else:
                    yield entry, entry.stat()
            except OSError as error:
                if os.path.lexists(entry.path):
                    self._ignore(entry.path, error.strerror or str(error), listing)

    def _scan_shop(self, shop: str, folder: str, listing: Listing) -> None:
        try:
            for entry, status in self._entries(folder, listing):
                self._add(
                    InboxFile(shop, safe_name(entry.name), entry.path, Signature.of(status)), status, listing
                )
            self.check_mounted(Path(folder))
        except NotMountedError as error:
            listing.unlisted.add(shop)
            listing.unmounted = error
            listing.files = {key: file for key, file in listing.files.items() if key[0] != shop}
        except OSError as error:
            listing.unlisted.add(shop)
            self._ignore(folder, error.strerror or str(error), listing)

    def _add(self, file: InboxFile, status: os.stat_result, listing: Listing) -> None:
        if stat.S_ISDIR(status.st_mode):
            reason = "folders within a shop's folder are not read"
        elif not stat.S_ISREG(status.st_mode):
            reason = "it is not a regular file"
        elif self._kind_of(file.name) == "other":
            reason = f"only {', '.join(SHOP_SUFFIXES)}, .fjs and .txt files are read"
        elif file.shop.casefold() in self._reserved:
            reason = f"no shop can be called {file.shop}, because the outbox needs that name"
        elif (file.shop, file.name) in listing.files:
            reason = f"the shop {file.shop} already has a file of this name"
        else:
            listing.files[file.shop, file.name] = file
            return
        self._ignore(file.path, reason, listing)

    def _ignore(self, path: str, reason: str, listing: Listing) -> None:
        listing.ignored["/".join(map(safe_name, Path(path).relative_to(self.root).parts))] = reason


def _loose_file(
    entry: os.DirEntry[str], status: os.stat_result, kind: str, owners: dict[str, str]
) -> InboxFile:
    file = InboxFile(MAIN_SHOP, safe_name(entry.name), entry.path, Signature.of(status))
    if kind == "shop":
        owners.setdefault(MAIN_SHOP, "the loose shop files")
    elif kind == "fjs":
        shop = file.name.rpartition(".")[0]
        file = replace(file, shop=shop, clash=owners.get(shop))
        owners.setdefault(shop, f"the file {file.name}")
    return file
