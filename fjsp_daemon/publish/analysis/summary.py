"""All of the analysis, done once for a report."""

from dataclasses import dataclass

from fjsp_daemon.plan import Plan
from fjsp_daemon.publish.analysis.critical_path import Link, critical_path
from fjsp_daemon.publish.analysis.lateness import LateJob, late_jobs
from fjsp_daemon.publish.analysis.loads import Load, bottleneck, loads_of
from fjsp_daemon.publish.analysis.outcome import Outcome, outcome_of
from fjsp_daemon.publish.analysis.plan_index import PlanIndex


@dataclass(frozen=True, slots=True)
class Analysis:
    index: PlanIndex
    outcome: Outcome
    late: list[LateJob]
    critical_path: list[Link]
    loads: dict[str, Load]
    """By machine and resource."""
    bottleneck: str | None


def analyse(plan: Plan) -> Analysis:
    index = PlanIndex(plan)
    loads = loads_of(index)
    return Analysis(
        index, outcome_of(plan), late_jobs(index), critical_path(index), loads, bottleneck(index, loads)
    )
