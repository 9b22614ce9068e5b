"""Weighted tardiness on one machine: wt100 against the best known, wt_sds against its references."""

from collections.abc import Callable
from pathlib import Path
from statistics import fmean

from benchmarks.instances import table_rows
from benchmarks.markdown import note, table
from benchmarks.plants import verified_tardiness
from benchmarks.references import chosen, parser_for
from fjsp_solver import Job, Machine, Operation, SearchState, Shop, precompile, solve

SECONDS = {"wt100": 3, "wt_sds": 5}


def read_wt(path: Path, size: int = 100) -> list[Shop]:
    """OR-Library's format: for each instance its times, then its weights, then its due dates."""
    numbers = [int(word) for word in path.read_text(encoding="ascii").split()]
    lists = [numbers[at : at + size] for at in range(0, len(numbers), size)]
    return [Shop(_jobs(*lists[at : at + 3])) for at in range(0, len(lists), 3)]


def read_wt_sds(path: Path) -> Shop:
    """Cicirello's format. Each job is a family of its own, and -1 is the machine's first."""
    sections: dict[str, list[list[str]]] = {}
    lines: list[list[str]] = []
    for line in path.read_text(encoding="ascii").splitlines():
        if line.strip().endswith(":"):
            lines = sections[line.strip(" :")] = []
        elif line.strip() and not line[0].isalpha():
            lines.append(line.split())
    columns = ([int(word) for [word] in sections[name]] for name in ("Process Times", "Weights", "Duedates"))
    setups = {(old, new): int(ticks) for old, new, ticks in sections["Setup Times"]}
    return Shop(_jobs(*columns, families=True), [Machine("M", family="-1", setups=setups)])


def _jobs(times: list[int], weights: list[int], dues: list[int], *, families: bool = False) -> list[Job]:
    return [
        Job(
            f"J{at}",
            [Operation("1", {"M": time}, family=str(at) if families else None)],
            due=due,
            weight=weight,
        )
        for at, (time, weight, due) in enumerate(zip(times, weights, dues, strict=True))
    ]


def instances(folder: Path) -> dict[str, tuple[str, Shop, int]]:
    """By name: the set, the shop and its reference."""
    rows = table_rows(folder / "wtsds.tsv")
    best = map(int, (folder / "wtbest100b.txt").read_text(encoding="ascii").split())
    pairs = zip(read_wt(folder / "wt100.txt"), best, strict=True)
    found = {f"wt100_{number}": ("wt100", *pair) for number, pair in enumerate(pairs, 1)}
    for row in rows:
        found[row["instance"]] = (
            "wt_sds",
            read_wt_sds(folder / f"{row['instance']}.instance"),
            int(row["reference"]),
        )
    return found


def reaching(reference: int) -> Callable[[SearchState], bool]:
    return lambda state: state.objective is not None and state.objective <= reference


def main() -> None:
    parser = parser_for(__doc__, seconds=None)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only each Nth instance of wt100")
    parser.epilog = (
        "--only also takes the name of a set. A run lasts 3 s on wt100 and 5 s on wt_sds by default."
    )
    options = parser.parse_args()
    listed = instances(options.data / "tardiness")
    wanted = chosen([*listed, *SECONDS], options.only)
    precompile()
    rows, reached = [], {kind: [] for kind in SECONDS}
    for at, (name, (kind, shop, reference)) in enumerate(listed.items()):
        if not (name in wanted or kind in wanted) or (kind == "wt100" and at % options.every):
            continue
        results = (
            solve(shop, time_limit=options.seconds or SECONDS[kind], seed=seed, stop=reaching(reference))
            for seed in range(options.seeds)
        )
        found = [verified_tardiness(shop, result) for result in results]
        note(f"{name}: {found} against {reference}")
        reached[kind] += [value <= reference for value in found]
        rows.append([name, f"{reference:,}", f"{min(found):,.0f}", f"{fmean(found):,.0f}"])
    print(table(["Instance", "Reference", "Best", "Mean"], rows))
    for kind, runs in reached.items():
        if runs:
            print(f"{kind}: {sum(runs)} of {len(runs)} runs reach the reference.")


if __name__ == "__main__":
    main()
