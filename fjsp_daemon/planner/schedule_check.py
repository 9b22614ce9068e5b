"""Checks a schedule, ours or another tool's, against a shop's files alone.

The files do not say when the schedule was made or which plan went before it, so what they leave open is
taken from the schedule itself.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import fjsp_solver
from fjsp_daemon.planner.previous_plan import (
    Placed,
    PreviousPlan,
    has_started,
    passed_time,
    placed_rows,
    previous_plan,
)
from fjsp_daemon.planner.segments import NOT_YET, includes, stretched, with_segments
from fjsp_daemon.planner.shop_edits import with_progress, with_steps
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.incomplete_reports import ReportCompleter
from fjsp_daemon.planner.tracking.places import with_places
from fjsp_daemon.planner.tracking.reports import key_of
from fjsp_daemon.planner.tracking.setup_state import with_paused_setups
from fjsp_daemon.planner.tracking.stops import stops_shown, with_stops
from fjsp_daemon.planner.tracking.work_left import with_work_left
from fjsp_daemon.shop_state import ProgressReport, ShopState
from fjsp_daemon.time.timescale import YEAR
from fjsp_solver import MAX_TICKS, Frozen, OperationKey, Progress, Schedule, Shop, Violation

TIME_FOR_FIRST_SETUPS = YEAR


class Verdict(NamedTuple):
    faults: list[str]
    """The schedule is valid if there are none."""
    notes: list[str]
    """What was taken on trust."""


def check_schedule(state: ShopState, schedule: Schedule, now: int | None = None) -> Verdict:
    """Without `now`, the schedule may have been made at the files' `now` or later."""
    last = previous_plan(schedule, state, now or 0)
    # The files may no longer tell when work was paused, so its lots are taken to have been there in time.
    long_ago = min((row.start for row in last.placed.values()), default=0) - YEAR
    state = with_work_left(with_stops(state, stops_shown(state, last.placed)), last, long_ago)
    check = _Check(state, schedule, clock_known=now is not None or state.now is not None)
    moment = check.earliest_moment() if now is None else now
    violations, notes = check.at(moment)
    overrun = any(violation.kind == "progress" for violation in violations)
    if (
        now is None
        and violations
        and (overrun or check.timeless)
        and (later := check.latest_moment()) > moment
    ):
        fewer, later_notes = check.at(later)
        if len(fewer) < len(violations):
            made = f"The schedule is taken to have been made at {state.timescale.text(later)}."
            violations, notes = fewer, [made, *later_notes]
    past = check.of_claims()
    faults = [violation.message for violation in (*violations, *past.faults)]
    return Verdict(faults, [*notes, *(f"Taken as fact: {violation.message}" for violation in past.oddities)])


class _Past(NamedTuple):
    faults: list[Violation]
    oddities: list[Violation]


class _Check:
    def __init__(self, state: ShopState, schedule: Schedule, *, clock_known: bool) -> None:
        self._state, self._schedule = state, schedule
        self._index = ShopIndex(state.shop)
        self._assumed = state.tracking == "assumed"
        self.timeless = state.timescale.dated and not clock_known
        rows = placed_rows([row for row in schedule if row.key in self._index.operations])
        self._rows = {key: row for key, row in rows.items() if row.start <= row.end}
        self._reports = {key_of(report): report for report in state.progress if self._binds(report)}
        self._missed = self._missed_steps()
        self._reports = {key: report for key, report in self._reports.items() if key not in self._missed}
        self._claims = [
            row._replace(status="done") if key in self._missed else row
            for key, row in self._rows.items()
            if key in self._missed or (self._assumed and has_started(row) and key not in self._reports)
        ]
        """Started work that no file reports: a report was missed, or a plan was taken as followed."""
        started = {*self._reports, *(row.key for row in self._claims)}
        self._waiting = [row for key, row in self._rows.items() if key not in started]

    def earliest_moment(self) -> int:
        if self.timeless:
            given = min((row.start for row in self._rows.values()), default=0) - TIME_FOR_FIRST_SETUPS
        else:
            given = self._state.now or 0
        return max([given, *map(passed_time, self._claims)])

    def latest_moment(self) -> int:
        running = (key for key, report in self._reports.items() if report.status == "running")
        instants = [self._rows[key].end for key in running if key in self._rows]
        instants += [row.end for row in self._claims if row.status == "running"]
        for row in self._waiting:
            instants.append(row.start if self._assumed or row.setup_start is None else row.setup_start)
        return min(instants, default=-MAX_TICKS)

    def at(self, now: int) -> tuple[list[Violation], list[str]]:
        text = self._state.timescale.text
        setups = self._setups_under_way(now)
        facts = [*self._reported_facts(now), *(_as_fact(row, now) for row in self._claims), *setups]
        facts += self._reported_setups({key_of(fact) for fact in facts}, now)
        shop = with_paused_setups(
            with_progress(self._state.shop, facts, now), self._index, self._state.progress
        )
        shop = replace(shop, frozen=tuple(self._with_their_setters(shop)))
        notes = [
            f"The setup for job {s.job} operation {s.operation} is taken to be under way." for s in setups
        ]
        violations = fjsp_solver.verify(shop, self._schedule, time_text=text)
        if violations and any(machine.capacity not in (1, None) for machine in shop.machines):
            # Neither files nor schedule say which places started work took, so a second guess may fit.
            other = replace(shop, progress=with_places(shop.progress, self._rows.values(), self._index))
            if len(fewer := fjsp_solver.verify(other, self._schedule, time_text=text)) < len(violations):
                shop, violations = other, fewer
        if not any(violation.kind == "pin" for violation in violations):
            return violations, notes
        # Only the solver can tell whether events have made a pin impossible.
        released = fjsp_solver.repair(shop, self._schedule).released
        binding = fjsp_solver.verify(shop, self._schedule, released=released, time_text=text)
        let_go = [
            violation for violation in violations if violation.kind == "pin" and violation not in binding
        ]
        return binding, notes + [f"{violation.message} That pin cannot be kept." for violation in let_go]

    def of_claims(self) -> _Past:
        """Times and routings may have changed since that work started, but it never shared a machine."""
        if not self._claims:
            return _Past([], [])
        reported = {key_of(report) for report in self._state.progress if report.status != "open"}
        keys = {row.key for row in self._claims} - reported - self._missed
        # They are checked as planned rows, which name those who begin. A running one names who is at work.
        rows = [
            replace(row, resources=row.segments[0].resources) if row.segments else row
            for row in self._schedule
            if row.key in keys
        ]
        # Today's families may call for setups that were not needed then.
        machines = [replace(each, default_setup=0, setups={}) for each in self._state.shop.machines]
        shop = replace(self._state.shop, machines=machines, now=self._claims[0].start, pins=())
        shop = with_steps(shop, {key: replace(self._index.operations[key], setup=None) for key in keys})
        found = fjsp_solver.verify(shop, rows, time_text=self._state.timescale.text)
        return _Past(
            [violation for violation in found if violation.kind in ("overlap", "capacity")],
            [
                violation
                for violation in found
                if violation.kind not in ("overlap", "capacity", "missing", "setup", "duplicate")
            ],
        )

    def _missed_steps(self) -> set[OperationKey]:
        """Steps not reported as done that the schedule ends before a later one which has started."""
        reports = {key_of(report): report for report in self._state.progress}
        missed = set()
        for job in self._state.shop.jobs if reports else ():
            routing, later_starts = self._index.routing(job.id), dict[str, int]()
            for step in reversed(routing.steps):
                key = job.id, step.id
                row, report = self._rows.get(key), reports.get(key)
                begun = max((later_starts[name] for name in routing.after[step.id]), default=-MAX_TICKS)
                later_starts[step.id] = begun
                if report and report.status == "running":  # It has begun, even if it has to start over.
                    later_starts[step.id] = max(
                        begun, 1 - MAX_TICKS if report.start is None else report.start
                    )
                if row is None:
                    continue
                if (
                    report
                    and report.status == "running"
                    and _shown_as_over(report, row, max(begun, self._next_on_machine(row)))
                ):
                    missed.add(key)
                if key in self._reports or (report and report.status == "running" and has_started(row)):
                    later_starts[step.id] = max(begun, row.start)
                elif report and report.part and report.part.begun:
                    since = row.start if report.part.start is None else report.part.start
                    later_starts[step.id] = max(begun, since)
                elif (
                    (report is None or report.status == "setup")
                    and begun > -MAX_TICKS
                    and (row.end <= begun or row.status == "done")
                ):
                    missed.add(key)
        return missed

    def _next_on_machine(self, row: Placed) -> int:
        """The latest start of reported work there, if the schedule has this row done."""
        reports = (r for r in self._state.progress if row.status == "done" and r.status != "open")
        others = ((report, self._rows.get(key_of(report))) for report in reports)
        starts = (
            o.begins if r.start is None else r.start
            for r, o in others
            if o and row.machine == (r.machine or o.machine)
        )
        return max(starts, default=-MAX_TICKS)

    def _reported_setups(self, known: set[OperationKey], now: int) -> list[Progress]:
        """One without a start began when the schedule says."""
        setups = []
        for report in self._state.progress:
            if (
                report.status == "setup"
                and key_of(report) not in known
                and (row := self._rows.get(key_of(report)))
            ):
                start = next(t for t in (report.start, row.setup_start, now) if t is not None)
                end = min(now, row.start) if report.end is None and report.remaining == 0 else report.end
                if end is not None:
                    start = start if report.start is not None else min(start, end)
                    end = max(start, end)
                setups.append(_as_setup(row._replace(machine=report.machine or row.machine), start, end, now))
        return setups

    def _with_their_setters(self, shop: Shop) -> Iterator[Frozen]:
        """A setup that needs resources counts only for frozen work."""
        for fact in shop.progress:
            row = self._rows.get(key_of(fact))
            finished = fact.end is not None and fact.end <= shop.now
            if fact.status != "setup" or finished or row is None or row.machine != fact.machine:
                continue
            if row.setup_start is None:
                goes_on = not any(o.machine == row.machine and o.start < row.start for o in self._waiting)
            else:
                goes_on = row.setup_start < shop.now
            if goes_on and (row.resources or row.setup_resources):
                yield Frozen(
                    *row.key,
                    row.machine,
                    row.start,
                    resources=row.resources,
                    setup_resources=row.setup_resources,
                    segments=row.segments,
                    setup_segments=row.setup_segments,
                )

    def _binds(self, report: ProgressReport) -> bool:
        """Whether the schedule has to show this report as it stands."""
        row = self._rows.get(key_of(report))
        if report.status != "running" or row is None:
            return report.status in ("running", "done")
        if report.machine in (None, row.machine) and report.start in (None, row.start) and has_started(row):
            return not (self._assumed and row.status == "done" and report.remaining is not None)
        # It may have started over. Where the report names its machine and that is still down, verify knows.
        names = [report.machine] if report.machine else self._index.operations[row.key].durations
        outages = [down for name in names for down in self._index.open_time(name, report.resources).downtime]
        if report.machine is None and any(down.end is None for down in outages):
            return False
        since = -MAX_TICKS if report.start is None else report.start
        return not (
            self._assumed and row.start > since and any(d.end is None or d.end > since for d in outages)
        )

    def _reported_facts(self, now: int) -> list[Progress]:
        rows = self._as_reported()
        completer = ReportCompleter(self._state, self._index, rows, PreviousPlan(), now)
        facts = [
            completer.complete(_as_settled(report, rows.get(key), self._index, now))
            for key, report in self._reports.items()
        ]
        if not self.timeless:
            return facts
        # `remaining` counts from a file's arrival, and nothing says when that was.
        return [
            replace(fact, remaining=0, reported_at=rows[key_of(fact)].end)
            if fact.remaining is not None and key_of(fact) in rows
            else fact
            for fact in facts
        ]

    def _as_reported(self) -> Mapping[OperationKey, Placed]:
        """What a report leaves out is what the schedule says, even if it has no status column."""
        reports = self._reports
        return {
            key: row._replace(status="done" if reports[key].status == "done" else "running")
            for key, row in self._rows.items()
            if key in reports
        }

    def _setups_under_way(self, now: int) -> list[Progress]:
        first_tick = -MAX_TICKS if self._state.timescale.dated else 0
        return [
            _as_setup(row, row.setup_start, None, now)
            for row in self._waiting
            if self._assumed
            and row.setup_start is not None
            and first_tick <= row.setup_start < now <= row.start
        ]


def _shown_as_over(report: ProgressReport, row: Placed, next_start: int) -> bool:
    as_reported = report.machine in (None, row.machine) and report.start in (None, row.start)
    over = row.status == "done" or (row.status != "running" and row.end <= next_start)
    return as_reported and over and row.start < next_start


def _as_settled(report: ProgressReport, row: Placed | None, index: ShopIndex, now: int) -> ProgressReport:
    """Whoever was named while they were away, or while the work stood, may never have worked on it."""
    said_at = report.reported_at
    if row is None or said_at is None or not row.start < said_at < now or report.status != "running":
        return report
    if any(includes(each.resources, report.resources) for each in row.work):
        return report
    going_on = said_at >= row.end or any(each.start < said_at < each.end for each in row.work)
    return (
        report
        if going_on and index.presence(report.resources).is_open(said_at)
        else replace(report, resources=())
    )


def _as_fact(row: Placed, now: int) -> Progress:
    if row.status == "done":
        return row.as_fact(row.end, now)
    return replace(row.as_fact(None, now), remaining=0, reported_at=row.end)


def _as_setup(row: Placed, start: int, end: int | None, now: int) -> Progress:
    fact = Progress(*row.key, "setup", row.machine, start, end=end)
    return with_segments(fact, stretched(row.setup, start, NOT_YET if end is None else end), now)
