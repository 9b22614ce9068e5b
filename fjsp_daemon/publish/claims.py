"""What is proven of a plan, in the words that the report, the index and the log share.

`Plan.optimal` and the bounds hold for the objective alone, for the work that could be planned, and with
frozen and pinned work where it is. A claim names whichever of these limits the plan has.
"""

from fjsp_daemon.plan import Plan
from fjsp_daemon.publish.analysis.outcome import Outcome, outcome_of
from fjsp_daemon.publish.report.time_text import length_text
from fjsp_daemon.wording import counted, figure


def claim(plan: Plan, outcome: Outcome) -> str | None:
    """The most that is proven of the objective, as a clause. None if that is nothing."""
    if plan.objective == "tardiness" and not outcome.late:
        return _none_late(outcome)
    proven = _bound_on_objective(plan, outcome)
    return proven and proven + limits(outcome)


def limits(outcome: Outcome) -> str:
    """To follow a claim about all plans."""
    fixed = " and ".join(status for status in ("frozen", "pinned") if status in outcome.statuses)
    parts = [f"given the {fixed} work"] if fixed else []
    parts += ["not counting the blocked work"] if outcome.blocked else []
    return f", {' and '.join(parts)}" if parts else ""


def _none_late(outcome: Outcome) -> str | None:
    if not outcome.has_due_dates or (not outcome.ahead and (outcome.blocked or outcome.finished_late)):
        return None
    if outcome.blocked:
        which = "unfinished job" if outcome.finished_late else "job"
        return f"no {which} is late, not counting {counted(outcome.blocked, 'blocked job')}"
    return "no unfinished job is late" if outcome.finished_late else "no job is late"


def _bound_on_objective(plan: Plan, outcome: Outcome) -> str | None:
    weighted = "weighted " if outcome.weighted else ""
    if plan.objective == "tardiness":
        if outcome.unavoidable == outcome.lateness:
            return "no plan has less lateness"
        if plan.optimal:
            return f"no plan has less {weighted}lateness"
        least = length_text(plan.timescale, outcome.unavoidable)
        return f"no plan has less than {least} of lateness" if outcome.unavoidable else None
    if plan.objective == "flow_time":
        return f"no plan has less {weighted}flow time" if plan.optimal and outcome.ahead else None
    if outcome.statuses <= {"done", "blocked"}:
        return None
    if plan.makespan <= plan.lower_bound:
        return "no plan ends sooner"
    # The gap is not spelt out: rounded down to two units, it would claim too much.
    least = length_text(plan.timescale, plan.lower_bound)
    return f"no plan has a makespan under {least}"


def describe_plan(plan: Plan) -> str:
    """For the log and the terminal. Figures without a unit are those of plan.json."""

    def length(ticks: float) -> str:
        return figure(plan.timescale.length(ticks))

    outcome = outcome_of(plan)
    parts = [counted(len(plan.operations), "operation")]
    makespan = f"makespan {length(plan.makespan)}"
    if plan.objective == "makespan":
        parts += [f"{makespan} (lower bound {length(plan.lower_bound)})", *_late_jobs(plan, outcome)]
    elif plan.objective == "flow_time":
        parts += [f"flow time {length(plan.flow_time)}", *_late_jobs(plan, outcome), makespan]
    else:
        tardiness = f"weighted tardiness {length(plan.weighted_tardiness)}"
        parts += [*_late_jobs(plan, outcome), tardiness, makespan]
    if outcome.blocked:
        parts.append(f"{counted(outcome.blocked, 'job')} blocked")
    # A bound that is not met is already in the line, unless something limits it.
    repeats = plan.objective == "makespan" and plan.makespan > plan.lower_bound and not limits(outcome)
    proven = None if repeats else claim(plan, outcome)
    return ", ".join(parts) + (f"; {proven}" if proven else "")


def _late_jobs(plan: Plan, outcome: Outcome) -> list[str]:
    parts = []
    if outcome.late:
        share = f"{len(outcome.late):,} of {counted(len(outcome.ahead), 'job')}"
        in_all = " in all" if len(outcome.late) > 1 else ""
        parts.append(f"{share} late by {length_text(plan.timescale, outcome.lateness)}{in_all}")
    if outcome.finished_late:
        parts.append(f"{counted(outcome.finished_late, 'job')} finished late")
    return parts
