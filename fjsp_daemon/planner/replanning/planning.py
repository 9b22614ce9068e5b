"""The ways to a plan: repair, a brief search for the interim plan, the full search and a dispatch rule."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from threading import Event
from typing import Literal

import fjsp_solver
from fjsp_daemon.plan import Plan
from fjsp_daemon.planner.previous_plan import previous_plan
from fjsp_daemon.planner.replanning.plan_builder import PlanHeader, build_plan
from fjsp_daemon.planner.replanning.plan_changes import changes_since
from fjsp_daemon.planner.replanning.reasons_to_search import nothing_to_gain
from fjsp_daemon.planner.situation import Situation
from fjsp_solver import Result, Schedule, SearchState

DispatchRule = Literal["spt", "edd", "atc", "mwkr"]

INTERIM_SECONDS = 0.4
"""With settling and publishing, the interim plan is then out within a second of its file."""
INTERIM_STABILITY = 0.05
"""At least. A brief search has little time to undo needless changes, and leaves small gains to the next."""
COUNTED_INTERIM_OPERATIONS = 300
"""With more operations to plan, one iteration would take far longer than `INTERIM_SECONDS`."""


@dataclass(frozen=True, slots=True, kw_only=True)
class SearchSettings:
    """Without a time limit or iterations, the solver's default time limit holds."""

    algorithm: str = "glvssa-tabu"
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    workers: int | None = None
    warm: bool = True
    """False searches from scratch. Started and frozen work still stays."""
    stable: bool | None = None
    """Whether the shop's stability counts. By default it does in a warm search only."""


def repair_plan(situation: Situation, header: PlanHeader) -> Plan:
    """The published plan, shifted right as far as it must be, with new work put in. It is not final."""
    result = fjsp_solver.repair(situation.shop, situation.published.rows or None)
    return build_plan(situation, header, result, final=False)


def interim_plan(situation: Situation, header: PlanHeader, settings: SearchSettings) -> Plan:
    """A plan to work by until `search_plan` has ended, close to the published one. It is not final."""
    result = _unchanged_result(situation, settings.algorithm) or _brief_search(situation, settings)
    return build_plan(situation, header, result, final=False)


def dispatch_plan(situation: Situation, header: PlanHeader, rule: DispatchRule) -> Plan:
    return build_plan(situation, header, fjsp_solver.dispatch(situation.shop, rule), final=True)


def search_plan(
    situation: Situation,
    header: PlanHeader,
    settings: SearchSettings,
    *,
    interim: Plan | None = None,
    head_start: Plan | None = None,
    keep_unchanged: bool = True,
    cancel: Event | None = None,
    on_progress: Callable[[SearchState], None] | None = None,
) -> Plan:
    """The searched plan. If it was cancelled it is the best so far, and not final.

    Such a plan can be the `head_start` of the next search, whether or not it was published.
    It is never worse than `interim`, the interim plan of the same situation, unless only on paper.
    With `keep_unchanged`, there is no search if nothing that has happened allows a better plan.
    """
    stable = settings.warm if settings.stable is None else settings.stable
    may_stand = keep_unchanged and not (interim and interim.search_seconds)
    if stable and may_stand and (unchanged := _unchanged_result(situation, settings.algorithm)):
        return build_plan(situation, header, unchanged, final=True)
    baseline = situation.final.rows if stable else ()
    result = fjsp_solver.solve(
        situation.shop,
        algorithm=settings.algorithm,
        time_limit=settings.time_limit,
        iterations=settings.iterations,
        seed=settings.seed,
        workers=settings.workers,
        warm_start=_warm_start(situation, interim, head_start) if settings.warm else None,
        baseline=baseline or None,
        stability=situation.state.stability if baseline else None,
        hold=situation.state.hold,
        anticipate=situation.state.anticipates,
        on_progress=on_progress,
        cancel=cancel,
    )
    plan = build_plan(situation, header, result, final=cancel is None or not cancel.is_set())
    return plan if interim is None or situation.anticipates_lateness else _no_worse_than(interim, plan)


def objective_of(plan: Plan) -> float:
    values = {"makespan": plan.makespan, "tardiness": plan.weighted_tardiness, "flow_time": plan.flow_time}
    return values[plan.objective]


def _brief_search(situation: Situation, settings: SearchSettings) -> Result:
    """By the default algorithm, which keeps to its time, and on one thread, since it never queues.

    Without any iteration it still tries new work first, other machines and the dispatch rules. That takes
    little longer than a repair, so even the largest shop gets it.
    """
    shop, state, published = situation.shop, situation.state, situation.published.rows or None
    solve = partial(
        fjsp_solver.solve,
        shop,
        seed=settings.seed,
        workers=1,
        baseline=published,
        stability=max(state.stability or 0, INTERIM_STABILITY),
        hold=state.hold,
        anticipate=state.anticipates,
    )
    if settings.iterations is not None:
        to_plan = sum(len(job.operations) for job in shop.jobs) - len(shop.progress)
        return solve(iterations=min(settings.iterations, int(to_plan <= COUNTED_INTERIM_OPERATIONS)))
    first = solve(iterations=0)
    limit = INTERIM_SECONDS if settings.time_limit is None else min(settings.time_limit, INTERIM_SECONDS)
    if 2 * first.seconds >= limit:
        return first
    return solve(time_limit=limit - first.seconds, warm_start=published and first.schedule)


def _no_worse_than(interim: Plan, searched: Plan) -> Plan:
    """Stability may give up more than the search has gained, but the shop already works by the interim plan.

    Plans that block other work, or let other pins go, cannot be compared.
    """
    statuses = [{row.key: row.status for row in plan.operations} for plan in (interim, searched)]
    if objective_of(searched) <= objective_of(interim) or statuses[0] != statuses[1]:
        return searched
    return replace(
        interim,
        revision=searched.revision,
        final=searched.final,
        planned_at=searched.planned_at,
        algorithm=searched.algorithm,
        search_seconds=searched.search_seconds,
    )


def _unchanged_result(situation: Situation, algorithm: str) -> Result | None:
    """The last final plan, if this algorithm found it and what has happened since affects nothing."""
    plan = situation.final.plan
    if plan is None or not plan.final or plan.algorithm != algorithm or not nothing_to_gain(situation, plan):
        return None
    result = fjsp_solver.repair(situation.shop, plan.operations, hold=situation.state.hold)
    if any(change.kind != "removed" for change in changes_since(situation.final, result.schedule)):
        return None
    return replace(result, algorithm=algorithm, warm_started=True, history=(), seconds=0.0)


def _warm_start(situation: Situation, interim: Plan | None, head_start: Plan | None) -> Schedule | None:
    """The better one once both are repaired. A first plan is searched from scratch, which finds more."""
    shop, published = situation.shop, situation.published.rows
    latest = interim.operations if interim and published else published
    candidates = [previous_plan(head_start, situation.state, shop.now).rows, latest]
    if all(candidates):
        return min(candidates, key=lambda rows: _rank(fjsp_solver.repair(shop, rows)))
    return candidates[0] or candidates[1] or None


def _rank(result: Result) -> tuple[float, int]:
    return result.objective, result.makespan
