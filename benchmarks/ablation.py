"""What each part of the default search is worth: the suite with that part switched off."""

from statistics import fmean, stdev

from benchmarks.instances import Instance, data_parser, suite
from benchmarks.markdown import note, table
from benchmarks.records import measure
from fjsp_solver import GlvssaTabu, precompile, solve

DEFAULT = "The default"
VARIANTS = {
    DEFAULT: GlvssaTabu(),
    "Without sparrow moves": GlvssaTabu(sparrow_moves=False),
    "Without genetic operators": GlvssaTabu(genetic_operators=False),
    "Restarted tabu search alone": GlvssaTabu(restarts=True),
}


def mean_gap(instance: Instance, algorithm: GlvssaTabu, seconds: float, seeds: int) -> float:
    results = (
        solve(instance.shop, algorithm=algorithm, time_limit=seconds, seed=seed) for seed in range(seeds)
    )
    return instance.gap(fmean(measure(instance, result.schedule) for result in results))


def against_default(gaps: list[float], default: list[float]) -> list[str]:
    """The difference, paired by instance, and how often it falls on either side."""
    differences = [100 * (gap - base) for gap, base in zip(gaps, default, strict=True)]
    error = f" ± {stdev(differences) / len(differences) ** 0.5:.2f}" if len(differences) > 1 else ""
    better, worse = sum(each < 0 for each in differences), sum(each > 0 for each in differences)
    return [f"{fmean(differences):+.2f}{error}", str(better), str(worse)]


def main() -> None:
    parser = data_parser(__doc__, seeds=1)
    parser.add_argument("--seconds", type=float, default=2, help="for each run (default: %(default)s)")
    options = parser.parse_args()
    precompile()
    gaps: dict[str, list[float]] = {name: [] for name in VARIANTS}
    for instance in suite(options.data, options.instances):
        # The variants take turns, so that a machine that slows down over time favours none.
        for name, algorithm in VARIANTS.items():
            gaps[name].append(mean_gap(instance, algorithm, options.seconds, options.seeds))
        note(f"{instance.name}: {', '.join(f'{found[-1]:.2%}' for found in gaps.values())}")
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
