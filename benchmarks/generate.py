"""Seeded shops for the benchmarks. Run as a command, it writes a plain one as an FJS file."""

import argparse
import random
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fjsp_solver import Job, Machine, Operation, Resource, Shifts, Shop

FAMILIES = ("steel", "brass", "aluminium", "titanium", "nylon")
THREE_SHIFTS = Shifts(480, ((0, 450),))
"""In minutes: around the clock, with a break of half an hour at the end of each shift."""
DAY = 1440
EARLY, LATE, BOTH = (Shifts(DAY, (span,)) for span in ((360, 840), (840, 1320), (360, 1320)))


def plain_shop(
    jobs: int = 1000, machines: int = 50, *, steps: int = 10, seed: int = 0, scale: int = 1
) -> Shop:
    """Each operation has 1 to 3 machines, and takes 1 to 99 ticks on each, times `scale`."""
    rng = random.Random(seed)
    names = _machine_names(machines)

    def operation(position: int) -> Operation:
        return Operation(str(position), {name: scale * rng.randint(1, 99) for name in _choices(rng, names)})

    return Shop(
        [Job(f"J{job}", [operation(step + 1) for step in range(steps)]) for job in range(1, jobs + 1)],
        [Machine(name) for name in names],
    )


def real_shop(operations: int = 200, *, machines: int | None = None, steps: int = 5, seed: int = 0) -> Shop:
    """Minutes in a shop with family setups, breaks, weights, and due dates that cannot all be met."""
    rng = random.Random(seed)
    names = _machine_names(machines or max(5, round(operations**0.5 / 1.6)))
    jobs = [_family_job(rng, f"J{job + 1}", steps, names) for job in range(max(1, operations // steps))]
    load = sum(_shortest_work(job) for job in jobs) / len(names)
    return Shop(
        [replace(job, due=_shortest_work(job) + round(rng.uniform(0.1, 0.9) * load)) for job in jobs],
        [Machine(name, calendar=THREE_SHIFTS, setups=_setups(rng)) for name in names],
    )


def staffed_shop(operations: int = 10_000, *, seed: int = 0) -> Shop:
    """Minutes in a shop with due dates, of 10 work centres with 6 machines each, and a bench of 300 places.

    Its 40 operators work an early or a late shift, and each knows two centres. A setter sets up the machines
    of the first centre, and one step in five needs one of 20 tools.
    """
    rng = random.Random(seed)
    centres = [[f"C{centre}-{number}" for number in range(6)] for centre in range(10)]
    machines = [
        Machine(
            name,
            calendar=BOTH,
            setups=_setups(rng),
            efficiency=rng.choice((1, 1, 0.8)),
            needs=[f"operators-{centre}"],
            setup_needs=None if centre else ["SETTER"],
        )
        for centre, names in enumerate(centres)
        for name in names
    ]
    operators = [
        Resource(
            f"OP-{number}",
            groups=[f"operators-{centre % 10}" for centre in (number, number + 1)],
            calendar=EARLY if number < 20 else LATE,
        )
        for number in range(40)
    ]
    tools = [Resource(f"TOOL-{number}", capacity=rng.choice((1, 1, 2))) for number in range(20)]

    def step(position: int, family: str) -> Operation:
        if rng.random() < 0.15:
            return Operation(str(position), {"BENCH": rng.randint(240, 2400)}, family=family)
        typical = rng.randint(15, 90)
        durations = {
            name: round(typical * rng.uniform(0.8, 1.3)) for name in _choices(rng, rng.choice(centres))
        }
        needs = [rng.choice(tools).id] if rng.random() < 0.2 else []
        return Operation(str(position), durations, family=family, needs=needs)

    def job(number: int) -> Job:
        family = rng.choice(FAMILIES)
        steps = [step(position, family) for position in range(1, 6)]
        return Job(f"J{number}", steps, weight=rng.choice((1, 2, 2, 2, 4)))

    jobs = [job(number + 1) for number in range(max(1, operations // 5))]
    # An operator does about eight steps in a shift.
    horizon = operations / (8 * len(operators)) * DAY
    return Shop(
        [replace(job, due=2 * _shortest_work(job) + round(rng.uniform(0.1, 1) * horizon)) for job in jobs],
        [*machines, Machine("BENCH", capacity=300, calendar=BOTH)],
        resources=[*operators, Resource("SETTER", calendar=BOTH), *tools],
    )


def fjs_text(shop: Shop) -> str:
    """The routings and durations in the FJS format, with the machines numbered from 1."""
    numbers = {machine.id: number for number, machine in enumerate(shop.all_machines, 1)}
    lines = [f"{len(shop.jobs)} {len(numbers)}"]
    for job in shop.jobs:
        words = [str(len(job.operations))]
        for step in job.operations:
            words.append(str(len(step.durations)))
            words += [f"{numbers[name]} {ticks}" for name, ticks in step.durations.items()]
        lines.append(" ".join(words))
    return "\n".join(lines) + "\n"


def _machine_names(count: int) -> list[str]:
    return [f"M{number}" for number in range(1, count + 1)]


def _choices(rng: random.Random, names: Sequence[str]) -> list[str]:
    return rng.sample(names, min(len(names), rng.randint(1, 3)))


def _family_job(rng: random.Random, name: str, steps: int, machines: Sequence[str]) -> Job:
    family, operations = rng.choice(FAMILIES), []
    for position in range(1, steps + 1):
        typical = rng.randint(15, 90)
        durations = {machine: round(typical * rng.uniform(0.8, 1.3)) for machine in _choices(rng, machines)}
        operations.append(Operation(str(position), durations, family=family))
    # One job in five matters most and one in five least.
    return Job(name, operations, weight=rng.choice((1, 2, 2, 2, 4)))


def _shortest_work(job: Job) -> int:
    return sum(min(step.durations.values()) for step in job.operations)


def _setups(rng: random.Random) -> dict[tuple[str, str], int]:
    return {(old, new): rng.randint(10, 30) for old in FAMILIES for new in FAMILIES if old != new}


def main() -> None:
    parser = argparse.ArgumentParser(description="Writes a seeded plain shop as an FJS file.")
    parser.add_argument("file", type=Path)
    parser.add_argument("--jobs", type=int, default=1000)
    parser.add_argument("--machines", type=int, default=50)
    parser.add_argument("--steps", type=int, default=10, help="operations in each job")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    shop = plain_shop(options.jobs, options.machines, steps=options.steps, seed=options.seed)
    options.file.write_text(fjs_text(shop), encoding="ascii")


if __name__ == "__main__":
    main()
