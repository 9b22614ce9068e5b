"""The public instances with sequence-dependent setups, against their optima."""

from benchmarks.instances import UNIT, Instance, data_parser, with_setups
from benchmarks.markdown import note, table
from benchmarks.records import measure
from fjsp_solver import SearchState, precompile, solve

SECONDS = 5


def search(instance: Instance, seconds: float, seed: int) -> tuple[int, float]:
    """The makespan and when it was found. The optimum only ends the run; it does not steer the search."""

    def reached(state: SearchState) -> bool:
        return state.makespan is not None and state.makespan <= instance.best_known * UNIT

    result = solve(instance.shop, time_limit=seconds, seed=seed, stop=reached)
    return measure(instance, result.schedule), result.history[-1].seconds


def main() -> None:
    parser = data_parser(__doc__, seeds=3)
    parser.add_argument("--seconds", type=float, default=SECONDS, help="for each run (default: %(default)s)")
    options = parser.parse_args()
    precompile()
    rows = []
    for instance in with_setups(options.data, options.instances):
        note(instance.name)
        runs = [search(instance, options.seconds, seed) for seed in range(options.seeds)]
        optimal = all(makespan == instance.best_known for makespan, _ in runs)
        slowest = f"{max(seconds for _, seconds in runs):.2f}" if optimal else "-"
        rows.append([instance.name, instance.best_known, ", ".join(str(run[0]) for run in runs), slowest])
    print(table(["Instance", "Optimum", "Ours, by seed", "Seconds to the optimum, slowest seed"], rows))


if __name__ == "__main__":
    main()
