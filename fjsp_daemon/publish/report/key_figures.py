"""The top of a report: its key figures and its banner of warnings."""

from collections import Counter
from typing import Literal, NamedTuple

from fjsp_daemon.plan import Plan
from fjsp_daemon.publish.analysis.loads import total_load
from fjsp_daemon.publish.analysis.summary import Analysis
from fjsp_daemon.publish.rejections import Rejections
from fjsp_daemon.publish.report.time_text import instant_text, length_text
from fjsp_daemon.wording import counted

LISTED_LINES = 200


class Figure(NamedTuple):
    label: str
    value: str
    note: str
    tone: Literal["plain", "good", "bad"] = "plain"


class Alert(NamedTuple):
    tone: Literal["bad", "warn"]
    title: str
    lines: list[str]


def key_figures(plan: Plan, analysis: Analysis) -> list[Figure]:
    return [_finish(plan, analysis), _late(plan, analysis), _utilisation(analysis), _gap(plan)]


def _finish(plan: Plan, analysis: Analysis) -> Figure:
    if not analysis.index.placed:
        return Figure("Finish", "–", "nothing is planned")
    scale, finish = plan.timescale, analysis.index.finish
    if not scale.dated:
        return Figure("Finish", length_text(scale, finish), counted(len(plan.operations), "operation"))
    note = f"{length_text(scale, finish - plan.now)} of plan" if finish > plan.now else "all work is done"
    return Figure("Finish", instant_text(scale, finish), note)


def _late(plan: Plan, analysis: Analysis) -> Figure:
    value = f"{len(analysis.late):,} of {len(plan.jobs):,}"
    if analysis.late:
        worst = length_text(plan.timescale, max(entry.late_by for entry in analysis.late))
        return Figure("Late jobs", value, f"by up to {worst}", "bad")
    if blocked := _blocked_jobs(plan):
        return Figure("Late jobs", value, f"but {len(blocked):,} blocked", "bad")
    if any(job.due is not None for job in plan.jobs):
        return Figure("Late jobs", value, "all on time", "good")
    return Figure("Late jobs", value, "no due dates")


def _utilisation(analysis: Analysis) -> Figure:
    note = "no work ahead" if analysis.bottleneck is None else f"bottleneck {analysis.bottleneck}"
    return Figure("Utilisation", f"{total_load(analysis.loads.values()).utilisation:.0%}", note)


def _gap(plan: Plan) -> Figure:
    label = "Above lower bound"
    if plan.lower_bound <= 0:
        return Figure(label, "–", "no work ahead")
    if plan.makespan <= plan.lower_bound:
        return Figure(label, "0%", "no plan ends sooner", "good")
    bound = length_text(plan.timescale, plan.lower_bound)
    return Figure(label, f"{plan.makespan / plan.lower_bound - 1:.1%}", f"bound {bound}")


def rejection_alerts(rejections: Rejections) -> list[Alert]:
    if not rejections:
        return []
    lines = [
        reason.strip() if reason.startswith(name) else f"{name}: {reason.strip()}"
        for name, reason in sorted(rejections.items())
    ]
    return [_alert("bad", f"{counted(len(lines), 'file')} rejected", lines)]


def plan_alerts(plan: Plan) -> list[Alert]:
    alerts = []
    if blocked := _blocked_jobs(plan):
        lines = [
            f"Job {job}: {counted(count, 'operation')} cannot be placed" for job, count in blocked.items()
        ]
        alerts.append(_alert("bad", f"{counted(len(lines), 'job')} blocked", lines))
    if plan.warnings:
        alerts.append(_alert("warn", counted(len(plan.warnings), "warning"), list(plan.warnings)))
    return alerts


def _blocked_jobs(plan: Plan) -> Counter[str]:
    return Counter(row.job for row in plan.operations if row.status == "blocked")


def _alert(tone: Literal["bad", "warn"], title: str, lines: list[str]) -> Alert:
    unlisted = len(lines) - LISTED_LINES
    return Alert(tone, title, lines if unlisted <= 0 else [*lines[:LISTED_LINES], f"and {unlisted:,} more"])
