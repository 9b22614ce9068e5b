"""How long it takes to read and validate a shop, and how that grows with its size."""

import argparse
import csv
import io
import os
import random
import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from benchmarks.start_up import start_up
from fjsp_daemon.ledger import Ledger

OPERATIONS_PER_JOB = 10
MACHINES = 50
HEADINGS: list[object] = [
    *("job", "job_name", "family", "quantity", "due"),
    *("operation", "machine", "duration", "unit_duration"),
]
FORMS = {
    "yaml": "YAML",
    "fjs": "FJS",
    "csv": "CSV, a row each",
    "xlsx": "xlsx, a row each",
    "csv-rows": "CSV, {:,} rows with alternatives",
    "xlsx-rows": "xlsx, {:,} rows with alternatives",
}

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


def table_rows(jobs: list[Routing], count: int) -> list[list[object]]:
    """The jobs of the YAML shop, cut to `count` rows."""
    rows: list[list[object]] = []
    for number, routing in enumerate(jobs):
        due = datetime(2026, 1 + number % 12, 1 + number % 28, 14)
        job = [f"{number:06}", f"Part {number}", f"F{number % 7}", 1 + number % 40, due]
        for position, times in enumerate(routing, 1):
            rows += [[*job, f"{position * 10:04}", f"M{at}", length, 1.5] for at, length in times.items()]
    return [HEADINGS, *rows[:count]]


def csv_bytes(rows: list[list[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def xlsx_bytes(rows: list[list[object]]) -> bytes:
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"default_date_format": "yyyy-mm-dd hh:mm", "in_memory": True}) as book:
        sheet = book.add_worksheet("Routing")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return data.getvalue()


def shop_file(form: str, size: int) -> bytes:
    """`size` counts operations, but in the forms that end in `-rows` it counts rows."""
    jobs = routings(size, seed=0)
    if form in ("yaml", "fjs"):
        return "\n".join((yaml_lines if form == "yaml" else fjs_lines)(jobs)).encode()
    if not form.endswith("-rows"):
        jobs = [[dict([next(iter(times.items()))]) for times in routing] for routing in jobs]
    return (csv_bytes if form.startswith("csv") else xlsx_bytes)(table_rows(jobs, size))


def cpu_seconds() -> float:
    """With those of the process that reads a workbook."""
    return time.process_time() + sum(os.times()[2:4])


def measure(name: str, data: bytes, clock: Callable[[], float]) -> tuple[float, float, int, float]:
    """Seconds for the shop and for a small file after it, its operations, and the most memory in MB."""
    started = clock()
    ledger = Ledger().accept(name, data, 0.0)
    read = clock()
    ledger.accept("change.yaml", b"freeze: 30m", 1.0)
    changed = clock()
    # The sum is an upper bound, since the two processes do not peak at once.
    peaks = (
        resource.getrusage(whose).ru_maxrss for whose in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    operations = sum(len(job.operations) for job in ledger.state().shop.jobs)
    return read - started, changed - read, operations, sum(peaks) * 1024 / 1e6


def apart(function: Callable[..., Any], *arguments: object) -> Any:
    """In a new process, whose memory and caches owe nothing to an earlier run."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--formats", nargs="+", choices=FORMS, default=list(FORMS))
    parser.add_argument("--repeats", type=int, default=3, help="the median is shown")
    parser.add_argument("--cpu-time", action="store_true", help="for a machine that has other work")
    parser.add_argument(
        "--start-up", metavar="FJSP", help="only compare start-up with this other fjsp command"
    )
    options = parser.parse_args()
    clock = cpu_seconds if options.cpu_time else time.perf_counter
    if options.start_up:
        start_up([str(Path(sys.executable).with_name("fjsp")), options.start_up], options.repeats, clock)
        return
    print("| Format | Operations | MB | Read and validate, s | A small change, s | Memory, MB |")
    print("|---|--:|--:|--:|--:|--:|")
    for form in options.formats:
        for size in options.operations:
            data, name = apart(shop_file, form, size), f"shop.{form.removesuffix('-rows')}"
            runs = sorted(apart(measure, name, data, clock) for _ in range(options.repeats))
            seconds, change, operations, memory = runs[len(runs) // 2]
            figures = f"{len(data) / 1e6:.2f} | {seconds:.2f} | {change:.3f} | {memory:.0f}"
            print(f"| {FORMS[form].format(size)} | {operations:,} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
