"""The workbook's three sheets."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from fjsp_daemon.formats.schedule_csv.segments import later_resources
from fjsp_daemon.plan import Plan, PlannedJob, PlannedMachine
from fjsp_daemon.publish.analysis.outcome import job_ends
from fjsp_daemon.publish.report.time_text import instant_text, length_text
from fjsp_daemon.publish.tables import Cell, instants, jobs_table, schedule_table
from fjsp_daemon.publish.workbook.layout import Line, Sheet
from fjsp_daemon.wording import counted
from fjsp_solver import ScheduledOperation

LISTED_OUTAGES = 5
DISPATCH_HEADINGS = (
    *("Machine", "#", "Job", "Name", "Op", "Operation", "Qty", "Place"),
    *("Setup from", "Set by", "Start", "End", "With", "Later with", "Then to", "Due", "Note"),
)
_ALWAYS_SHOWN = ("Machine", "Job", "Op", "Start", "End")


def plan_sheets(plan: Plan) -> Iterator[Sheet]:
    schedule = schedule_table(plan)
    yield Sheet("Schedule", list(schedule.columns), [Line(row) for row in schedule.rows])
    jobs = jobs_table(plan)
    lateness, status = map(list(jobs.columns).index, ("lateness", "status"))
    lines = [
        Line(row, "alert" if row[lateness] or row[status] == "blocked" else "plain") for row in jobs.rows
    ]
    yield Sheet("Jobs", list(jobs.columns), lines)
    yield _without_empty_columns(Sheet("Dispatch", DISPATCH_HEADINGS, list(_Dispatch(plan).lines()), True))


class _Dispatch:
    """Each machine's unfinished work in the order to run it, and last the work that cannot run."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._instant = plan, instants(plan.timescale)
        self._jobs, self._ends = {job.id: job for job in plan.jobs}, job_ends(plan)
        machines = {row.key: row.machine or "blocked" for row in plan.operations if row.status != "done"}
        self._next_machines: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
        for job in plan.jobs:
            listed_before: tuple[str, ...] = ()
            for step in job.operations:
                if (job.id, step.id) in machines:
                    for earlier in listed_before if step.follows is None else step.follows:
                        self._next_machines[job.id, earlier].append(machines[job.id, step.id])
                listed_before = (step.id,)

    def lines(self) -> Iterator[Line]:
        queues: dict[str | None, list[ScheduledOperation]] = {each.id: [] for each in self._plan.machines}
        for row in self._plan.operations:
            if row.status != "done":
                queues.setdefault(row.machine, []).append(row)
        machines = {machine.id: machine for machine in self._plan.machines}
        for name, queue in queues.items():
            if not queue:
                continue
            machine = None if name is None else machines.get(name)
            title = name or "Blocked", machine and machine.name, counted(len(queue), "operation")
            yield Line([" · ".join(part for part in title if part)], "title")
            if machine is not None:
                yield from self._outages(machine)
            yield from (self._line(turn, row) for turn, row in enumerate(queue, 1))
        if not any(queues.values()):
            yield Line(["Nothing is planned."], "note")

    def _outages(self, machine: PlannedMachine) -> Iterator[Line]:
        scale, now = self._plan.timescale, self._plan.now
        for outage in [each for each in machine.downtime if each.end is None or each.end > now][
            :LISTED_OUTAGES
        ]:
            until = "further notice" if outage.end is None else instant_text(scale, outage.end)
            reason = f": {outage.reason}" if outage.reason else ""
            yield Line([f"Down from {instant_text(scale, outage.start)} until {until}{reason}"], "note")

    def _line(self, turn: int, row: ScheduledOperation) -> Line:
        job, instant = self._jobs[row.job], self._instant
        details = job.details.get(row.operation)
        quantity = job.quantity if details is None or details.quantity is None else details.quantity
        late_by = self._ends[job.id].late_by if job.id in self._ends else 0
        notes = [] if row.status == "planned" else [str(row.status)]
        if quantity and details and details.quantity_left is not None:
            notes.append(f"the rest of {quantity:.15g}")
            quantity = details.quantity_left
        notes += [f"job {length_text(self._plan.timescale, late_by)} late"] if late_by else []
        later_setters = (name for segment in row.setup_segments for name in segment.resources)
        setters = [
            *row.setup_resources,
            *dict.fromkeys(n for n in later_setters if n not in row.setup_resources),
        ]
        cells = (
            *(row.machine, turn, row.job, job.name, row.operation, job.name_of(row.operation), quantity),
            None if row.place is None else row.place + 1,
            *(instant(row.setup_start), ", ".join(setters), instant(row.start), instant(row.end)),
            *(", ".join(row.resources), ", ".join(later_resources(row, self._plan.now))),
            ", ".join(dict.fromkeys(self._next_machines.get(row.key, ()))),
            *(self._due(job), "\n".join(notes)),
        )
        return Line(cells)

    def _due(self, job: PlannedJob) -> Cell | date:
        """A due date given as a bare day is the end of that day, and should read as that day."""
        due = self._instant(job.due)
        return due.date() - timedelta(days=1) if isinstance(due, datetime) and due.time() == time() else due


def _without_empty_columns(sheet: Sheet) -> Sheet:
    rows = [line.cells for line in sheet.lines if line.style == "plain"]
    kept = [
        column
        for column, heading in enumerate(sheet.headings)
        if heading in _ALWAYS_SHOWN or any(row[column] not in (None, "") for row in rows)
    ]
    lines = [Line([line.cells[c] for c in kept]) if line.style == "plain" else line for line in sheet.lines]
    return sheet._replace(headings=[sheet.headings[column] for column in kept], lines=lines)
