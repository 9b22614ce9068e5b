"""How long it takes to read and validate a shop, and how that grows with its size."""

import argparse
import random
import time
from collections.abc import Callable, Iterator

from fjsp_daemon.ledger import Ledger

OPERATIONS_PER_JOB = 10
MACHINES = 50

Routing = list[dict[int, float]]


def routings(operations: int, seed: int) -> list[Routing]:
    """One to three machines for each operation, with times that seldom repeat."""
    draw = random.Random(seed)

    def operation() -> dict[int, float]:
        machines = draw.sample(range(1, MACHINES + 1), draw.randint(1, 3))
        return {machine: draw.randint(10, 3000) / 10 for machine in machines}

    return [[operation() for _ in range(OPERATIONS_PER_JOB)] for _ in range(operations // OPERATIONS_PER_JOB)]


def yaml_lines(jobs: list[Routing]) -> Iterator[str]:
    """A dated shop with a calendar, families, quantities and due dates."""
    yield "timezone: Europe/Berlin"
    yield 'calendars: [{id: shifts, hours: {mon-fri: ["06:00-14:00", "14:30-22:00"]}}]'
    yield "machines:"
    yield from (
        f"  - {{id: M{number}, calendar: shifts, default_setup: 20}}" for number in range(1, MACHINES + 1)
    )
    yield "jobs:"
    for number, routing in enumerate(jobs):
        yield f'  - id: "{number:06}"\n    name: Part {number}\n    family: F{number % 7}'
        yield f"    quantity: {1 + number % 40}"
        yield f"    due: 2026-{1 + number % 12:02}-{1 + number % 28:02} 14:00"
        yield "    operations:"
        for position, times in enumerate(routing, 1):
            machines = ", ".join(f"M{machine}: {length}" for machine, length in times.items())
            yield f'      - id: "{position * 10:04}"\n        machines: {{{machines}}}'
            yield "        unit_duration: 1.5"


def fjs_lines(jobs: list[Routing]) -> Iterator[str]:
    yield f"{len(jobs)} {MACHINES}"
    for routing in jobs:
        steps = (f"{len(times)} " + " ".join(f"{at} {times[at]}" for at in times) for times in routing)
        yield f"{len(routing)} {' '.join(steps)}"


def measure(name: str, data: bytes, clock: Callable[[], float]) -> tuple[float, float]:
    """Seconds for the shop, and for a small file after it."""
    started = clock()
    ledger = Ledger().accept(name, data, 0.0)
    read = clock()
    ledger.accept("change.yaml", b"freeze: 30m", 1.0)
    return read - started, clock() - read


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, nargs="+", default=[1_000, 10_000, 100_000])
    parser.add_argument("--repeats", type=int, default=3, help="the median is shown")
    parser.add_argument("--cpu-time", action="store_true", help="for a machine that has other work")
    options = parser.parse_args()
    clock = time.process_time if options.cpu_time else time.perf_counter
    print("| Format | Operations | MB | Read and validate, s | µs an operation | A small change, s |")
    print("|---|--:|--:|--:|--:|--:|")
    for suffix, lines in (("yaml", yaml_lines), ("fjs", fjs_lines)):
        for operations in options.operations:
            data = "\n".join(lines(routings(operations, seed=0))).encode()
            runs = sorted(measure(f"shop.{suffix}", data, clock) for _ in range(options.repeats))
            seconds, change = runs[len(runs) // 2]
            figures = (
                f"{len(data) / 1e6:.2f} | {seconds:.2f} | {seconds / operations * 1e6:.0f} | {change:.3f}"
            )
            print(f"| {suffix.upper()} | {operations:,} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
