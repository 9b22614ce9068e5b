"""The tables `operations` and `jobs`."""

from collections.abc import Sequence
from fractions import Fraction

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.tables.entries.machine_times import MachineTimes
from fjsp_daemon.formats.tables.entries.rows import Rows, add_extra, section, value_of
from fjsp_daemon.formats.validation.tree import Items, Pairs, entries_of, text_of
from fjsp_daemon.formats.values.fields import flag_in
from fjsp_daemon.formats.values.numbers import parse_number

_OF_JOB = {
    **{"due": "due", "weight": "weight", "job_name": "name", "job_release": "release"},
    **{"job_quantity": "quantity", "job_family": "family"},
}
_OF_STEP = {
    **{key: key for key in ("name", "quantity", "family", "release", "lag", "interruptible", "after")},
    **{key: key for key in ("follows", "needs", "setup_needs", "handover", "spread", "transfer_quantity")},
    **{"operation_quantity": "quantity", "operation_family": "family"},
}


def add_operations(root: Pairs, rows: Rows) -> None:
    _Routings(rows).add_to(section(root, "jobs", rows))


class _Routings:
    def __init__(self, rows: Rows) -> None:
        self.rows, self.cells, self.times = rows, rows.cells, MachineTimes(rows)
        self.of_job = [(rows.known[column], key) for column, key in _OF_JOB.items() if column in rows.known]
        self.of_step = [(rows.known[column], key) for column, key in _OF_STEP.items() if column in rows.known]
        self.job, self.operation = rows.known["job"], rows.known.get("operation")
        self.names = {rows.known.get("name"), rows.known.get("job_name")}
        self.sequence = rows.known.get("sequence")
        self.by_job: dict[str | int, list[int]] = {}
        for row, texts in enumerate(self.cells):
            self.by_job.setdefault(texts[self.job] or row, []).append(row)
        extra = rows.extra_columns().items()
        self.job_extra = [(at, key) for at, key in extra if self._same_within_jobs(at)]
        self.step_extra = [each for each in extra if each not in self.job_extra]

    def _same_within_jobs(self, column: int) -> bool:
        cells = self.cells
        return all(cells[row][column] == cells[own[0]][column] for own in self.by_job.values() for row in own)

    def add_to(self, jobs: Items) -> None:
        """A job may go on from another sheet."""
        earlier = {text_of(job, "id"): at for at, job in enumerate(jobs)}
        for name, own in self.by_job.items():
            at = earlier.get(name, len(jobs)) if isinstance(name, str) else len(jobs)
            self.rows.entries.update(dict.fromkeys(own, ("jobs", at)))
            job = self._job(own)
            if at == len(jobs):
                jobs.add(job, job.line)
            elif isinstance(begun := jobs[at], Pairs):
                steps, more = entries_of(begun, "operations"), entries_of(job, "operations")
                steps += more
                steps.lines += more.lines
                _complete(begun, job)

    def _job(self, own: list[int]) -> Pairs:
        rows, first = self.rows, self.cells[own[0]]
        job = Pairs(rows.line(own[0]))
        if name := first[self.job]:
            job.add("id", name, job.line + self.job + 1)
        for at, key in self.of_job:
            if (row := self._giving(own, at)) is not None:
                job.add(key, self.cells[row][at], rows.line(row, at))
        # These two are the job's and also each row's own, which a `jobs` table cannot overrule.
        for key, candidates in (("quantity", own), ("family", own[:1])):
            if key not in job and (column := rows.known.get(key)) is not None:
                row = next((row for row in candidates if self.cells[row][column]), None)
                if row is not None:
                    job.add(key, self.cells[row][column], rows.line(row, column))
        steps = Items(job.line)
        steps += map(self._step, self._in_routing_order(own))
        steps.lines = [step.line for step in steps if isinstance(step, Pairs)]
        job.add("operations", steps, job.line)
        for at, key in self.job_extra:
            if first[at]:
                add_extra(job, key, first[at], job.line + at + 1)
        return job

    def _giving(self, group: Sequence[int], column: int) -> int | None:
        """The first of these rows that fills the column. The others may repeat it; only a name may differ."""
        first, cells = None, self.cells
        for row in group:
            if text := cells[row][column]:
                if first is None:
                    first = row
                elif text != cells[first][column] and column not in self.names:
                    self.rows.differs(row, column, (self.rows, first), f"job {quoted(cells[row][self.job])}")
        return first

    def _in_routing_order(self, own: list[int]) -> list[list[int]]:
        """The rows of each operation. One without an id goes by its sequence, or else stands alone."""
        steps: dict[object, list[int]] = {}
        for row in own:
            texts = self.cells[row]
            name = "" if self.operation is None else texts[self.operation]
            turn = "" if self.sequence is None else texts[self.sequence]
            steps.setdefault(name or ((turn,) if turn else row), []).append(row)
        groups, column = list(steps.values()), self.sequence
        if column is not None and any(self.cells[row][column] for row in own):
            groups.sort(key=lambda group: self._turn(group, column))
        return groups

    def _turn(self, group: list[int], column: int) -> Fraction | int:
        row = self._giving(group, column)
        try:
            if row is None:
                raise BadValue(
                    "the sequence is missing", "Give it for all operations of the job, or for none."
                )
            text = self.cells[row][column]
            return int(text) if text.isdecimal() and len(text) < 13 else parse_number(text)
        except BadValue as error:
            cause = f"job {quoted(self.cells[group[0]][self.job])}, sequence: {error.cause}"
            self.rows.fault(group[0] if row is None else row, column, cause, error.mend)
            return 0

    def _step(self, group: list[int]) -> Pairs:
        rows, cells, first = self.rows, self.cells, group[0]
        step = Pairs(rows.line(first))
        if self.operation is not None and (name := cells[first][self.operation]):
            step.add("id", name, step.line + self.operation + 1)
        self.times.add(step, group)
        for at, key in self.of_step:
            row = first if len(group) == 1 else self._giving(group, at)
            if row is not None and (text := cells[row][at]):
                line = rows.line(row, at)
                step.add(key, value_of(key, text, line), line)
        for at, key in self.step_extra:
            # Alternatives may each have their own note, such as a tool or a rate.
            if texts := [text for row in group if (text := cells[row][at])]:
                add_extra(step, key, " | ".join(dict.fromkeys(texts)), step.line + at + 1)
        return step


def add_jobs(root: Pairs, rows: Rows) -> None:
    """After the operations. A job that has none in this file is left for the ledger to complete."""
    jobs, extra = entries_of(root, "jobs"), rows.extra_columns()
    routed = {name: at for at, job in enumerate(jobs) if (name := text_of(job, "id"))}
    first: dict[str, int] = {}
    for row in rows.distinct():
        entry, name = rows.entry(row, {"job": "id"}), rows.text(row, "job")
        for at, key in extra.items():
            if text := rows.cells[row][at]:
                add_extra(entry, key, text, rows.line(row, at))
        if name in routed and isinstance(job := jobs[routed[name]], Pairs):
            rows.entries[row] = "jobs", routed[name]
            if (earlier := first.setdefault(name, row)) != row:
                at = next(at for at, text in enumerate(rows.cells[row]) if text != rows.cells[earlier][at])
                rows.differs(row, at, (rows, earlier), f"job {quoted(name)} is given twice")
                continue
            entry.pop("cancelled", None)
            _complete(entry, job)
            jobs[routed[name]] = entry
        else:
            waiting = section(root, "job_rows", rows)
            rows.entries[row] = "job_rows", len(waiting)
            waiting.add(entry, entry.line)
        if name and _is_cancelled(rows, row, checked=name not in routed):
            section(root, "cancel", rows).add(name, rows.line(row, rows.known["cancelled"]))
    section(root, "jobs", rows)


def _is_cancelled(rows: Rows, row: int, *, checked: bool) -> bool:
    """`checked`: the cell is in the tree, where a fault in it will show."""
    text = rows.text(row, "cancelled")
    flag = flag_in(text[:10]) if text else False
    if flag is None and not checked:
        rows.fault(
            row, rows.known["cancelled"], f"{quoted(text)} is neither true nor false", "Write yes or no."
        )
    return bool(flag)


def _complete(job: Pairs, other: Pairs) -> None:
    """Adds what it lacks."""
    for key, value in other.items():
        if key not in job:
            job.add(key, value, other.lines[key])
        elif key == "extra" and isinstance(extra := job[key], Pairs) and isinstance(value, Pairs):
            _complete(extra, value)
