"""What each part of the default search is worth: the same shops with that part switched off."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean, stdev
from typing import NamedTuple

from benchmarks import one_machine
from benchmarks.generate import real_shop
from benchmarks.instances import Instance, data_parser, suite
from benchmarks.markdown import note, table
from benchmarks.plants import verified_tardiness
from benchmarks.records import measure
from fjsp_solver import GlvssaTabu, Result, Shop, precompile, solve

DEFAULT = "The default"
VARIANTS = {
    DEFAULT: GlvssaTabu(),
    "Without sparrow moves": GlvssaTabu(sparrow_moves=False),
    "Without genetic operators": GlvssaTabu(genetic_operators=False),
    "Restarts, no population": GlvssaTabu(restarts=True),
}


class Case(NamedTuple):
    name: str
    shop: Shop
    objective: Callable[[Result], float]
    reference: float | None
    """If there is none, gaps count from the best of all runs."""


def makespan_cases(data: Path, names: list[str]) -> Iterator[Case]:
    def makespan(instance: Instance, result: Result) -> float:
        return measure(instance, result.schedule)

    for instance in suite(data, names):
        yield Case(instance.name, instance.shop, partial(makespan, instance), instance.best_known)


def with_tighter_dates(shop: Shop) -> Shop:
    """A tardiness near zero would make any gap look huge."""
    return replace(shop, jobs=[replace(job, due=(job.due or 0) * 2 // 3) for job in shop.jobs])


def tardiness_cases(data: Path, names: list[str]) -> Iterator[Case]:
    """Shops small enough to get a population. In larger ones there is nothing to switch off."""
    listed = one_machine.instances(data / "tardiness").items()
    shops = {name: shop for name, (kind, shop, reference) in listed if kind == "wt_sds" and reference > 0}
    shops |= {f"generated-{size}": with_tighter_dates(real_shop(size, seed=size)) for size in (50, 60)}
    for name in names or shops:
        yield Case(name, shops[name], partial(verified_tardiness, shops[name]), None)


def mean_gaps(case: Case, seconds: float, seeds: int) -> list[float]:
    found: list[list[float]] = [[] for _ in VARIANTS]
    for seed in range(seeds):
        # The variants take turns, so that a machine that slows down over time favours none.
        for values, algorithm in zip(found, VARIANTS.values(), strict=True):
            values.append(
                case.objective(solve(case.shop, algorithm=algorithm, time_limit=seconds, seed=seed))
            )
    reference = case.reference or min(map(min, found))
    return [(fmean(values) - reference) / max(1, reference) for values in found]


def against_default(gaps: list[float], default: list[float]) -> list[str]:
    """The difference, paired by instance, and how often it falls on either side."""
    differences = [100 * (gap - base) for gap, base in zip(gaps, default, strict=True)]
    error = f" ± {stdev(differences) / len(differences) ** 0.5:.2f}" if len(differences) > 1 else ""
    better, worse = sum(each < 0 for each in differences), sum(each > 0 for each in differences)
    return [f"{fmean(differences):+.2f}{error}", str(better), str(worse)]


def main() -> None:
    parser = data_parser(__doc__, seeds=1)
    parser.add_argument("--seconds", type=float, default=2, help="for each run (default: %(default)s)")
    parser.add_argument("--tardiness", action="store_true", help="on small shops with due dates")
    options = parser.parse_args()
    precompile()
    gaps: dict[str, list[float]] = {name: [] for name in VARIANTS}
    for case in (tardiness_cases if options.tardiness else makespan_cases)(options.data, options.instances):
        for name, gap in zip(VARIANTS, mean_gaps(case, options.seconds, options.seeds), strict=True):
            gaps[name].append(gap)
        note(f"{case.name}: {', '.join(f'{found[-1]:.2%}' for found in gaps.values())}")
    rows = [
        [
            name,
            f"{fmean(found):.2%}",
            *(["", "", ""] if name == DEFAULT else against_default(found, gaps[DEFAULT])),
        ]
        for name, found in gaps.items()
    ]
    header = ["Search", "Mean gap", "Points above the default ± standard error", "Better on", "Worse on"]
    print(table(header, rows))
    print(f"Instances: {len(gaps[DEFAULT])}. Seeds: {options.seeds}. Seconds a run: {options.seconds:g}.")


if __name__ == "__main__":
    main()
