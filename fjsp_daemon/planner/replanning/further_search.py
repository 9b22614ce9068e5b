"""Searching on after a final plan, and whether what that finds is worth a new one."""

from collections.abc import Callable
from dataclasses import replace
from operator import itemgetter
from threading import Event
from typing import NamedTuple

from fjsp_daemon.plan import Plan
from fjsp_daemon.planner.previous_plan import has_started
from fjsp_daemon.planner.replanning.plan_builder import PlanHeader
from fjsp_daemon.planner.replanning.planning import SearchSettings, objective_of, repair_plan, search_plan
from fjsp_daemon.planner.situation import Situation
from fjsp_solver import OperationKey

STABILITY_SHARE = 0.25
"""Of the time, kept for bringing a better plan close to the published one."""
LONGEST_STABILITY_SECONDS = 10.0
"""The clock is not read during it, so it is no longer than a usual search."""


class Found(NamedTuple):
    best: Plan
    """Whatever it changes. The next search can go on from it."""
    to_publish: Plan | None = None


def search_further(
    assess_now: Callable[[], Situation],
    header: PlanHeader,
    settings: SearchSettings,
    *,
    head_start: Plan | None,
    cancel: Event,
) -> Found:
    """Work may start meanwhile, so the shop is assessed again before anything is offered for publishing."""
    assert settings.time_limit is not None
    seconds = min(STABILITY_SHARE * settings.time_limit, LONGEST_STABILITY_SECONDS)
    free = replace(settings, time_limit=settings.time_limit - seconds, stable=False)
    situation = assess_now()
    best = search_plan(situation, header, free, head_start=head_start, cancel=cancel)
    if cancel.is_set() or not _worth_publishing(best, situation, header):
        return Found(best)
    situation = assess_now()
    stable = replace(settings, time_limit=seconds, stable=True)
    plan = search_plan(situation, header, stable, head_start=best, keep_unchanged=False, cancel=cancel)
    return Found(best, plan if plan.final and _worth_publishing(plan, situation, header) else None)


def _worth_publishing(plan: Plan, situation: Situation, header: PlanHeader) -> bool:
    published, stability = repair_plan(situation, header), situation.state.stability
    if situation.anticipates_lateness:  # The search has weighed each change against its gain.
        return _queues(plan) != _queues(published)
    if stability is None:
        return (objective_of(plan), plan.makespan) < (objective_of(published), published.makespan)
    gain, open_part = (
        objective_of(published) - objective_of(plan),
        objective_of(plan) - _settled(plan, situation),
    )
    return gain > 0 and gain > stability * open_part


def _queues(plan: Plan) -> list[tuple[str, OperationKey]]:
    waiting = (row for row in plan.operations if not has_started(row))
    return sorted(((row.machine or "", row.key) for row in waiting), key=itemgetter(0))


def _settled(plan: Plan, situation: Situation) -> float:
    """The part of the objective that no plan can change."""
    origin = situation.shop.origin
    if plan.objective == "makespan":
        return max(0, plan.now - origin)
    total = 0.0
    for job in plan.jobs:
        released = origin if job.release is None else job.release
        since = job.due if plan.objective == "tardiness" else released
        if since is not None and job.earliest_end is not None:
            total += job.weight * max(0, job.earliest_end - since)
    return total
