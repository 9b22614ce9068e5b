"""Finished runs on disk, so that a trial can be resumed."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import TypeAdapter, ValidationError

from fjsp_daemon.atomic_files import write_atomically
from fjsp_daemon.trials.results.outcomes import Outcome, Success
from fjsp_daemon.trials.spec.trial import Run, TrialShop
from fjsp_solver import Operation


@dataclass(frozen=True, slots=True)
class _Stored:
    format: Literal[1]
    outcome: Success


_STORED = TypeAdapter(_Stored)
_LATER_POLICY_FIELDS = ", anticipate=None, constants=None, floor='strict', warm_up='0'"


class ResultCache:
    """A run is stored under a hash of all that it depends on, so a changed trial never finds old results."""

    def __init__(self, out: Path) -> None:
        self._folder = out / "runs"
        self._folder.mkdir(parents=True, exist_ok=True)
        self._shop_digests: dict[int, str] = {}

    def get(self, run: Run) -> Success | None:
        """A damaged file counts as missing: the run is made again."""
        try:
            return _STORED.validate_json(self._path(run).read_bytes()).outcome
        except (FileNotFoundError, ValidationError):
            return None

    def get_all(self, runs: list[Run]) -> dict[int, Outcome]:
        return {run.number: found for run in runs if (found := self.get(run))}

    def put(self, run: Run, outcome: Success) -> None:
        write_atomically(self._path(run), _STORED.dump_json(_Stored(1, outcome)))

    def clear(self, runs: list[Run]) -> None:
        for run in runs:
            self._path(run).unlink(missing_ok=True)

    def count_unused(self, runs: list[Run]) -> int:
        """How many stored runs are of another trial, or of other shop files."""
        return len(set(self._folder.glob("*.json")) - set(map(self._path, runs)))

    def _path(self, run: Run) -> Path:
        """A key is a hash of reprs, spelled as the first release did so that its stored runs still match."""
        if id(run.shop) not in self._shop_digests:
            self._shop_digests[id(run.shop)] = _digest(_shop_text(run.shop))
        key = self._shop_digests[id(run.shop)], run.policy, run.seed, run.replication, run.version
        text = ascii(key).replace(", stable=", ", calm=").replace(_LATER_POLICY_FIELDS, "")
        return self._folder / (_digest(text) + ".json")


def _shop_text(shop: TrialShop) -> str:
    """Later fields are left out where they all have their defaults."""
    later_fields = ascii(Operation("", {})).partition("after=()")[2]
    text = ascii(shop).replace("TrialShop(", "Setting(", 1)
    return text.replace(", absences=[], ", ", ").replace(later_fields, ")")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]
