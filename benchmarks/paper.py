"""GLVSSA as published, and plain SSA, on mk01 to mk10 beside the figures of the paper and its rivals.

The runs have 200 sparrows, 150 generations, one core each and no local search.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean, median
from typing import NamedTuple

from benchmarks.instances import Instance, best_rivals, data_parser, suite
from benchmarks.markdown import Figure, figures_table, note, table
from benchmarks.records import measure
from benchmarks.verified import verified
from fjsp_solver import Glvssa, Result, precompile, solve

GENERATIONS, SEEDS = 150, 30


class Published(NamedTuple):
    best: int
    mean: float
    plain_mean: float


# Liu Yongqi and Liu Yuanhua, "A Hybrid Improved Sparrow Algorithm for Solving Flexible Job-Shop
# Scheduling Problems".
PAPER = {
    "mk01": Published(40, 40.2, 48.58),
    "mk02": Published(27, 27.8, 41.23),
    "mk03": Published(204, 204, 236.22),
    "mk04": Published(62, 67.3, 80.37),
    "mk05": Published(174, 175.7, 193.2),
    "mk06": Published(68, 68.3, 121.23),
    "mk07": Published(144, 146.9, 207.41),
    "mk08": Published(523, 523, 541.28),
    "mk09": Published(309, 314.4, 422.1),
    "mk10": Published(232, 239.8, 358.37),
}
HEADER = [
    "Instance",
    "Best known",
    "Best",
    "Mean",
    "Deviation",
    "Paper: best",
    "Paper: mean",
    "Paper: deviation",
    "Best rival",
    "SSA: best",
    "SSA: mean",
    "Paper's SSA: mean",
]


def one_run(instance: Instance, algorithm: Glvssa, seed: int) -> Result:
    return solve(instance.shop, algorithm=algorithm, iterations=GENERATIONS, seed=seed, workers=1)


def makespans(instance: Instance, algorithm: Glvssa, seeds: int, threads: int) -> list[int]:
    with ThreadPoolExecutor(threads) as pool:
        results = list(pool.map(lambda seed: one_run(instance, algorithm, seed), range(seeds)))
    return [measure(instance, result.schedule) for result in results]


def run_time(instance: Instance) -> Figure:
    times = []
    for seed in range(5):
        began = time.perf_counter()
        result = one_run(instance, Glvssa(), seed)
        times.append(time.perf_counter() - began)
        verified(instance.shop, result)
    return Figure(f"One run on {instance.name}, median of five", f"{median(times):.2f} s")


def table_row(
    instance: Instance, ours: list[int], plain: list[int], rival: tuple[int, list[str]]
) -> list[object]:
    paper = PAPER[instance.name]
    cells: list[object] = [instance.name, instance.best_known]
    for best, mean in ((min(ours), fmean(ours)), (paper.best, paper.mean)):
        cells += [best, f"{mean:.1f}", f"{instance.gap(mean):.1%}"]
    makespan, methods = rival
    cells.append(f"{makespan} ({', '.join(methods)})")
    return [*cells, min(plain), f"{fmean(plain):.1f}", f"{paper.plain_mean:.1f}"]


def main() -> None:
    parser = data_parser(__doc__, seeds=SEEDS)
    parser.add_argument("--threads", type=int, default=2, help="runs at a time; changes no result")
    options = parser.parse_args()
    instances = [each for each in suite(options.data, options.instances) if each.name in PAPER]
    rivals = best_rivals(options.data)
    precompile("glvssa")
    rows = []
    for instance in instances:
        note(instance.name)
        ours = makespans(instance, Glvssa(), options.seeds, options.threads)
        plain = makespans(instance, Glvssa.plain(), options.seeds, options.threads)
        rows.append(table_row(instance, ours, plain, rivals[instance.name]))
    print(table(HEADER, rows))
    print("The deviation is that of the mean from the best known makespan.\n")
    if times := [run_time(each) for each in instances if each.name == "mk10"]:
        print(figures_table(times), end="")


if __name__ == "__main__":
    main()
