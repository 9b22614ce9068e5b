"""Replaces files so that a reader, or a restart after a crash, finds the old one or the new one, whole."""

import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path


def write_atomically(path: Path, data: bytes) -> None:
    replace_files({path: data})


def replace_files(files: Mapping[Path, bytes]) -> None:
    """Replaces the files in order; the last one vouches for the others, and is kept back if one fails.

    All are written before any is replaced, so a full disk changes nothing. A locked file (a workbook open
    on a share) does not hold up the others. A path has one writer at a time.
    """
    with _staged(files) as staged:
        *others, last = files
        failures: list[OSError] = []
        for path in others:
            try:
                _rename(staged[path], path)
            except OSError as failure:
                failures.append(failure)
        if failures:
            raise failures[0]
        _rename(staged[last], last)
    _sync_folder(last.parent)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """For a writer that needs a path: gives an empty file, which takes the place of `path` at the end."""
    with _staged({path: b""}) as staged:
        yield staged[path]
        with _blaming(path), staged[path].open("r+b") as file:
            os.fsync(file.fileno())
        _rename(staged[path], path)
    _sync_folder(path.parent)


@contextmanager
def _staged(files: Mapping[Path, bytes]) -> Iterator[dict[Path, Path]]:
    staged: dict[Path, Path] = {}
    try:
        for path, data in files.items():
            staged[path] = _fresh_temporary(path)
            # Not mkstemp: its files are private, and these must be as readable as the umask allows.
            with _blaming(path), staged[path].open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        yield staged
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()


def _fresh_temporary(path: Path) -> Path:
    """A short name beside the path, with what a killed writer of the same path left there cleared away."""
    path.parent.mkdir(parents=True, exist_ok=True)
    prefix = f".fjsp-{sha256(os.fsencode(path.name)).hexdigest()[:8]}-"
    for stale in path.parent.glob(f"{prefix}*.tmp"):
        with suppress(OSError):
            stale.unlink()
    return path.with_name(f"{prefix}{secrets.token_hex(4)}.tmp")


def _rename(temporary: Path, path: Path) -> None:
    with _blaming(path):
        temporary.replace(path)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """Makes an error name the file that the user knows, not its temporary twin."""
    try:
        yield
    except OSError as failure:
        raise OSError(failure.errno, failure.strerror, str(path)) from failure


def _sync_folder(folder: Path) -> None:
    # Some network file systems cannot sync a folder; the files are in place all the same.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
