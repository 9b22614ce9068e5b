"""Weighted tardiness on plants with work centres, family setups and a backlog that is partly overdue.

It uses only names that version 0.1.0 of `fjsp_solver` has too, and nothing of the other benchmarks, so
that any version's Python can run this file.
"""

import argparse
import random
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import fmean

import yaml

from fjsp_solver import Job, Machine, Operation, Result, Shifts, Shop, dispatch, precompile, solve, verify

DAY = 1440
FAMILIES = [f"F{number}" for number in range(8)]


def _weekdays(*shifts: tuple[int, int]) -> Shifts:
    """In minutes from Monday at the start of the early shift."""
    return Shifts(
        7 * DAY, tuple((day * DAY + start, day * DAY + end) for day in range(5) for start, end in shifts)
    )


ONE_SHIFT = _weekdays((0, 240), (270, 510))
TWO_SHIFTS = _weekdays((0, 240), (270, 720), (750, 960))
THREE_SHIFTS = _weekdays((0, DAY))


def read_plant(path: Path) -> Shop:
    """A shop file with whole minutes, setup matrices and plain routings. A tick is a minute."""
    plant = yaml.load(path.read_text(encoding="utf-8"), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    machines = [
        Machine(
            each["id"],
            setups={(old, new): ticks for old, row in each["setups"].items() for new, ticks in row.items()},
        )
        for each in plant["machines"]
    ]
    jobs = [
        Job(
            each["id"],
            [Operation(step["id"], step["machines"], family=each["family"]) for step in each["operations"]],
            release=each["release"],
            due=each["due"],
            weight=each["weight"],
        )
        for each in plant["jobs"]
    ]
    return Shop(jobs, machines)


def plant_with_shifts(operations: int, *, mixed: bool = False, seed: int = 0) -> Shop:
    """Orders for recurring parts, on two shifts. If `mixed`, a work centre has one, two or three."""
    rng = random.Random(seed)
    centres = [
        [f"C{centre}-{number}" for number in range(rng.randint(2, 4))]
        for centre in range(max(6, round(operations**0.5 / 3.5)))
    ]
    machines = []
    for number, names in enumerate(centres):
        calendar = (TWO_SHIFTS, ONE_SHIFT, THREE_SHIFTS)[number % 3 if mixed else 0]
        for name in names:
            setups = {(old, new): rng.randint(10, 45) for old in FAMILIES for new in FAMILIES if old != new}
            machines.append(Machine(name, calendar=calendar, setups=setups))
    parts = [_part(rng, centres) for _ in range(max(10, operations // 20))]
    orders: list[list[Operation]] = []
    while sum(map(len, orders)) < operations:
        (family, routing), quantity = rng.choice(parts), rng.choice((5, 10, 10, 20, 40))
        times = [{name: round(quantity * each) for name, each in step.items()} for step in routing]
        orders.append([Operation(str(at), durations, family=family) for at, durations in enumerate(times, 1)])
    # Two shifts on five days are open for 45% of the time.
    work = [sum(min(step.durations.values()) + 20 for step in steps) / 0.45 for steps in orders]
    horizon, jobs = sum(work) / len(machines), []
    for number, (steps, own) in enumerate(zip(orders, work, strict=True), 1):
        release = 0 if rng.random() < 0.6 else round(rng.uniform(0, 0.4) * horizon)
        is_overdue = release == 0 and rng.random() < 0.15
        due = -rng.randint(0, 2 * DAY) if is_overdue else release + round(own + rng.uniform(0, 0.8) * horizon)
        jobs.append(Job(f"J{number}", steps, release=release, due=due, weight=rng.choice((1, 1, 2, 2, 5))))
    return Shop(jobs, machines)


def _part(rng: random.Random, centres: list[list[str]]) -> tuple[str, list[dict[str, float]]]:
    """Its family, and for each step the minutes that a piece takes on each machine."""
    routing = []
    for names in rng.sample(centres, rng.randint(3, min(8, len(centres)))):
        typical, able = rng.uniform(1, 9), rng.sample(names, rng.randint(max(1, len(names) - 1), len(names)))
        routing.append({name: typical * rng.uniform(0.9, 1.25) for name in able})
    return rng.choice(FAMILIES), routing


def plants(data: Path) -> dict[str, Callable[[], Shop]]:
    paths = sorted((data / "plants").glob("*.yaml"))
    if not paths:
        print(f"{data / 'plants'} has no plants, so only generated ones are run", file=sys.stderr)
    return {path.stem: partial(read_plant, path) for path in paths} | {
        "shifts-300": partial(plant_with_shifts, 300, seed=1),
        "shifts-1000": partial(plant_with_shifts, 1000, seed=2),
        "shifts-1000-mixed": partial(plant_with_shifts, 1000, mixed=True, seed=3),
        "shifts-3000": partial(plant_with_shifts, 3000, seed=4),
    }


def verified_tardiness(shop: Shop, result: Result) -> float:
    """Taken from the rows, and not from the result's own figure."""
    if violations := verify(shop, result.schedule):
        raise AssertionError(f"the schedule breaks {len(violations)} rules, first: {violations[0]}")
    ends = {row.key: row.end or 0 for row in result.schedule}
    return sum(
        job.weight * max(0, max(ends[job.id, step.id] for step in job.operations) - job.due)
        for job in shop.jobs
        if job.due is not None
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with plants/")
    parser.add_argument("--seconds", type=float, default=10, help="for each run (default: %(default)s)")
    parser.add_argument("--seeds", type=int, default=1, help="runs of each plant (default: %(default)s)")
    parser.add_argument("--only", nargs="+", default=(), metavar="NAME", help="only these plants")
    options = parser.parse_args()
    listed = plants(options.data)
    if unknown := set(options.only) - set(listed):
        parser.error(f"no such plant: {', '.join(sorted(unknown))}; choose from {', '.join(listed)}")
    precompile()
    print("| Plant | Operations | Best dispatch rule | Best | Mean |\n| --- | --- | --- | --- | --- |")
    for name in options.only or listed:
        shop = listed[name]()
        by_rule = min(verified_tardiness(shop, dispatch(shop, rule)) for rule in ("edd", "spt", "atc"))
        results = (solve(shop, time_limit=options.seconds, seed=seed) for seed in range(options.seeds))
        found = [verified_tardiness(shop, result) for result in results]
        figures = sum(len(job.operations) for job in shop.jobs), by_rule, min(found), fmean(found)
        print(f"| {name} | {' | '.join(f'{figure:,.0f}' for figure in figures)} |", flush=True)


if __name__ == "__main__":
    main()
