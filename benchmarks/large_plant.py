"""A very large plant with shifts, setups and due dates: its plan, its memory, and how promptly it stops."""

import argparse
import time

from benchmarks.markdown import Figure, figures_table
from benchmarks.plants import plant_with_shifts, verified_tardiness
from benchmarks.scale import overshoot, peak_megabytes
from fjsp_solver import dispatch, precompile, repair, solve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, default=30_000)
    parser.add_argument("--seconds", type=float, default=60, help="for the search (default: %(default)s)")
    options = parser.parse_args()
    precompile()
    shop = plant_with_shifts(options.operations)
    by_rule = min(verified_tardiness(shop, dispatch(shop, rule)) for rule in ("edd", "spt", "atc"))
    first = repair(shop)
    began = time.perf_counter()
    result = solve(shop, time_limit=options.seconds)
    late = time.perf_counter() - began - options.seconds
    figures = [
        Figure("The best of EDD, SPT and ATC", f"{by_rule:,.0f}"),
        Figure("The first plan, without a search", f"{verified_tardiness(shop, first):,.0f}"),
        Figure(f"After {options.seconds:g} s", f"{verified_tardiness(shop, result):,.0f}"),
        Figure("Peak memory", f"{peak_megabytes():,.0f} MB"),
        Figure("Past the time limit", f"{late:.3f} s"),
        Figure("Past a cancellation after 5 s", f"{overshoot(shop, 'glvssa-tabu', 5, cancelled=True):.3f} s"),
    ]
    print(figures_table(figures), end="")


if __name__ == "__main__":
    main()
