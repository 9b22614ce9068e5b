"""Our makespans against published ones, with CP-SAT beside them if it is asked for."""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean

from benchmarks.markdown import note, table
from benchmarks.verified import verified_makespan, verified_solve
from fjsp_solver import Shop, precompile


def parser_for(description: str | None, *, seconds: float | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder that holds the folders of instances")
    parser.add_argument("--seconds", type=float, default=seconds, help="for each run")
    parser.add_argument("--seeds", type=int, default=1, help="runs of each instance (default: %(default)s)")
    parser.add_argument("--only", nargs="+", default=(), metavar="NAME", help="only these instances")
    return parser


def chosen(names: Sequence[str], only: Sequence[str]) -> list[str]:
    if unknown := set(only) - set(names):
        raise SystemExit(f"no such instance: {', '.join(sorted(unknown))}")
    return [name for name in names if not only or name in only]


def makespan_options(description: str | None, *, seconds: float) -> argparse.Namespace:
    parser = parser_for(description, seconds=seconds)
    parser.add_argument("--cp-sat", type=float, metavar="SECONDS", help="also run CP-SAT for so long")
    return parser.parse_args()


def compare_makespans(
    shops: Mapping[str, Shop], references: Mapping[str, int], options: argparse.Namespace
) -> None:
    precompile()
    rows, gaps, peer_gaps = [], [], []
    for name, shop in shops.items():
        found = [
            verified_solve(shop, time_limit=options.seconds, seed=seed).makespan
            for seed in range(options.seeds)
        ]
        note(f"{name}: {found}")
        gaps.append(fmean(found) / references[name] - 1)
        rows.append([name, references[name], min(found), f"{fmean(found):.1f}", f"{gaps[-1]:+.2%}"])
        if options.cp_sat:
            from benchmarks.peer import least_makespan  # needs the `bench` extra

            if schedule := least_makespan(shop, options.cp_sat):
                makespan = verified_makespan(shop, schedule)
                peer_gaps.append(makespan / references[name] - 1)
            rows[-1].append(makespan if schedule else "no plan")
    peer = [f"CP-SAT, {options.cp_sat:g} s"] if options.cp_sat else []
    print(table(["Instance", "Reference", "Best", "Mean", "Gap", *peer], rows))
    print(f"Mean gap after {options.seconds:g} s: {fmean(gaps):+.2%}.")
    print(f"The mean is as good as the reference on {sum(gap <= 0 for gap in gaps)} of {len(gaps)}.")
    if peer_gaps:
        print(f"CP-SAT's mean gap, on the {len(peer_gaps)} that it planned: {fmean(peer_gaps):+.2%}.")
