"""All of the analysis, done once for a report."""

from dataclasses import dataclass

from fjsp_daemon.plan import Plan
from fjsp_daemon.publish.analysis.critical_path import critical_path
from fjsp_daemon.publish.analysis.floor import Floor, Visit
from fjsp_daemon.publish.analysis.lateness import LateJob, late_jobs
from fjsp_daemon.publish.analysis.loads import Load, bottleneck, machine_loads


@dataclass(frozen=True, slots=True)
class Findings:
    floor: Floor
    late: list[LateJob]
    critical_path: list[Visit]
    loads: dict[str, Load]
    bottleneck: str | None


def analyse(plan: Plan) -> Findings:
    floor = Floor(plan)
    loads = machine_loads(floor)
    return Findings(floor, late_jobs(floor), critical_path(floor), loads, bottleneck(loads))
