"""The setup matrices that may follow the jobs of an FJS file, as families and setups between them."""

from collections.abc import Sequence
from typing import NamedTuple

from fjsp_daemon.errors import BadValue, Fault, InputError, refusal
from fjsp_daemon.formats.fjs.jobs import FjsJob, Row, checked_time


class FjsSetups(NamedTuple):
    families: list[list[str]]
    """Of each operation of each job."""
    times: dict[int, dict[str, dict[str, str]]]
    """By machine number, family before and family after."""


def read_setups(name: str, rows: Sequence[Row], jobs: Sequence[FjsJob], machines: range) -> FjsSetups:
    by_operation = _check_outline(name, rows, jobs, len(machines))
    families = [
        [f"J{number}.{step}" if by_operation else f"J{number}" for step in range(1, len(job.operations) + 1)]
        for number, job in enumerate(jobs, 1)
    ]
    index = {family: at for at, family in enumerate(dict.fromkeys(each for job in families for each in job))}
    # Files fill the cells of work that a machine cannot do with a huge number.
    eligible: dict[int, dict[str, int]] = {machine: {} for machine in machines}
    for job, job_families in zip(jobs, families, strict=True):
        for times, family in zip(job.operations, job_families, strict=True):
            for machine in times:
                eligible[machine][family] = index[family]
    setups = {
        machine: _matrix(rows[at * len(index) : (at + 1) * len(index)], eligible[machine], by_operation)
        for at, machine in enumerate(machines)
    }
    return FjsSetups(families, setups)


def _matrix(rows: Sequence[Row], eligible: dict[str, int], by_operation: bool) -> dict[str, dict[str, str]]:
    return {
        before: {
            after: rows[row].words[column]
            for after, column in eligible.items()
            if rows[row].words[column] != "0" and not (by_operation and row == column)
        }
        for before, row in eligible.items()
    }


def _check_outline(name: str, rows: Sequence[Row], jobs: Sequence[FjsJob], machines: int) -> bool:
    """Whether the matrices are over operations, and not over jobs."""
    operations = sum(len(job.operations) for job in jobs)
    size = next((size for size in (len(jobs), operations) if len(rows) == machines * size), None)
    if size is None:
        cause = (
            f"{len(rows)} more line(s) follow the {len(jobs)} jobs of the header, and are not setup matrices"
        )
        mend = (
            f"Correct the header, or give each of the {machines} machines a matrix of {len(jobs)} or "
            f"{operations} rows. Precedence graphs are not read."
        )
        raise refusal(name, rows[0].line, cause, mend)
    faults = []
    for row in rows:
        try:
            if len(row.words) != size:
                raise BadValue(
                    f"this row has {len(row.words)} numbers, not {size}", "Make the matrix square."
                )
            for word in dict.fromkeys(row.words):
                checked_time(word)
        except BadValue as error:
            faults.append(Fault(name, row.line, f"setup matrix: {error.cause}", error.mend))
    if faults:
        raise InputError(faults)
    return size != len(jobs)
