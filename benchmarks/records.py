"""Schedules that beat the listed best known makespan, kept so that anyone can check them."""

import csv
from pathlib import Path

from benchmarks.instances import UNIT, Instance
from benchmarks.markdown import note
from benchmarks.verified import verified_makespan
from fjsp_solver import Schedule, ScheduledOperation

FOLDER = Path(__file__).parent / "records"


def measure(instance: Instance, schedule: Schedule, folder: Path = FOLDER) -> int:
    """The verified makespan in the instance's unit. The schedule is saved if it is a record."""
    makespan, rest = divmod(verified_makespan(instance.shop, schedule), UNIT)
    if rest or makespan < instance.lower_bound:
        raise AssertionError(f"{instance.name} cannot have a makespan of {makespan + rest / UNIT}")
    path = folder / f"{instance.name}.csv"
    if makespan < instance.best_known and (
        not path.exists() or makespan * UNIT < verified_makespan(instance.shop, read_record(path))
    ):
        _write(path, schedule)
        note(f"{instance.name}: {makespan} beats the listed {instance.best_known}; saved as {path}")
    return makespan


def read_record(path: Path) -> Schedule:
    _, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
    return [
        ScheduledOperation(job, operation, machine, int(start) * UNIT, int(end) * UNIT)
        for job, operation, machine, start, end in rows
    ]


def _write(path: Path, schedule: Schedule) -> None:
    lines = ["job,operation,machine,start,end"]
    for row in schedule:
        assert row.start is not None and row.end is not None
        lines.append(f"{row.job},{row.operation},{row.machine},{row.start // UNIT},{row.end // UNIT}")
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
