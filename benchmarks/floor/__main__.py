"""Lateness on the floor against a dispatch rule, and how well the first promises hold."""

import argparse
from collections.abc import Sequence
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean

from benchmarks.floor.plants import PLANTS
from benchmarks.floor.runs import Order, run_plant, run_script, weighted_tardiness
from benchmarks.markdown import note, table
from fjsp_solver import precompile

SCRIPT = "closed_loop.py"
RIVALS = [
    {"type": "online", "lookahead": lookahead, "setup_scale": setup_scale, "waiting": waiting}
    for (lookahead, waiting), setup_scale in product(((2.5, 2), (5, 1.5), (10, 1.5)), (0.5, 2))
]
"""Each plant gets the one that does best on the very seeds that are reported, which favours the rule."""
Task = tuple[argparse.Namespace, str, int]


def run(task: Task) -> list[list[Order]]:
    """With our plans, and then with each rival."""
    options, name, seed = task
    precompile()
    if name == SCRIPT:
        runs = [run_script(options.script, seed, policy) for policy in ("anticipate", "rule")]
    else:
        ours = {
            "type": "warm",
            "time_limit": options.seconds,
            "tolerance": "30m",
            "anticipate": not options.on_paper,
        }
        runs = [run_plant(name, seed, options.orders, policy) for policy in (ours, *RIVALS)]
    note(f"{name}, seed {seed}: {', '.join(f'{weighted_tardiness(each):,.0f}' for each in runs)}")
    return runs


def lateness_row(seeds: Sequence[list[list[Order]]]) -> list[str]:
    ours, *rivals = ([order for each in runs for order in each] for runs in zip(*seeds, strict=True))
    best = min(range(len(rivals)), key=lambda at: weighted_tardiness(rivals[at]))
    ratios = [weighted_tardiness(runs[0]) / max(1, weighted_tardiness(runs[1 + best])) for runs in seeds]
    return [
        f"{weighted_tardiness(ours) / weighted_tardiness(rivals[best]):.2f}",
        f"{min(ratios):.2f} to {max(ratios):.2f}",
        *(f"{fmean(order.end > order.due for order in each):.0%}" for each in (ours, rivals[best])),
    ]


def promise_row(orders: Sequence[Order]) -> list[str]:
    """For each fifth of the chances: the mean chance given, the share that was on time, and the orders."""
    promised = [order for order in orders if order.promise]
    cells = [f"{fmean(order.end <= order.promise.safe_end for order in promised):.0%}"]
    for fifth in range(5):
        some = [order for order in promised if min(4, int(5 * order.promise.on_time_chance)) == fifth]
        given, kept = (order.promise.on_time_chance for order in some), (o.end <= o.due for o in some)
        cells.append(f"{fmean(given):.0%}: {fmean(kept):.0%} of {len(some):,}" if some else "")
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.floor", description=__doc__)
    parser.add_argument("--script", type=Path, help=f"{SCRIPT}, to run its plant too")
    parser.add_argument("--plants", nargs="*", choices=list(PLANTS), default=list(PLANTS))
    parser.add_argument("--seeds", nargs="+", type=int, default=[101, 102, 103, 104])
    parser.add_argument("--orders", type=int, default=200, help="that arrive in a run of our own plants")
    parser.add_argument("--seconds", type=float, default=0.1, help="for their interim and their final plans")
    parser.add_argument("--on-paper", action="store_true", help="plan those without `anticipate`")
    parser.add_argument("--workers", type=int, default=2, help="processes")
    options = parser.parse_args()
    names = [*[SCRIPT] * bool(options.script), *options.plants]
    tasks = [(options, name, seed) for name in names for seed in options.seeds]
    with get_context("spawn").Pool(options.workers) as pool:
        results = iter(pool.map(run, tasks, chunksize=1))
    by_plant = {name: [next(results) for _ in options.seeds] for name in names}
    headings = ["Plant", "Weighted tardiness over the rule's", "By seed", "Late orders", "With the rule"]
    print(table(headings, ([name, *lateness_row(seeds)] for name, seeds in by_plant.items())))
    if not options.on_paper:
        ours = {name: [order for runs in seeds for order in runs[0]] for name, seeds in by_plant.items()}
        ours["All"] = [order for orders in ours.values() for order in orders]
        headings = ["Plant", "By `safe_end`", *(f"{20 * fifth} to {20 * fifth + 20}%" for fifth in range(5))]
        print(table(headings, ([name, *promise_row(orders)] for name, orders in ours.items())), end="")


if __name__ == "__main__":
    main()
