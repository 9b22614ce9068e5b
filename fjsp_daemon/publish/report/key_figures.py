"""The figures at the top of a report. Those that the objective is about come first."""

from typing import Literal, NamedTuple

from fjsp_daemon.plan import Plan
from fjsp_daemon.publish.analysis.loads import total_load
from fjsp_daemon.publish.analysis.outcome import Outcome
from fjsp_daemon.publish.analysis.summary import Analysis
from fjsp_daemon.publish.report.time_text import instant_text, length_text
from fjsp_daemon.wording import counted


class Figure(NamedTuple):
    label: str
    value: str
    note: str
    tone: Literal["plain", "good", "bad"] = "plain"


def key_figures(plan: Plan, analysis: Analysis) -> list[Figure]:
    outcome, finish = analysis.outcome, _finish(plan, analysis)
    late = [_late_jobs(outcome)] if outcome.has_due_dates else []
    if plan.objective == "makespan":
        figures = [finish, _gap(plan, outcome), *late]
    elif plan.objective == "flow_time":
        figures = [_flow_time(plan, outcome), *late, finish]
    else:
        figures = [_late_jobs(outcome), *([_lateness(plan, outcome)] if outcome.late else []), finish]
    return [*figures, _utilisation(analysis)]


def _finish(plan: Plan, analysis: Analysis) -> Figure:
    if not analysis.index.placed:
        return Figure("Finish", "–", "nothing is planned")
    scale, finish = plan.timescale, analysis.index.finish
    if analysis.outcome.blocked:
        note = "without the blocked work"
    elif analysis.outcome.statuses == {"done"}:
        note = "all work is done"
    elif scale.dated:
        note = f"{length_text(scale, max(0, finish - plan.now))} of plan"
    else:
        note = counted(len(plan.operations), "operation")
    return Figure("Finish", instant_text(scale, finish) if scale.dated else length_text(scale, finish), note)


def _late_jobs(outcome: Outcome) -> Figure:
    if not outcome.has_due_dates:
        return Figure("Late jobs", "–", "no due dates")
    value = f"{len(outcome.late):,} of {len(outcome.ahead):,}" if outcome.ahead else "–"
    others = [f"{outcome.blocked:,} blocked"] if outcome.blocked else []
    others += [f"{len(outcome.at_risk):,} at risk"] if outcome.at_risk else []
    others += [f"{outcome.finished_late:,} finished late"] if outcome.finished_late else []
    if others:
        note = ("plus " if outcome.ahead else "") + ", ".join(others)
        return Figure("Late jobs", value, note, "bad" if outcome.late or outcome.blocked else "plain")
    if outcome.late:
        return Figure("Late jobs", value, f"{len(outcome.ahead) - len(outcome.late):,} on time", "bad")
    return Figure("Late jobs", value, "all on time", "good")


def _lateness(plan: Plan, outcome: Outcome) -> Figure:
    scale = plan.timescale
    if outcome.unavoidable == outcome.lateness:
        note = "all of it unavoidable"
    elif outcome.unavoidable:
        note = f"{length_text(scale, outcome.unavoidable)} of it unavoidable"
    elif len(outcome.late) > 1:
        note = f"the worst job {length_text(scale, max(each.late_by for each in outcome.late))}"
    else:
        note = f"job {outcome.late[0].job.id}"
    return Figure("Total lateness", length_text(scale, outcome.lateness), note, "bad")


def _flow_time(plan: Plan, outcome: Outcome) -> Figure:
    label, weight = "Mean flow time", sum(each.job.weight for each in outcome.ahead)
    if not weight:
        return Figure(label, "–", "no job ahead")
    origin = plan.now if plan.timescale.dated else 0
    total = sum(
        job.weight * max(0, end - (origin if job.release is None else job.release))
        for job, end, _ in outcome.ahead
    )
    note = f"of {counted(len(outcome.ahead), 'unfinished job')}{', weighted' if outcome.weighted else ''}"
    return Figure(label, length_text(plan.timescale, total / weight), note)


def _gap(plan: Plan, outcome: Outcome) -> Figure:
    label = "Above lower bound"
    if plan.lower_bound <= 0 or outcome.statuses <= {"done", "blocked"}:
        return Figure(label, "–", "no work ahead")
    note = f"bound {length_text(plan.timescale, plan.lower_bound)}"
    if plan.makespan <= plan.lower_bound:
        return Figure(label, "0%", note, "plain" if outcome.blocked else "good")
    gap = plan.makespan / plan.lower_bound - 1
    return Figure(label, f"{gap:.1%}" if gap >= 0.001 else "< 0.1%", note)


def _utilisation(analysis: Analysis) -> Figure:
    if analysis.bottleneck is not None:
        note = f"bottleneck {analysis.bottleneck}"
    else:
        note = "no bottleneck" if any(load.busy for load in analysis.loads.values()) else "no work ahead"
    load = total_load(analysis.loads[name] for name in analysis.index.machines)
    return Figure("Utilisation", f"{load.utilisation:.0%}", note)
