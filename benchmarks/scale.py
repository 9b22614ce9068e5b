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
from benchmarks.markdown import Bar, bars_table, note, table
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


def move_bars(shop: Shop, seconds: float) -> list[Bar]:
    precompile()
    results = [verified_solve(shop, time_limit=seconds, workers=workers) for workers in (1, 2)]
    one, two = (result.moves / result.seconds for result in results)
    measured = f"{one:,.0f} alone, {two / 2:,.0f} each of two"
    return [
        Bar(
            "Tabu moves a second on mk10", "at least 200,000 a thread", measured, min(one, two / 2) >= 200_000
        ),
        Bar("Two threads against one", "at least 1.8 times", f"{two / one:.2f}", two >= 1.8 * one),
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


def at_most(what: str, measured: float, limit: float, spelling: str) -> Bar:
    return Bar(what, f"at most {spelling.format(limit)}", spelling.format(measured), measured <= limit)


def large_bars(seconds: float) -> list[Bar]:
    precompile()
    large, huge = in_fresh_process(1000, seconds), in_fresh_process(10_000, seconds)
    return [
        at_most("10,000 operations: first plan", large.first_seconds, 2, "{:.2f} s"),
        at_most("10,000 operations: first plan above the bound", large.first_gap, 0.03, "{:.2%}"),
        at_most(f"10,000 operations: above the bound after {seconds:g} s", large.gap, 0.01, "{:.2%}"),
        at_most("10,000 operations: peak memory", large.megabytes, 700, "{:,.0f} MB"),
        at_most("100,000 operations: first plan", huge.first_seconds, 60, "{:.1f} s"),
        at_most(f"100,000 operations: searched to {huge.gap:.2%} and verified", huge.seconds, 60, "{:.1f} s"),
        at_most("100,000 operations: peak memory", huge.megabytes, 2000, "{:,.0f} MB"),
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


def stopping_bars() -> list[Bar]:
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
        at_most("Worst time past the time limit", worst[0], 0.1, "{:.3f} s"),
        at_most("Worst time past a cancellation", worst[1], 0.1, "{:.3f} s"),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with suite.tsv and fjsplib/")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument(
        "--seconds", type=float, default=30, help="for each large shop (default: %(default)s)"
    )
    options = parser.parse_args()
    bars = []
    if "moves" in options.parts:
        bars += move_bars(suite(options.data, ["mk10"])[0].shop, min(5, options.seconds))
    if "large" in options.parts:
        bars += large_bars(options.seconds)
    if "stopping" in options.parts:
        bars += stopping_bars()
    print(bars_table(bars), end="")


if __name__ == "__main__":
    main()
