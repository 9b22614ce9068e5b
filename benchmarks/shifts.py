"""Flow time in shops with two equally skilled shifts: named people against posts that both shifts share."""

import argparse
import random
from dataclasses import replace
from statistics import fmean

from benchmarks.markdown import table
from benchmarks.plants import DAY
from benchmarks.verified import verified
from fjsp_solver import Job, Machine, Operation, Resource, Shifts, Shop, precompile, solve

SHIFTS = {"early": (0, 480), "late": (480, 960)}
"""In minutes from 06:00."""


def weekdays(start: int, end: int) -> Shifts:
    return Shifts(7 * DAY, tuple((day * DAY + start, day * DAY + end) for day in range(5)))


def shop_with_posts(operations: int, seed: int) -> Shop:
    """Each work centre's machines share fewer posts than they number. Every other shop has setups."""
    rng, both = random.Random(seed), weekdays(0, 960)
    centres = {f"C{number}": rng.randint(1, 3) for number in range(max(4, round(operations**0.5 / 2.5)))}
    skills = {centre: f"skill-{number // 2}" for number, centre in enumerate(centres)}
    machines = [
        Machine(f"{centre}-{number}", needs=[skills[centre]], default_setup=seed % 2 * rng.randint(15, 45))
        for centre, size in centres.items()
        for number in range(size)
    ]
    posts = [
        Resource(f"{skill}-{number}", groups=[skill], calendar=both, kind="operator")
        for skill in dict.fromkeys(skills.values())
        for number in range(max(1, round(0.75 * sum(machine.needs == [skill] for machine in machines))))
    ]
    jobs: list[Job] = []
    while sum(len(job.operations) for job in jobs) < operations:
        family, steps = f"F{rng.randrange(5)}", []
        for centre in rng.sample(list(centres), rng.randint(2, min(6, len(centres)))):
            minutes = centres[centre] * rng.lognormvariate(4, 0.7)
            times = {
                f"{centre}-{number}": round(minutes * rng.uniform(1, 1.2))
                for number in range(centres[centre])
            }
            steps.append(Operation(str(len(steps) + 1), times, family=family))
        jobs.append(Job(f"J{len(jobs) + 1}", steps, release=rng.choice([0, rng.randrange(operations * 20)])))
    return Shop(jobs, machines, objective="flow_time", resources=posts, handover=60)


def with_named_people(shop: Shop) -> Shop:
    calendars = {name: weekdays(*hours) for name, hours in SHIFTS.items()}
    people = [
        replace(post, id=f"{post.id}-{name}", calendar=calendar)
        for name, calendar in calendars.items()
        for post in shop.resources
    ]
    return replace(shop, resources=people)


def flow_time(shop: Shop, seconds: float, seed: int) -> float:
    return verified(shop, solve(shop, time_limit=seconds, seed=seed)).flow_time


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", type=int, default=[40, 150, 600], metavar="OPERATIONS")
    parser.add_argument("--seeds", nargs="+", type=int, default=[101, 102, 103, 104])
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    precompile()
    rows = []
    for size in options.sizes:
        excess, unrelieved = [], []
        for seed in options.seeds:
            shop = shop_with_posts(size, seed)
            people, posts = with_named_people(shop), flow_time(shop, options.seconds, seed)
            excess.append(flow_time(people, options.seconds, seed) / posts - 1)
            unrelieved.append(flow_time(replace(people, handover=None), options.seconds, seed) / posts - 1)
        rows.append([str(size), f"{fmean(excess):+.1%}", f"{max(excess):+.1%}", f"{fmean(unrelieved):+.1%}"])
    print(table(["Operations", "Named people, mean", "Worst", "Without hand-overs, mean"], rows), end="")


if __name__ == "__main__":
    main()
