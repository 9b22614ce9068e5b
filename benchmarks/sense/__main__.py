"""Lives through weeks of random dated shops, and checks every plan for sense."""

import argparse
import sys
from collections import Counter, deque
from collections.abc import Iterator
from itertools import count
from multiprocessing import get_context
from pathlib import Path

from benchmarks.markdown import note, table
from benchmarks.sense.checks import COUNTS, DROPS, KINDS, LIVABLE
from benchmarks.sense.shop_run import Step, run_shop
from benchmarks.sense.simulation import USUAL_EFFORT, Effort
from fjsp_solver import precompile


def shops(options: argparse.Namespace) -> Iterator[tuple[int, list[Step]]]:
    """In the order of their seeds, so that the number of workers changes no figure."""
    precompile()
    left, seeds = options.plans, count(options.seed)
    effort = Effort(options.iterations, options.thorough_every, options.timed)
    with get_context("spawn").Pool(options.workers) as pool:
        running = deque()
        while left:
            # A second shop for each worker saves it from waiting for a slower one.
            while len(running) < 2 * options.workers - 1:
                task = (seed := next(seeds)), left, options.all_rules, effort, options.charts
                running.append((seed, pool.apply_async(run_shop, task)))
            seed, result = running.popleft()
            steps = result.get()[:left]
            left -= len(steps)
            yield seed, steps


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sense", description=__doc__)
    parser.add_argument("--plans", type=int, default=5000, help="final plans to check")
    parser.add_argument("--seed", type=int, default=0, help="of the first shop; the next has one more")
    parser.add_argument("--all-rules", action="store_true", help="with two shifts, tools, lots and pins")
    parser.add_argument("--workers", type=int, default=1, help="processes")
    parser.add_argument("--iterations", type=int, default=USUAL_EFFORT.iterations, help="of most searches")
    parser.add_argument("--thorough-every", type=int, default=USUAL_EFFORT.thorough_every, metavar="STEPS")
    parser.add_argument("--timed", action="store_true", help="the interim plans of those steps")
    parser.add_argument("--charts", type=Path, metavar="DIR", help="for a few plans, and all that fail")
    options = parser.parse_args()
    sizes, events, counts, violations = (Counter[str]() for _ in range(4))
    for seed, steps in shops(options):
        for number, step in enumerate(steps, 1):
            sizes.update({"Shops": int(number == 1), "Final plans": int(step.final)})
            sizes["Interim plans"] += step.interim_plans
            for kind, text in step.violations:
                violations[kind] += 1
                note(f"--seed {seed} --plans {number}: {kind}: {text}")
        last = next((step for step in reversed(steps) if step.final), Step())
        events, counts = events + last.events, counts + last.counts
    print(table(list(sizes), [list(sizes.values())]))
    print(table(["Violation", "Count"], ([kind, violations[kind]] for kind in KINDS)))
    print(table(["Also counted", "Count"], ([name, counts[name]] for name in COUNTS)))
    print(f"{LIVABLE}: {counts[LIVABLE] / max(1, counts[DROPS]):.1%}\n")
    print(table(["Event", "Count"], events.most_common()))
    return 1 if violations else 0


if __name__ == "__main__":
    sys.exit(main())
