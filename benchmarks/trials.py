"""Trials: two workers against one, the example's running time, and the table that docs/trials.md quotes."""

import argparse
import csv
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from benchmarks.markdown import Figure, figures_table, note, table
from fjsp_daemon.trials.execution.result_cache import ResultCache
from fjsp_daemon.trials.loading import load_trial, read_trial_file
from fjsp_daemon.trials.results.summary import summarise, summary_table
from fjsp_solver import precompile

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = ROOT / "examples" / "trial.yaml"
PAGE = ROOT / "docs" / "trials.md"
QUOTED_TABLE = re.compile(r"(?<=<!-- example result -->\n).*?(?=<!-- end -->)", re.DOTALL)


def timed(trial: Path, out: Path, workers: int, **environment: str) -> float:
    """The whole command, from its start to the written report."""
    note(f"{out.name}...")
    command = [sys.executable, "-m", "fjsp_daemon", "trial", trial, "--out", out, "--workers", str(workers)]
    began = time.perf_counter()
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, env=os.environ | environment
    )
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - began


def untimed_results(out: Path) -> list[dict[str, str]]:
    with (out / "results.csv").open(encoding="utf-8-sig", newline="") as file:
        return [{key: row[key] for key in row if "seconds" not in key} for row in csv.DictReader(file)]


def longer_example(folder: Path, replications: int) -> Path:
    trial = yaml.safe_load(EXAMPLE.read_text(encoding="utf-8"))
    for shop in trial["shops"]:
        shop["files"] = [str(EXAMPLE.parent / name) for name in shop["files"]]
    path = folder / "trial.yaml"
    path.write_text(yaml.safe_dump(trial | {"replications": replications}), encoding="utf-8")
    return path


def speed_up(folder: Path, replications: int) -> list[Figure]:
    trial, alone, pair = longer_example(folder, replications), folder / "one-worker", folder / "two-workers"
    one, two = timed(trial, alone, 1), timed(trial, pair, 2)
    rows, others = untimed_results(alone), untimed_results(pair)
    same = sum(row == other for row, other in zip(rows, others, strict=True))
    return [
        Figure(
            f"Two workers against one, {len(rows)} runs",
            f"{one / two:.2f} times ({one:.1f} s and {two:.1f} s)",
        ),
        Figure("Runs with the same results on both", f"{same} of {len(rows)}"),
    ]


def example_time(what: str, out: Path, **environment: str) -> Figure:
    seconds = timed(EXAMPLE, out, 2, **environment)
    return Figure(what, f"{seconds:.1f} s")


def example_result(out: Path) -> str:
    trial = load_trial(read_trial_file(EXAMPLE))
    (summary,) = summarise(trial, ResultCache(out).get_all(trial.runs))
    headings, *rows = summary_table(summary, trial.baseline)
    return table(headings, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=20, help="of the trial that is timed twice")
    parser.add_argument(
        "--refresh-docs", action="store_true", help="only rewrite the table in docs/trials.md"
    )
    arguments = parser.parse_args()
    precompile()
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        figures = [example_time("The example trial", folder / "example")]
        result = example_result(folder / "example")
        if arguments.refresh_docs:
            page = PAGE.read_text(encoding="utf-8")
            PAGE.write_text(QUOTED_TABLE.sub(lambda _: f"\n{result}\n", page), encoding="utf-8")
        else:
            empty_cache = {"NUMBA_CACHE_DIR": str(folder / "cache")}
            figures.append(example_time("The same, compiling first", folder / "compiling", **empty_cache))
            figures += speed_up(folder, arguments.replications)
    print(result, figures_table(figures), sep="\n")


if __name__ == "__main__":
    main()
