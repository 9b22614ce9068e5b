"""Tiny random shops that mix all the rules but frozen work: how many plans verify, and how many are optimal.

The optimum is that of the tests' branch and bound, among plans that block nothing and keep every pin.
A shop without such a plan is only verified.
"""

import argparse
from collections import defaultdict
from itertools import islice

from benchmarks.markdown import Figure, figures_table, note
from fjsp_solver import Result, Shop, precompile, solve, verify
from tests.support.optimum import best_plan
from tests.support.shops import tiny_shops


def outcome(shop: Shop, result: Result) -> tuple[str, str]:
    """Its kind, and the details."""
    if violations := verify(shop, result.schedule, released=result.released):
        return "invalid", str(violations[0])
    best = best_plan(shop, result.schedule)
    if best is None:
        return "without an optimum", ""
    optimum, schedule = best
    if violations := verify(shop, schedule):
        raise AssertionError(f"the branch and bound's plan is invalid: {violations[0]}")
    if result.released or not all(row.machine for row in result.schedule):
        return "needlessly blocked or unpinned", " ".join(result.warnings)
    details = f"{shop.goal} {result.objective:g}, optimum {optimum:g}"
    if result.objective < optimum - 1e-9:
        return "better than the branch and bound", details
    if result.objective <= optimum + 1e-9:
        return "optimal", ""
    return "wrongly called optimal" if result.optimal else "above the optimum", details


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shops", type=int, default=3000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--algorithm", default="glvssa-tabu")
    parser.add_argument("--iterations", type=int, default=3, help="of each search (default: %(default)s)")
    options = parser.parse_args()
    precompile(options.algorithm)
    seeds = defaultdict(list)
    for seed, shop in islice(tiny_shops(first_seed=options.first_seed), options.shops):
        try:
            result = solve(shop, algorithm=options.algorithm, iterations=options.iterations, workers=1)
            kind, details = outcome(shop, result)
        except Exception as error:
            error.add_note(f"on the shop of seed {seed}")
            raise
        seeds[kind].append(seed)
        if kind not in ("optimal", "without an optimum"):
            note(f"seed {seed}: {kind}: {details}")
    valid = options.shops - len(seeds["invalid"])
    optimal, compared = (
        len(seeds.pop("optimal", ())),
        options.shops - len(seeds.pop("without an optimum", ())),
    )
    figures = [
        Figure("Plans that verify", f"{valid:,} of {options.shops:,} ({valid / options.shops:.2%})"),
        Figure("Plans at the optimum", f"{optimal:,} of {compared:,} ({optimal / max(1, compared):.2%})"),
    ]
    figures += [Figure(f"Seeds: {kind}", " ".join(map(str, found))) for kind, found in seeds.items() if found]
    print(figures_table(figures), end="")


if __name__ == "__main__":
    main()
