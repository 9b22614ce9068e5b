"""How long 100,000 rows take from an export through an adapter to a validated shop."""

import argparse
import json
import resource
import statistics
import time
from pathlib import Path
from xml.sax.saxutils import quoteattr

from benchmarks.reading import MACHINES, OPERATIONS_PER_JOB, apart, cpu_seconds, csv_bytes, xlsx_bytes
from fjsp_daemon.adapters.adapter import parse_adapter
from fjsp_daemon.adapters.messages import Export, Limits
from fjsp_daemon.adapters.result import run_adapter
from fjsp_daemon.ledger import Ledger

ADAPTER = """
sources:
  orders: {file: orders.csv, dates: mdy}
  steps: {file: "steps.*"}
tables:
  operations: |
    SELECT No AS job, Op AS operation, Centre AS machine, number(Qty) AS quantity,
           60 / number(Rate) AS unit_duration, instant(Due) AS due
    FROM orders JOIN steps USING (Part) WHERE Status = 'Released'
checks:
  an order has no routing: SELECT No FROM orders ANTI JOIN steps USING (Part) WHERE Status = 'Released'
"""
FORMS = ("csv", "xlsx", "json", "xml")


def exports(form: str, size: int) -> list[Export]:
    jobs = range(size // OPERATIONS_PER_JOB)
    orders: list[list[object]] = [["No", "Part", "Qty", "Due", "Status"]]
    orders += [[f"{n:06}", f"P{n}", 1 + n % 40, f"{1 + n % 12}/{1 + n % 28}/2026", "Released"] for n in jobs]
    headings = ["Part", "Op", "Centre", "Rate"]
    rows: list[list[object]] = [
        [f"P{n}", f"{10 * step:04}", f"M{(7 * n + step) % MACHINES}", 10 + (13 * n + 7 * step) % 2000 / 10]
        for n in jobs
        for step in range(1, OPERATIONS_PER_JOB + 1)
    ]
    records = [dict(zip(headings, row, strict=True)) for row in rows]
    if form == "json":
        steps = json.dumps(records).encode()
    elif form == "xml":
        attributes = (
            " ".join(f"{key}={quoteattr(str(value))}" for key, value in each.items()) for each in records
        )
        steps = f"<Steps>{''.join(f'<Step {each}/>' for each in attributes)}</Steps>".encode()
    else:
        steps = (csv_bytes if form == "csv" else xlsx_bytes)([[*headings], *rows])
    return [Export("orders.csv", csv_bytes(orders)), Export(f"steps.{form}", steps)]


def measure(given: list[Export], size: int) -> tuple[float, float, float, float]:
    """CPU seconds for the adapter and for validation, seconds in all, and the most memory in MB."""
    adapter = parse_adapter(Path("mes.yaml"), ADAPTER.encode())
    began, started = time.monotonic(), cpu_seconds()
    result = run_adapter(adapter, given, zone="UTC", legacy_encoding="cp1252", limits=Limits(seconds=600))
    adapted = cpu_seconds()
    ledger, rejected = Ledger().accept_all([result.incoming(None)])
    validated, ended = cpu_seconds(), time.monotonic()
    if rejected or sum(len(job.operations) for job in ledger.state().shop.jobs) != size:
        raise SystemExit(f"The shop is not as it was exported: {rejected}")
    peaks = (
        resource.getrusage(whose).ru_maxrss for whose in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return adapted - started, validated - adapted, ended - began, sum(peaks) * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    print("| Steps as | Adapter, CPU s | Validation, CPU s | In all, s | Both processes, MB |")
    print("|---|--:|--:|--:|--:|")
    for form in FORMS:
        given = apart(exports, form, options.rows)
        runs = [apart(measure, given, options.rows) for _ in range(options.repeats)]
        adapter, validation, seconds, megabytes = map(statistics.median, zip(*runs, strict=True))
        print(f"| {form} | {adapter:.1f} | {validation:.1f} | {seconds:.1f} | {megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    main()
