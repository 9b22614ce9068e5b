"""The one planner behind `watch`, `solve` and `trial`: no files, no clock of day, no state of its own.

Take stock once with `assess`, then ask for any of the plans from that same situation:

    situation = assess(state, daemon_now(state, time.time(), published), published=published, final=final)
    interim = interim_plan(situation, PlanHeader(shop="main", revision=7), settings)
    searched = search_plan(situation, PlanHeader(shop="main", revision=8), settings, interim=interim)
"""

from fjsp_daemon.planner.current_time import daemon_now, solve_now
from fjsp_daemon.planner.replanning.further_search import Found, search_further
from fjsp_daemon.planner.replanning.plan_builder import InvalidPlanError, PlanHeader
from fjsp_daemon.planner.replanning.planning import (
    DispatchRule,
    SearchSettings,
    dispatch_plan,
    interim_plan,
    repair_plan,
    search_plan,
)
from fjsp_daemon.planner.schedule_check import Verdict, check_schedule
from fjsp_daemon.planner.situation import Situation, assess
from fjsp_daemon.planner.tracker import tracker_for

__all__ = [
    "DispatchRule",
    "Found",
    "InvalidPlanError",
    "PlanHeader",
    "SearchSettings",
    "Situation",
    "Verdict",
    "assess",
    "check_schedule",
    "daemon_now",
    "dispatch_plan",
    "interim_plan",
    "repair_plan",
    "search_further",
    "search_plan",
    "solve_now",
    "tracker_for",
]
