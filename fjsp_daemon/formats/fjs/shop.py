"""The standard flexible job shop text format, as it circulates."""

import re
from collections.abc import Sequence
from typing import Any

from fjsp_daemon.errors import BadValue, Fault, InputError, quoted, refusal
from fjsp_daemon.formats.fjs.jobs import FjsJob, JobReader, Row, look_alike, whole_number
from fjsp_daemon.formats.fjs.setups import FjsSetups, read_setups
from fjsp_daemon.formats.limits import MAX_MACHINES, MAX_OPERATIONS, MAX_VALUES, too_many
from fjsp_daemon.formats.shop_file import ShopFile
from fjsp_daemon.formats.shop_model import ShopDocument
from fjsp_daemon.formats.validation.tree import Items, Pairs, pack_tree
from fjsp_daemon.formats.values.numbers import parse_number

_COMMENT = re.compile(r"(?:#|%|//).*")
_CONTENT = re.compile(r"\S.*")
_HEADER_MEND = "An FJS file begins with its counts of jobs and machines, such as '10 6'."


def begins_like_fjs(text: str) -> bool:
    return re.match(r"\s*\d+[ \t]+\d", _COMMENT.sub("", text[:100_000])) is not None


def read_fjs(name: str, text: str) -> ShopFile:
    rows = _rows(name, text)
    if not rows:
        return ShopFile(name, ShopDocument(), pack_tree(Pairs(1)), empty=True)
    header = _header(name, rows[0])
    jobs, rest = _jobs(name, header, rows)
    if sum(len(job.operations) for job in jobs) > MAX_OPERATIONS:
        raise too_many(name, MAX_OPERATIONS, "operations")
    machines = _machine_numbers(name, jobs, header[1])
    setups = read_setups(name, rest, jobs, machines) if rest else None
    warnings = []
    if setups and machines[0] == 1 and not setups.times[machines[-1]]:
        warnings.append(
            f"{name}: neither machine 0 nor {machines[-1]} is used; the first matrix is taken as M1's. "
            "If it is machine 0's, remove it and add a matrix at the end."
        )
    root = _tree(rows[0].line, jobs, machines, setups)
    return ShopFile(name, ShopDocument.model_validate(root), pack_tree(root), tuple(warnings))


def _rows(name: str, text: str) -> list[Row]:
    text = _COMMENT.sub("", text)
    rows, line, position, room = [], 1, 0, MAX_VALUES
    for match in _CONTENT.finditer(text):
        line, position = line + text.count("\n", position, match.start()), match.start()
        rows.append(Row(line, match[0].split(maxsplit=room)))
        room -= len(rows[-1].words)
        if room < 0 or len(rows) > 2 * MAX_OPERATIONS:
            cause = f"the file passes the limit of {MAX_VALUES:,} numbers or {2 * MAX_OPERATIONS:,} lines"
            raise refusal(name, line, cause, "Give a smaller shop.")
    return rows


def _header(name: str, row: Row) -> tuple[int, int]:
    """The counts of jobs and machines. A third number is unreliable, so it is ignored."""
    try:
        jobs, machines = map(whole_number, row.words[:2])
        for word in row.words[2:3]:
            parse_number(word.replace(",", ".")[:20])
    except ValueError:
        jobs = machines = 0
    if not (jobs and machines) or len(row.words) > 3:
        raise refusal(
            name, row.line, f"{quoted(' '.join(row.words[:20]))} is not an FJS header", _HEADER_MEND
        )
    if jobs > MAX_OPERATIONS or machines > MAX_MACHINES:
        cause = f"the header passes the limit of {MAX_OPERATIONS:,} jobs or {MAX_MACHINES:,} machines"
        raise refusal(name, row.line, cause, _HEADER_MEND)
    return jobs, machines


def _jobs(name: str, header: tuple[int, int], rows: list[Row]) -> tuple[list[FjsJob], list[Row]]:
    """The jobs, and the rows after them."""
    count, machines = header
    other_format = look_alike(header, rows[1:])
    one_to_a_line = len(rows) - 1 == count
    remaining = iter(rows[1:])
    jobs, faults = [], []
    for number in range(1, count + 1):
        if (first := next(remaining, None)) is None:
            cause = f"the file ends after {number - 1} of the {count} jobs in its header"
            faults.append(Fault(name, rows[-1].line, cause, "Correct the header. Was the file cut off?"))
            break
        reader = JobReader(first, iter(()) if one_to_a_line else remaining, machines)
        try:
            jobs.append(reader.read())
        except BadValue as error:
            faults.append(_job_fault(name, number, reader, error))
            if not one_to_a_line:
                break  # There is no telling where the next job begins.
    if faults and other_format:
        cause = f"this looks like {other_format}, not like a flexible job shop ({faults[0].cause})"
        mend = "In FJS a job is its count of operations, and for each a count of machines with their times."
        raise refusal(name, faults[0].line, cause, mend)
    if faults:
        raise InputError(faults)
    return jobs, list(remaining)


def _job_fault(name: str, number: int, reader: JobReader, error: BadValue) -> Fault:
    place = f"job J{number}" + (f", operation {reader.operation}" if reader.operation else "")
    if reader.line != reader.first_line:
        place += f" (too short for one line, so read on to line {reader.line})"
    return Fault(name, reader.first_line, f"{place}: {error.cause}", error.mend)


def _machine_numbers(name: str, jobs: Sequence[FjsJob], count: int) -> range:
    lines = {machine: job.line for job in reversed(jobs) for times in job.operations for machine in times}
    if 0 not in lines:
        return range(1, count + 1)
    if count in lines:
        cause = f"both machine 0 (line {lines[0]}) and machine {count} (line {lines[count]}) are named"
        raise refusal(
            name, max(lines[0], lines[count]), cause, f"Number the {count} machines from 0 or from 1."
        )
    return range(count)


def _tree(header_line: int, jobs: Sequence[FjsJob], machines: range, setups: FjsSetups | None) -> Pairs:
    """The shop as a YAML file would give it."""
    names = {number: f"M{number}" for number in machines}

    def operations(index: int) -> list[dict[str, Any]]:
        return [
            {
                "machines": {names[machine]: time for machine, time in times.items()},
                "family": setups.families[index][position] if setups else None,
            }
            for position, times in enumerate(jobs[index].operations)
        ]

    declared: Any = [{"id": names[at], "setups": setups.times[at] if setups else {}} for at in machines]
    root, entries = Pairs(header_line), Items(header_line)
    for index, job in enumerate(jobs):
        entry: Any = {"id": f"J{index + 1}", "operations": operations(index)}
        entries.add(entry, job.line)
    root.add("machines", declared, header_line)
    root.add("jobs", entries, header_line)
    return root
