"""rejected/<file name>.txt: why each rejected file was rejected."""

import os
from collections.abc import Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from fjsp_daemon.atomic_files import write_atomically

Rejections = Mapping[str, str]
"""The reason for each rejected file, by its name."""
Failures = Mapping[str, str]
"""The reason for each task that the daemon fails at, by the words that complete "could not"."""
WAITING = "get all exports"
"""Among failures, the task whose reason says which exports adapters wait for, one a line."""

MAX_NAME_BYTES = 255


def write_notices(folder: Path, rejections: Rejections) -> dict[Path, bytes]:
    """Leaves a notice for each of these files in the folder, and for no other. Returns the notices."""
    notices = {folder / _notice_name(name): _notice(reason) for name, reason in rejections.items()}
    for path, notice in notices.items():
        if not path.is_file() or path.read_bytes() != notice:
            write_atomically(path, notice)
    for path in [*folder.glob("*.txt"), *folder.glob(".fjsp-*.tmp")]:
        if path not in notices:
            path.unlink(missing_ok=True)
    if not notices:
        with suppress(OSError):
            folder.rmdir()
    return notices


def _notice(reason: str) -> bytes:
    return f"{reason.rstrip()}\n".encode(errors="replace")


def _notice_name(file_name: str) -> str:
    whole = os.fsencode(f"{file_name}.txt")
    if len(whole) <= MAX_NAME_BYTES and "/" not in file_name:
        return f"{file_name}.txt"
    stem = whole[:200].decode(errors="ignore").replace("/", "_")
    return f"{stem}~{sha256(whole).hexdigest()[:8]}.txt"
