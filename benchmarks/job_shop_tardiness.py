"""Weighted tardiness on paper in classic job shops: Lawrence's, and large ones with long routings."""

import argparse
import csv
import json
from pathlib import Path
from statistics import fmean

from benchmarks.markdown import note, table
from benchmarks.plants import verified_tardiness
from fjsp_solver import Job, Operation, Shop, precompile, solve


def read_shop(folder: Path, name: str) -> Shop:
    """The routings have a line for each job, with pairs of a machine and a time."""
    terms = json.loads((folder / f"{name}.json").read_text())
    lines = [line.split() for line in (folder / f"{terms['base']}.txt").read_text().splitlines()]
    routings = [words for words in lines if words and words[0].isdigit()][1:]
    jobs = []
    for number, (words, due, weight) in enumerate(zip(routings, terms["due"], terms["weights"], strict=True)):
        pairs = enumerate(zip(words[::2], words[1::2], strict=True))
        steps = [Operation(str(at), {f"M{machine}": int(ticks)}) for at, (machine, ticks) in pairs]
        jobs.append(Job(f"J{number}", steps, due=due, weight=weight))
    return Shop(jobs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with job-shop-tardiness/")
    parser.add_argument(
        "--only", nargs="+", default=[""], metavar="TEXT", help="instances with this in their name"
    )
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", nargs="+", type=int, default=[101])
    options = parser.parse_args()
    folder, rows, gaps = options.data / "job-shop-tardiness", [], []
    precompile()
    with (folder / "references.tsv").open() as file:
        references = list(csv.DictReader(file, delimiter="\t"))
    for name, best in ((each["instance"], int(each["best_known"])) for each in references):
        if any(text in name for text in options.only):
            shop = read_shop(folder, name)
            results = (solve(shop, time_limit=options.seconds, seed=seed) for seed in options.seeds)
            own = [verified_tardiness(shop, result) / best - 1 for result in results]
            note(f"{name}: {fmean(own):+.1%}")
            rows.append([name, f"{best:,}", f"{fmean(own):+.1%}", f"{max(own):+.1%}"])
            gaps += own
    print(
        table(
            ["Instance", "Best known", "Mean gap", "Worst"], [*rows, ["All", "", f"{fmean(gaps):+.1%}", ""]]
        ),
        end="",
    )


if __name__ == "__main__":
    main()
