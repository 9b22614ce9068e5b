"""From the solver's result to a plan. Nothing becomes a plan without being verified."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import fjsp_solver
from fjsp_daemon.plan import Cause, Plan
from fjsp_daemon.planner.promises.forecast import promises
from fjsp_daemon.planner.replanning.contradictions import is_contradiction, worth_telling
from fjsp_daemon.planner.replanning.earlier_parts import earlier_parts, with_quantities_left
from fjsp_daemon.planner.replanning.kept_waits import kept_waits
from fjsp_daemon.planner.replanning.objective_warnings import unused_weights
from fjsp_daemon.planner.replanning.plan_changes import changes_since
from fjsp_daemon.planner.replanning.setup_times import setup_times
from fjsp_daemon.planner.replanning.shop_record import planned_jobs, planned_machines, planned_resources
from fjsp_daemon.planner.replanning.vanished_changeovers import vanished_changeovers
from fjsp_daemon.planner.situation import Situation
from fjsp_solver import Result, ScheduledOperation

VIOLATIONS_SHOWN = 5


class InvalidPlanError(RuntimeError):
    """An algorithm gave a schedule that breaks the shop's rules."""


@dataclass(frozen=True, slots=True, kw_only=True)
class PlanHeader:
    """What the caller knows of a plan, and the planner only copies."""

    shop: str
    revision: int = 1
    causes: tuple[Cause, ...] = ()
    planned_at: float = 0.0


def build_plan(situation: Situation, header: PlanHeader, result: Result, *, final: bool) -> Plan:
    _verify(situation, result)
    state, shop = situation.state, situation.shop
    jobs = planned_jobs(state, shop.now, result.earliest_ends, situation.published.plan)
    jobs = with_quantities_left(jobs, situation, result.schedule)
    if state.anticipates:
        promised = promises(shop, result.schedule, situation.experience)
        jobs = tuple(
            replace(job, **promised[job.id]._asdict()) if job.id in promised else job for job in jobs
        )
    return Plan(
        shop=header.shop,
        revision=header.revision,
        final=final,
        planned_at=header.planned_at,
        causes=header.causes,
        timescale=state.timescale,
        now=shop.now,
        jobs=jobs,
        machines=planned_machines(state, shop, result.schedule, jobs),
        resources=planned_resources(state, shop, result.schedule, jobs),
        operations=tuple(_as_shown(situation, row) for row in result.schedule),
        earlier_parts=earlier_parts(situation, result.schedule),
        setup_times=tuple(setup_times(shop, result)),
        waits=kept_waits(shop, result),
        changes=tuple(changes_since(situation.final, result.schedule)),
        warnings=tuple(dict.fromkeys(_warnings(situation, result))),
        objective=shop.goal,
        makespan=result.makespan,
        lower_bound=result.lower_bound,
        weighted_tardiness=result.weighted_tardiness,
        flow_time=result.flow_time,
        optimal=result.optimal,
        algorithm=result.algorithm,
        warm_start=result.warm_started,
        search_seconds=result.seconds,
        convergence=tuple(result.history),
        carry_over=situation.carry_over,
        experience=situation.experience,
    )


def _as_shown(situation: Situation, row: ScheduledOperation) -> ScheduledOperation:
    if row.status != "frozen" or row.start is None:
        return row
    held = row.key in situation.in_window and row.start < situation.shop.now + situation.state.freeze
    return row if held else replace(row, status="planned")


def _warnings(situation: Situation, result: Result) -> Iterator[str]:
    """Work that is missing or cannot go on, then doubts about what has happened, then remarks on files."""
    contradictions = dict.fromkeys(warning for warning in result.warnings if is_contradiction(warning))
    yield from situation.state.urgent_warnings
    yield from (warning for warning in result.warnings if warning not in contradictions)
    yield from situation.warnings
    yield from worth_telling(contradictions, situation, result.schedule)
    yield from vanished_changeovers(situation.shop, result.schedule)
    yield from unused_weights(situation.shop)
    yield from situation.state.warnings


def _verify(situation: Situation, result: Result) -> None:
    violations = fjsp_solver.verify(
        situation.shop, result.schedule, released=result.released, time_text=situation.state.timescale.text
    )
    if violations:
        shown = "; ".join(violation.message for violation in violations[:VIOLATIONS_SHOWN])
        raise InvalidPlanError(
            f"the schedule from {result.algorithm} was discarded, because it breaks the shop's rules "
            f"({len(violations)} in all): {shown}"
        )
