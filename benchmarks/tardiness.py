"""Weighted tardiness on generated shops with setups, breaks and due dates: ours, CP-SAT, dispatch rules."""

import argparse
import math
from typing import Literal

from benchmarks.generate import real_shop
from benchmarks.markdown import note, table
from benchmarks.peer import least_tardiness
from benchmarks.verified import verified_makespan
from fjsp_solver import Schedule, Shop, dispatch, precompile, solve

SIZES, SECONDS = list(range(100, 1001, 100)), 10
RULES: tuple[Literal["edd", "spt", "atc"], ...] = ("edd", "spt", "atc")


def tardiness(shop: Shop, schedule: Schedule | None) -> float:
    """Taken from the verified rows, in the same way for every method. Infinite without a plan."""
    if schedule is None:
        return math.inf
    verified_makespan(shop, schedule)
    ends = {row.key: row.end or 0 for row in schedule}
    return sum(
        job.weight * max(0, ends[job.id, job.operations[-1].id] - job.due)
        for job in shop.jobs
        if job.due is not None
    )


def compare(shop: Shop, seconds: float) -> list[float]:
    """Ours, CP-SAT's, then that of each dispatch rule."""
    dispatched = [dispatch(shop, rule).schedule for rule in RULES]
    hint = min(dispatched, key=lambda schedule: tardiness(shop, schedule))
    schedules = [solve(shop, time_limit=seconds).schedule, least_tardiness(shop, seconds, hint), *dispatched]
    return [tardiness(shop, schedule) for schedule in schedules]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", type=int, default=SIZES, metavar="OPERATIONS")
    parser.add_argument("--seconds", type=float, default=SECONDS, help="for each run (default: %(default)s)")
    options = parser.parse_args()
    precompile()
    rows = []
    for size in options.sizes:
        note(f"{size} operations")
        shop = real_shop(size, seed=size)
        figures = compare(shop, options.seconds)
        cells = ["no plan" if math.isinf(figure) else f"{figure:,.0f}" for figure in figures]
        rows.append([size, len(shop.machines), *cells])
    print(table(["Operations", "Machines", "Ours", "CP-SAT", *map(str.upper, RULES)], rows))
    print("CP-SAT is given the best rule's plan as a hint.")


if __name__ == "__main__":
    main()
