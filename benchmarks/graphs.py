"""Makespan on routings that branch and join (DAFJS, YFJS), against CP-SAT's after 60 s."""

from pathlib import Path

from benchmarks.instances import table_rows
from benchmarks.references import chosen, compare_makespans, makespan_options
from fjsp_solver import Job, Machine, Operation, Shop


def read_graph(path: Path) -> Shop:
    """The format has no jobs, so operations that arcs connect become one."""
    lines = [line for line in path.read_text(encoding="ascii").splitlines() if not line.startswith("#")]
    numbers = map(int, " ".join(lines).split())
    count, arcs, machines = next(numbers), next(numbers), next(numbers)
    follows: list[list[str]] = [[] for _ in range(count)]
    job_of = list(range(count))
    for _ in range(arcs):
        earlier, later = next(numbers), next(numbers)
        follows[later].append(str(earlier))
        job_of = [job_of[earlier] if job == job_of[later] else job for job in job_of]
    routings: dict[int, list[Operation]] = {}
    for number, job in enumerate(job_of):
        durations = {f"M{next(numbers)}": next(numbers) for _ in range(next(numbers))}
        routings.setdefault(job, []).append(Operation(str(number), durations, follows=follows[number]))
    return Shop(
        [Job(f"J{number}", steps) for number, steps in enumerate(routings.values(), 1)],
        [Machine(f"M{number}") for number in range(machines)],
    )


def main() -> None:
    options = makespan_options(__doc__, seconds=3)
    folder = options.data / "graphs"
    best = {row["instance"]: int(row["cp_sat_60s"]) for row in table_rows(folder / "references.tsv")}
    shops = {name: read_graph(folder / f"{name}.txt") for name in chosen(list(best), options.only)}
    compare_makespans(shops, best, options)


if __name__ == "__main__":
    main()
