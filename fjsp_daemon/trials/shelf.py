"""Finished runs on disk, so that a trial can be taken up again."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import TypeAdapter, ValidationError

from fjsp_daemon.atomic_files import write_atomically
from fjsp_daemon.trials.runs import Run, Success


@dataclass(frozen=True, slots=True)
class _Stored:
    format: Literal[1]
    outcome: Success


_STORED = TypeAdapter(_Stored)


class Shelf:
    """A run is filed under a hash of all that it depends on, so a changed trial never finds old results."""

    def __init__(self, out: Path) -> None:
        self._folder = out / "runs"
        self._folder.mkdir(parents=True, exist_ok=True)
        self._settings: dict[int, str] = {}

    def get(self, run: Run) -> Success | None:
        """A damaged file is as good as none: the run is made again."""
        try:
            return _STORED.validate_json(self._path(run).read_bytes()).outcome
        except (FileNotFoundError, ValidationError):
            return None

    def put(self, run: Run, outcome: Success) -> None:
        write_atomically(self._path(run), _STORED.dump_json(_Stored(1, outcome)))

    def clear(self, runs: list[Run]) -> None:
        for run in runs:
            self._path(run).unlink(missing_ok=True)

    def strangers(self, runs: list[Run]) -> int:
        """How many stored runs are of another trial, or of other shop files."""
        return len(set(self._folder.glob("*.json")) - set(map(self._path, runs)))

    def _path(self, run: Run) -> Path:
        if id(run.setting) not in self._settings:
            self._settings[id(run.setting)] = _digest(run.setting)
        key = self._settings[id(run.setting)], run.policy, run.seed, run.replication, run.version
        return self._folder / f"{_digest(key)}.json"


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:32]
