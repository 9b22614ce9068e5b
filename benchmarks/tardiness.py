"""Weighted tardiness on generated shops with setups, breaks and due dates: ours, CP-SAT, dispatch rules."""

import argparse
import math
from typing import Literal

from benchmarks.generate import real_shop
from benchmarks.markdown import Bar, bars_table, note, table
from benchmarks.peer import least_tardiness
from benchmarks.verified import verified_makespan
from fjsp_solver import Schedule, Shop, dispatch, precompile, solve

SIZES, SECONDS = list(range(100, 1001, 100)), 10
RULES: tuple[Literal["edd", "spt", "atc"], ...] = ("edd", "spt", "atc")


def tardiness(shop: Shop, schedule: Schedule | None) -> float:
    """Taken from the verified rows, in the same way for every contender. Infinite without a plan."""
    if schedule is None:
        return math.inf
    verified_makespan(shop, schedule)
    ends = {row.key: row.end or 0 for row in schedule}
    return sum(
        job.weight * max(0, ends[job.id, job.operations[-1].id] - job.due)
        for job in shop.jobs
        if job.due is not None
    )


def contest(shop: Shop, seconds: float) -> list[float]:
    """Ours, CP-SAT's, then that of each dispatch rule."""
    dispatched = [dispatch(shop, rule).schedule for rule in RULES]
    hint = min(dispatched, key=lambda schedule: tardiness(shop, schedule))
    schedules = [solve(shop, time_limit=seconds).schedule, least_tardiness(shop, seconds, hint), *dispatched]
    return [tardiness(shop, schedule) for schedule in schedules]


def bars(contests: list[list[float]], in_full: bool) -> list[Bar]:
    level = sum(ours <= peer for ours, peer, *_ in contests)
    ahead = sum(ours < min(rules) for ours, _, *rules in contests)
    unplanned = sum(math.isinf(peer) for _, peer, *_ in contests)
    against_peer = f"{level} of {len(contests)}" + (f" (no plan from it on {unplanned})" if unplanned else "")
    return [
        Bar("No worse than CP-SAT", "at least nine of ten", against_peer, level >= 9 if in_full else None),
        Bar(
            "Better than every rule",
            "all ten",
            f"{ahead} of {len(contests)}",
            ahead == 10 if in_full else None,
        ),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", type=int, default=SIZES, metavar="OPERATIONS")
    parser.add_argument("--seconds", type=float, default=SECONDS, help="for each run (default: %(default)s)")
    options = parser.parse_args()
    precompile()
    rows, contests = [], []
    for size in options.sizes:
        note(f"{size} operations")
        shop = real_shop(size, seed=size)
        contests.append(contest(shop, options.seconds))
        cells = ["no plan" if math.isinf(figure) else f"{figure:,.0f}" for figure in contests[-1]]
        rows.append([size, len(shop.machines), *cells])
    print(table(["Operations", "Machines", "Ours", "CP-SAT", *map(str.upper, RULES)], rows))
    print("CP-SAT is given the best rule's plan as a hint.\n")
    print(bars_table(bars(contests, options.sizes == SIZES and options.seconds == SECONDS)), end="")


if __name__ == "__main__":
    main()
