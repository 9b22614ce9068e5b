"""The three ways to a plan: repair, search and a dispatch rule."""

from collections.abc import Callable
from dataclasses import dataclass, replace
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


def dispatch_plan(situation: Situation, header: PlanHeader, rule: DispatchRule) -> Plan:
    return build_plan(situation, header, fjsp_solver.dispatch(situation.shop, rule), final=True)


def search_plan(
    situation: Situation,
    header: PlanHeader,
    settings: SearchSettings,
    *,
    head_start: Plan | None = None,
    keep_unchanged: bool = True,
    cancel: Event | None = None,
    on_progress: Callable[[SearchState], None] | None = None,
) -> Plan:
    """The searched plan. If it was cancelled it is the best so far, and not final.

    Such a plan can be the `head_start` of the next search, whether or not it was published.
    With `keep_unchanged`, there is no search if nothing that has happened allows a better plan.
    """
    stable = settings.warm if settings.stable is None else settings.stable
    if stable and keep_unchanged and (unchanged := _unchanged_result(situation, settings.algorithm)):
        return build_plan(situation, header, unchanged, final=True)
    baseline = situation.final.rows if stable else ()
    result = fjsp_solver.solve(
        situation.shop,
        algorithm=settings.algorithm,
        time_limit=settings.time_limit,
        iterations=settings.iterations,
        seed=settings.seed,
        workers=settings.workers,
        warm_start=_warm_start(situation, head_start) if settings.warm else None,
        baseline=baseline or None,
        stability=situation.state.stability if baseline else None,
        hold=situation.state.hold,
        on_progress=on_progress,
        cancel=cancel,
    )
    return build_plan(situation, header, result, final=cancel is None or not cancel.is_set())


def _unchanged_result(situation: Situation, algorithm: str) -> Result | None:
    """The last final plan, if this algorithm found it and what has happened since affects nothing."""
    plan = situation.final.plan
    if plan is None or not plan.final or plan.algorithm != algorithm or not nothing_to_gain(situation, plan):
        return None
    result = fjsp_solver.repair(situation.shop, plan.operations, hold=situation.state.hold)
    if any(change.kind != "removed" for change in changes_since(situation.final, result.schedule)):
        return None
    return replace(result, algorithm=algorithm, warm_started=True, history=(), seconds=0.0)


def _warm_start(situation: Situation, head_start: Plan | None) -> Schedule | None:
    """The better one once both are repaired, so that a search never ends worse than the repair."""
    shop = situation.shop
    candidates = [previous_plan(head_start, situation.state, shop.now).rows, situation.published.rows]
    if all(candidates):
        return min(candidates, key=lambda rows: _rank(fjsp_solver.repair(shop, rows)))
    return candidates[0] or candidates[1] or None


def _rank(result: Result) -> tuple[float, int]:
    return result.objective, result.makespan
