"""The one planner behind `watch`, `solve` and `trial`: no files, no clock of day, no state of its own.

Take stock once with `assess`, then ask for any of the plans from that same situation:

    situation = assess(state, daemon_now(state, time.time(), published), published=published, final=final)
    repaired = repair_plan(situation, Stamp(shop="main", revision=7))
    searched = search_plan(situation, Stamp(shop="main", revision=8), SearchSettings(time_limit=10))
"""

from fjsp_daemon.planner.assembly import InvalidPlanError, Stamp
from fjsp_daemon.planner.checking import Verdict, check_schedule
from fjsp_daemon.planner.clock import daemon_now, solve_now
from fjsp_daemon.planner.planning import DispatchRule, SearchSettings, dispatch_plan, repair_plan, search_plan
from fjsp_daemon.planner.situation import Situation, assess

__all__ = [
    "DispatchRule",
    "InvalidPlanError",
    "SearchSettings",
    "Situation",
    "Stamp",
    "Verdict",
    "assess",
    "check_schedule",
    "daemon_now",
    "dispatch_plan",
    "repair_plan",
    "search_plan",
    "solve_now",
]
