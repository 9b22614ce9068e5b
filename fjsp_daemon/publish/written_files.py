"""Remembers what was published, to notice when the outbox holds something else."""

import zlib
from collections.abc import Mapping
from pathlib import Path

_Signature = tuple[int, int, int, int, int]


class WrittenFiles:
    def __init__(self) -> None:
        self._checksums: dict[Path, int] = {}
        self._checked: dict[Path, _Signature] = {}

    def __bool__(self) -> bool:
        return bool(self._checksums)

    def note(self, files: Mapping[Path, bytes]) -> None:
        for path, data in files.items():
            self._checksums[path] = zlib.crc32(data)
            self._checked.pop(path, None)

    def forget(self, folder: Path) -> None:
        self._checksums = {path: value for path, value in self._checksums.items() if path.parent != folder}
        self._checked = {path: value for path, value in self._checked.items() if path.parent != folder}

    def intact(self) -> bool:
        return all(map(self._intact, self._checksums))

    def _intact(self, path: Path) -> bool:
        """The content decides, since shares change times and inodes. It is read only when they change."""
        try:
            status = path.stat()
        except OSError:
            return False
        signature = status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        try:
            if (
                signature != self._checked.get(path)
                and zlib.crc32(path.read_bytes()) != self._checksums[path]
            ):
                return False
        except OSError as error:
            return isinstance(error, PermissionError | BlockingIOError)  # A spreadsheet may have it open.
        self._checked[path] = signature
        return True
