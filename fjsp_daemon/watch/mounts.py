"""Tells a share from the empty folder that is left where it is not mounted."""

import errno
import json
import logging
import os
import re
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from fjsp_daemon.atomic_files import write_atomically

log = logging.getLogger(__name__)

MOUNTS_FILE = "mounts.json"
MOUNT_TABLE = Path("/proc/self/mountinfo")
FSTAB = Path("/etc/fstab")
UNITS = Path("/etc/systemd/system")


class NotMountedError(OSError):
    def __init__(self, point: Path) -> None:
        super().__init__(errno.ENODEV, "the share is not mounted", str(point))


class Mounts:
    """Knows of a mount point from the host's configuration, or from having seen it. Threads may share it."""

    def __init__(self, state: Path) -> None:
        self._file = state / MOUNTS_FILE
        self._saved = _remembered(self._file)
        self._expected = self._saved | set(_configured())
        self._seen: set[Path] = set()
        self._passed: dict[Path, tuple[int, int]] = {}
        self._lock = threading.Lock()

    def check(self, folder: Path) -> None:
        """Raises NotMountedError if the folder belongs on a share that is not there."""
        identity = _identity(folder)
        if identity is not None and identity == self._passed.get(folder):
            return
        real = Path(os.path.realpath(folder))
        if (mounted := _mounted()) is None:
            return
        for point in reversed([real, *real.parents][:-1]):
            if point in mounted:
                with self._lock:
                    self._seen.add(point)
            elif point in self._seen or (point in self._expected and not _holds_files(point)):
                raise NotMountedError(point)
            elif point in self._expected:  # The share may have been given up for a local folder.
                with self._lock:
                    self._expected.discard(point)
                log.warning("%s is not mounted, but holds files, and is used as a local folder", point)
        if identity is not None:
            self._passed[folder] = identity

    def save(self) -> None:
        """For a start before the shares are there. Cheap if nothing has changed."""
        with self._lock:
            points = self._seen | (self._saved & self._expected)
        if points != self._saved:
            write_atomically(self._file, json.dumps(sorted(map(str, points))).encode())
            self._saved = points


def _identity(folder: Path) -> tuple[int, int] | None:
    try:
        status = os.stat(f"{folder}/.")  # noqa: PTH116 (the dot sets off an automount, and Path drops it)
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _mounted() -> set[Path] | None:
    """None where the system does not say."""
    rows = {fields[0]: fields for fields in (line.split(" ") for line in _lines(MOUNT_TABLE))}
    points = set()
    for _, parent_id, device, root, point, *_ in rows.values():
        # systemd's sandbox binds folders onto themselves, whether or not a share is there.
        parent = rows.get(parent_id)
        if not (
            parent
            and parent[2] == device
            and Path(parent[3], os.path.relpath(point, parent[4])) == Path(root)
        ):
            points.add(_path(point))
    return points if rows else None


def _configured() -> Iterator[Path]:
    for fields in map(str.split, _lines(FSTAB)):
        if len(fields) > 1 and not fields[0].startswith("#"):
            yield _path(fields[1])
    with suppress(OSError):
        for unit in UNITS.glob("*.mount"):
            for key, _, value in (line.partition("=") for line in _lines(unit)):
                if key.strip() == "Where":
                    yield Path(value.strip())


def _remembered(file: Path) -> set[Path]:
    try:
        return set(map(Path, json.loads(file.read_bytes())))
    except (OSError, ValueError, TypeError):
        return set()


def _holds_files(folder: Path) -> bool:
    return any(files for _, _, files in os.walk(folder))


def _lines(file: Path) -> list[str]:
    try:
        return [os.fsdecode(line) for line in file.read_bytes().splitlines()]
    except OSError:
        return []


def _path(field: str) -> Path:
    return Path(re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), field))
