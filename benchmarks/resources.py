"""The first plan of large shops with operators, tools and shifts: its time and peak memory."""

import argparse
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor

from benchmarks.generate import staffed_shop
from benchmarks.markdown import table
from benchmarks.scale import peak_megabytes
from benchmarks.verified import verified
from fjsp_solver import precompile, repair


def first_plan(operations: int) -> tuple[float, float, float]:
    """The seconds for the plan, the peak megabytes until then, and the seconds to verify it."""
    shop = staffed_shop(operations)
    precompile()
    began = time.perf_counter()
    result = repair(shop)
    seconds, megabytes = time.perf_counter() - began, peak_megabytes()
    began = time.perf_counter()
    verified(shop, result)
    return seconds, megabytes, time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", type=int, default=[10_000, 100_000], metavar="OPERATIONS")
    options = parser.parse_args()
    precompile()
    runs = []
    for size in options.sizes:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            runs.append(pool.submit(first_plan, size).result())
    rows = [
        [
            f"{size:,}",
            f"{seconds:.2f} s",
            f"{seconds / runs[0][0]:.1f}",
            f"{megabytes:,.0f} MB",
            f"{checking:.2f} s",
        ]
        for size, (seconds, megabytes, checking) in zip(options.sizes, runs, strict=True)
    ]
    print(
        table(["Operations", "First plan", "Times the first row", "Peak memory", "Verifying"], rows), end=""
    )


if __name__ == "__main__":
    main()
