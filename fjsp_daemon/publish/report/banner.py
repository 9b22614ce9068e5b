"""The banner under a report's head: what needs attention, most urgent first, and what to do about it."""

from collections.abc import Set
from typing import Literal, NamedTuple

from fjsp_daemon.errors import REST_ACCEPTED
from fjsp_daemon.plan import Plan, PlannedJob
from fjsp_daemon.publish.rejections import WAITING, Failures, Rejections
from fjsp_daemon.publish.report.time_text import deadline_text
from fjsp_daemon.wording import counted
from fjsp_solver import Operation

LISTED_LINES = 200
LISTED_MACHINES = 5


class Alert(NamedTuple):
    tone: Literal["bad", "warn"]
    title: str
    lines: list[str]
    """One for each file, job or warning. What follows a line break in it is shown on a click."""
    advice: str = ""
    """Empty where each line has its own."""


def failure_alerts(failures: Failures) -> list[Alert]:
    advice = "The daemon keeps trying. If this stays, tell its administrator: the log has the details."
    failed = {task: reason for task, reason in failures.items() if task != WAITING}
    alerts = [_alert("bad", f"Could not {task}", [reason], advice) for task, reason in failed.items()]
    if WAITING in failures:
        advice = "Until all are there, none of them is planned."
        alerts.append(_alert("warn", "Waiting for exports", failures[WAITING].splitlines(), advice))
    return alerts


def rejection_alerts(rejections: Rejections) -> list[Alert]:
    whole, partial = [], []
    for name, given in sorted(rejections.items()):
        reason = given.strip() if given.startswith(name) else f"{name}: {given.strip()}"
        faults, _, last = reason.rpartition("\n")
        if last == REST_ACCEPTED:
            partial.append(faults)
        else:
            whole.append(reason)
    alerts = []
    if whole:
        advice = "A rejected file changes nothing. Correct it and save it to the inbox again, or delete it."
        alerts.append(_alert("bad", f"{counted(len(whole), 'file')} rejected", whole, advice))
    if partial:
        advice = "The rest was accepted. Correct these entries and save the file to the inbox again."
        alerts.append(_alert("bad", f"Entries left out of {counted(len(partial), 'file')}", partial, advice))
    return alerts


def plan_alerts(plan: Plan) -> list[Alert]:
    """The planner has put the warnings in order, and each says what to do."""
    alerts = []
    if lines := _blocked_lines(plan):
        other = "machine or resource" if plan.resources else "machine"
        advice = f"Give the downtime an end, add working hours, or allow the operation another {other}."
        alerts.append(_alert("bad", f"{counted(len(lines), 'job')} blocked", lines, advice))
    if warnings := _warnings(plan):
        alerts.append(_alert("warn", counted(len(warnings), "warning"), warnings))
    return alerts


def _warnings(plan: Plan) -> list[str]:
    """Without those on blocked work, which has its own part of the banner."""
    told = {f"Job {row.job}, operation {row.operation}" for row in plan.operations if row.status == "blocked"}
    return [warning for warning in plan.warnings if warning.partition(" is blocked: ")[0] not in told]


def _blocked_lines(plan: Plan) -> list[str]:
    """The job that is due first comes first."""
    blocked = {row.key for row in plan.operations if row.status == "blocked"}
    jobs = {job for job, _ in blocked}
    down = {machine.id for machine in plan.machines if any(gap.end is None for gap in machine.downtime)}

    # Only the solver knows which needs cannot be met together.
    told = (warning.partition(" is blocked: ") for warning in plan.warnings)
    reasons = {what: why.rpartition(". ")[0] for what, found, why in told if found}

    def line(job: PlannedJob) -> str:
        steps = {f"Job {job.id}, operation {s.id}": s for s in job.operations if (job.id, s.id) in blocked}
        causes = [key for key, step in steps.items() if key in reasons or not jobs.isdisjoint(step.after)]
        key = (causes or list(steps))[0]
        step, why = steps[key], reasons.get(key) if plan.resources else None
        about = [job.name] if job.name else []
        about += [] if job.due is None else [f"due {deadline_text(plan.timescale, job.due)}"]
        title = f"{job.id} ({', '.join(about)})" if about else job.id
        return f"Job {title} stops at operation {step.id}: {why or _why_blocked(step, jobs, down)}."

    found = (job for job in plan.jobs if job.id in jobs)
    return [line(job) for job in sorted(found, key=lambda job: (job.due is None, job.due or 0))]


def _why_blocked(step: Operation, blocked_jobs: Set[str], down: Set[str]) -> str:
    if awaited := [job for job in step.after if job in blocked_jobs]:
        return f"it waits for job {awaited[0]}, which is blocked"
    if len(step.durations) > LISTED_MACHINES and down >= step.durations.keys():
        return "all its machines are down until further notice"
    if not 0 < len(step.durations) <= LISTED_MACHINES:
        return "none of its machines is open for long enough"
    return "; ".join(
        f"{machine} is {'down until further notice' if machine in down else 'never open for long enough'}"
        for machine in step.durations
    )


def _alert(tone: Literal["bad", "warn"], title: str, lines: list[str], advice: str = "") -> Alert:
    unlisted = len(lines) - LISTED_LINES
    listed = lines if unlisted <= 0 else [*lines[:LISTED_LINES], f"and {unlisted:,} more"]
    return Alert(tone, title, listed, advice)
