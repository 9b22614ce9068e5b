"""The suite's runs, one JSON object a line, so that an interrupted suite carries on where it stopped."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

FORMAT = 1
OURS, PEER = "ours", "cp-sat"


class Setting(NamedTuple):
    solver: str
    budget: float

    def __str__(self) -> str:
        return f"{'Ours' if self.solver == OURS else 'CP-SAT'}, {self.budget:g} s"


@dataclass(frozen=True)
class Run:
    instance: str
    solver: str
    budget: float
    seed: int
    makespan: int | None
    """Verified, in the instance's unit; None if no plan was found."""
    seconds: float
    trace: Sequence[Sequence[float]] = ()
    """Seconds and makespan at each improvement, where the solver tells them."""


class RunLog:
    """Of two lines for the same run, the later one counts."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._runs: dict[tuple[str, Setting], dict[int, Run]] = {}
        written = path.read_bytes() if path.exists() else b""
        whole, newline, cut_off = written.rpartition(b"\n")
        if cut_off:
            path.write_bytes(whole + newline)
        for number, line in enumerate(whole.splitlines(), 1):
            fields = json.loads(line)
            if fields.pop("format", None) != FORMAT:
                raise SystemExit(f"{path}, line {number}: not a run of format {FORMAT}")
            self._remember(Run(**fields))

    def add(self, run: Run) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("a", encoding="utf-8") as file:
            file.write(json.dumps({"format": FORMAT, **asdict(run)}) + "\n")
        self._remember(run)

    def settings(self) -> list[Setting]:
        """Ours first, then by budget."""
        return sorted(
            {setting for _, setting in self._runs}, key=lambda each: (each.solver != OURS, each.budget)
        )

    def runs(self, instance: str, setting: Setting) -> list[Run]:
        return list(self._runs.get((instance, setting), {}).values())

    def makespans(self, instance: str, setting: Setting) -> list[int]:
        """Empty unless every run found a plan."""
        runs = self.runs(instance, setting)
        found = [run.makespan for run in runs if run.makespan is not None]
        return found if len(found) == len(runs) else []

    def mean(self, instance: str, setting: Setting) -> float | None:
        makespans = self.makespans(instance, setting)
        return fmean(makespans) if makespans else None

    def _remember(self, run: Run) -> None:
        self._runs.setdefault((run.instance, Setting(run.solver, run.budget)), {})[run.seed] = run
