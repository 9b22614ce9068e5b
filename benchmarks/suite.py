"""The public suite: our default search beside CP-SAT, as a table and a plot of gap against time.

Runs that the output folder already holds are not made again, unless --again is given.
"""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.instances import UNIT, Instance, data_parser, suite
from benchmarks.markdown import figures_table, note
from benchmarks.peer import least_makespan
from benchmarks.records import measure
from benchmarks.run_log import OURS, PEER, Run, RunLog, Setting
from benchmarks.suite_plot import plot_gaps
from benchmarks.suite_tables import against_peer, results_table
from fjsp_solver import precompile, solve


def run_ours(instance: Instance, budget: float, seed: int) -> Run:
    shop = instance.shop
    precompile()
    began = time.perf_counter()
    result = solve(shop, time_limit=budget, seed=seed)
    seconds = time.perf_counter() - began
    trace = [(round(point.seconds, 4), point.makespan / UNIT) for point in result.history]
    return Run(
        instance.name, OURS, budget, seed, measure(instance, result.schedule), round(seconds, 3), trace
    )


def run_peer(instance: Instance, budget: float) -> Run:
    shop = instance.shop
    began = time.perf_counter()
    schedule = least_makespan(shop, budget, unit=UNIT)
    seconds = time.perf_counter() - began
    makespan = measure(instance, schedule) if schedule else None
    return Run(instance.name, PEER, budget, 0, makespan, round(seconds, 3))


def wanted_runs(options: argparse.Namespace) -> Iterator[tuple[Setting, int]]:
    for budget in options.ours:
        yield from ((Setting(OURS, budget), seed) for seed in range(options.seeds))
    yield from ((Setting(PEER, budget), 0) for budget in options.cp_sat)


def main() -> None:
    parser = data_parser(__doc__, seeds=3)
    parser.add_argument("--out", type=Path, default=Path("scratch/bench"), help="default: %(default)s")
    for flag, budgets in (("--ours", [1, 10]), ("--cp-sat", [10, 60])):
        hint = "budgets; give none to make no such runs (default: %(default)s)"
        parser.add_argument(flag, nargs="*", type=float, default=budgets, metavar="SECONDS", help=hint)
    parser.add_argument(
        "--again", action="store_true", help="make the chosen runs even if they are on record"
    )
    options = parser.parse_args()
    instances, log = suite(options.data, options.instances), RunLog(options.out / "runs.jsonl")
    for instance in instances:
        for setting, seed in wanted_runs(options):
            if options.again or all(run.seed != seed for run in log.runs(instance.name, setting)):
                ours = setting.solver == OURS
                run = run_ours(instance, setting.budget, seed) if ours else run_peer(instance, setting.budget)
                log.add(run)
                note(f"{instance.name}, {setting}, seed {seed}: {run.makespan or 'no plan'}")
    if not log.settings():
        raise SystemExit(f"{options.out} holds no runs")
    report = f"{results_table(instances, log)}\n{figures_table([against_peer(instances, log)])}"
    print(report, end="")
    (options.out / "suite.md").write_text(report, encoding="utf-8")
    plot_gaps(instances, log, options.out / "gap.png")


if __name__ == "__main__":
    main()
