"""Makespan on Brandimarte's instances with workers (FJSSP-W), against the best known."""

from pathlib import Path

from benchmarks.instances import table_rows
from benchmarks.references import chosen, compare_makespans, makespan_options
from fjsp_solver import Job, Machine, Operation, Resource, Shop


def read_workers(path: Path) -> Shop:
    """Each operation takes a machine and a worker, and the pair decides its time."""
    numbers = map(int, path.read_text(encoding="ascii").split())
    jobs, machines, workers = next(numbers), next(numbers), next(numbers)

    def operation(position: int) -> Operation:
        by = {
            f"M{next(numbers)}": {f"W{next(numbers)}": next(numbers) for _ in range(next(numbers))}
            for _ in range(next(numbers))
        }
        return Operation(str(position), {name: min(ticks.values()) for name, ticks in by.items()}, by=by)

    return Shop(
        [Job(f"J{job + 1}", [operation(step + 1) for step in range(next(numbers))]) for job in range(jobs)],
        [Machine(f"M{number + 1}") for number in range(machines)],
        resources=[Resource(f"W{number + 1}") for number in range(workers)],
    )


def main() -> None:
    options = makespan_options(__doc__, seconds=10)
    folder = options.data / "workers"
    best = {row["instance"]: int(row["best_known"]) for row in table_rows(folder / "best.tsv")}
    shops = {name: read_workers(folder / f"{name}.fjsw") for name in chosen(list(best), options.only)}
    compare_makespans(shops, best, options)


if __name__ == "__main__":
    main()
