"""The public instances, read as `fjsp solve` reads them."""

import argparse
import csv
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from fjsp_daemon.ledger import load_files
from fjsp_daemon.time.timescale import PLAIN_TICKS_PER_UNIT
from fjsp_solver import Shop

UNIT = PLAIN_TICKS_PER_UNIT
"""The ticks in one time unit of an instance."""


@dataclass(frozen=True)
class Instance:
    name: str
    path: Path
    lower_bound: int
    best_known: int

    @cached_property
    def shop(self) -> Shop:
        return load_files([self.path]).shop

    def gap(self, makespan: float) -> float:
        """How far a makespan, in the instance's unit, lies above the best known."""
        return makespan / self.best_known - 1


def suite(data: Path, names: Sequence[str] = ()) -> list[Instance]:
    """The instances of `suite.tsv`: all of them, or those named."""
    listed = [
        Instance(
            row["instance"], data / "fjsplib" / row["path"], int(row["lower_bound"]), int(row["best_known"])
        )
        for row in table_rows(data / "suite.tsv")
    ]
    return _chosen(listed, names)


def with_setups(data: Path, names: Sequence[str] = ()) -> list[Instance]:
    """The instances of `setups/optima.tsv`: all of them, or those named."""
    folder = data / "setups"
    optima = {row["instance"]: int(row["optimum"]) for row in table_rows(folder / "optima.tsv")}
    return _chosen(
        [Instance(name, folder / f"{name}.fjs", best, best) for name, best in optima.items()], names
    )


def best_rivals(data: Path) -> dict[str, tuple[int, list[str]]]:
    """For each instance of `paper-rivals.tsv`, the least makespan and the methods that reach it."""
    makespans: dict[str, dict[str, int]] = {}
    for row in table_rows(data / "paper-rivals.tsv"):
        method = row.pop("method")
        for name, makespan in row.items():
            makespans.setdefault(name, {})[method] = int(makespan)
    least = {name: min(found.values()) for name, found in makespans.items()}
    return {
        name: (best, [method for method, found in makespans[name].items() if found == best])
        for name, best in least.items()
    }


def data_parser(description: str | None, *, seeds: int) -> argparse.ArgumentParser:
    """The arguments that every benchmark on public instances takes."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder with suite.tsv, fjsplib/ and setups/")
    parser.add_argument("--instances", nargs="+", default=(), metavar="NAME", help="only these")
    parser.add_argument(
        "--seeds", type=int, default=seeds, help="runs of each setting (default: %(default)s)"
    )
    return parser


def table_rows(table: Path) -> list[dict[str, str]]:
    if not table.is_file():
        raise SystemExit(f"{table} is not there; docs/benchmarks.md says how to lay out the data folder")
    return list(csv.DictReader(table.read_text(encoding="utf-8").splitlines(), delimiter="\t"))


def _chosen(listed: list[Instance], names: Sequence[str]) -> list[Instance]:
    if unknown := set(names) - {instance.name for instance in listed}:
        raise SystemExit(f"no such instance: {', '.join(sorted(unknown))}")
    return [instance for instance in listed if not names or instance.name in names]
