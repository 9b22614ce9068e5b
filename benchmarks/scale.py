"""Speed and size: tabu moves a second, very large shops, and how promptly a search stops."""

import argparse
import multiprocessing
import re
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from typing import NamedTuple

from benchmarks.generate import plain_shop
from benchmarks.instances import suite
from benchmarks.markdown import Figure, figures_table, note, table
from benchmarks.verified import verified, verified_solve
from fjsp_solver import Shop, precompile, repair, solve

PARTS = ("moves", "large", "stopping")
MOMENTS = (0.5, 1.0, 1.7)
"""When searches are stopped, in seconds. Several, so as to meet different phases."""


class LargeRun(NamedTuple):
    first_seconds: float
    first_gap: float
    gap: float
    seconds: float
    """Of the search and its verification."""
    megabytes: float


def move_figures(shop: Shop, seconds: float) -> list[Figure]:
    precompile()
    results = [verified_solve(shop, time_limit=seconds, workers=workers) for workers in (1, 2)]
    one, two = (result.moves / result.seconds for result in results)
    measured = f"{one:,.0f} alone, {two / 2:,.0f} each of two"
    return [
        Figure("Tabu moves a second on mk10", measured),
        Figure("Two threads against one", f"{two / one:.2f} times"),
    ]


def large_run(jobs: int, seconds: float) -> LargeRun:
    shop = plain_shop(jobs)
    precompile()
    began = time.perf_counter()
    first = repair(shop)
    first_seconds = time.perf_counter() - began
    first_gap = verified(shop, first).gap
    del first
    began = time.perf_counter()
    gap = verified_solve(shop, time_limit=seconds).gap
    return LargeRun(first_seconds, first_gap, gap, time.perf_counter() - began, peak_megabytes())


def peak_megabytes() -> float:
    # Not getrusage, whose peak a new process inherits from its parent.
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text(encoding="utf-8"))
    return int(kibibytes) * 1024 / 1e6


def in_fresh_process(jobs: int, seconds: float) -> LargeRun:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(large_run, jobs, seconds).result()


def large_figures(seconds: float) -> list[Figure]:
    precompile()
    large, huge = in_fresh_process(1000, seconds), in_fresh_process(10_000, seconds)
    return [
        Figure("10,000 operations: first plan", f"{large.first_seconds:.2f} s"),
        Figure("10,000 operations: first plan above the bound", f"{large.first_gap:.2%}"),
        Figure(f"10,000 operations: above the bound after {seconds:g} s", f"{large.gap:.2%}"),
        Figure("10,000 operations: peak memory", f"{large.megabytes:,.0f} MB"),
        Figure("100,000 operations: first plan", f"{huge.first_seconds:.1f} s"),
        Figure(f"100,000 operations: searched to {huge.gap:.2%} and verified", f"{huge.seconds:.1f} s"),
        Figure("100,000 operations: peak memory", f"{huge.megabytes:,.0f} MB"),
    ]


def overshoot(shop: Shop, algorithm: str, moment: float, cancelled: bool) -> float:
    """How long after `moment` the call returns, by the caller's clock."""
    cancel = threading.Event()
    timer = threading.Timer(moment, cancel.set)
    began = time.perf_counter()
    if cancelled:
        timer.start()
    result = solve(shop, algorithm=algorithm, time_limit=60 if cancelled else moment, cancel=cancel)
    late = time.perf_counter() - began - moment
    timer.cancel()
    if verified(shop, result).optimal:
        note("a run ended at a proven optimum, and so says nothing about stopping")
    return late


def stopping_figures() -> list[Figure]:
    rows, worst = [], [0.0, 0.0]
    for algorithm, (jobs, machines), scale in product(
        ("glvssa-tabu", "glvssa"), ((20, 15), (1000, 50)), (1, 1000)
    ):
        precompile(algorithm)
        shop = plain_shop(jobs, machines, scale=scale)
        late = [
            max(overshoot(shop, algorithm, at, cancelled) for at in MOMENTS) for cancelled in (False, True)
        ]
        worst = [max(pair) for pair in zip(worst, late, strict=True)]
        rows.append([algorithm, f"{10 * jobs:,}", f"×{scale:,}", *(f"{seconds:.3f} s" for seconds in late)])
    print(table(["Algorithm", "Operations", "Durations", "Past the time limit", "Past a cancellation"], rows))
    return [
        Figure("Worst time past the time limit", f"{worst[0]:.3f} s"),
        Figure("Worst time past a cancellation", f"{worst[1]:.3f} s"),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with suite.tsv and fjsplib/")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument(
        "--seconds", type=float, default=30, help="for each large shop (default: %(default)s)"
    )
    options = parser.parse_args()
    figures = []
    if "moves" in options.parts:
        figures += move_figures(suite(options.data, ["mk10"])[0].shop, min(5, options.seconds))
    if "large" in options.parts:
        figures += large_figures(options.seconds)
    if "stopping" in options.parts:
        figures += stopping_figures()
    print(figures_table(figures), end="")


if __name__ == "__main__":
    main()
