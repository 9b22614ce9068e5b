"""All of the analysis, done once for a report."""

from dataclasses import dataclass

from fjsp_daemon.plan import Plan
from fjsp_daemon.publish.analysis.critical_path import critical_path
from fjsp_daemon.publish.analysis.lateness import LateJob, late_jobs
from fjsp_daemon.publish.analysis.loads import Load, bottleneck, machine_loads
from fjsp_daemon.publish.analysis.outcome import Outcome, outcome_of
from fjsp_daemon.publish.analysis.plan_index import PlacedOperation, PlanIndex


@dataclass(frozen=True, slots=True)
class Analysis:
    index: PlanIndex
    outcome: Outcome
    late: list[LateJob]
    critical_path: list[PlacedOperation]
    loads: dict[str, Load]
    bottleneck: str | None


def analyse(plan: Plan) -> Analysis:
    index = PlanIndex(plan)
    loads = machine_loads(index)
    return Analysis(index, outcome_of(plan), late_jobs(index), critical_path(index), loads, bottleneck(loads))
