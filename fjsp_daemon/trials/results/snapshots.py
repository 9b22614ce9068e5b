"""A run's plans, one after the other, for the report's Gantt chart."""

import base64
import gzip
import json
from dataclasses import replace

from fjsp_daemon.plan import Plan
from fjsp_daemon.planner.previous_plan import PreviousPlan, has_started, placed_rows
from fjsp_daemon.planner.replanning.plan_changes import changes_since
from fjsp_daemon.planner.replanning.shop_record import planned_jobs, planned_machines, planned_resources
from fjsp_daemon.publish.report.chart_data import chart_data
from fjsp_daemon.trials.simulator.simulation import Decision, Simulation

MAX_ROWS = 100_000
"""In all the snapshots of one run together, which keeps a report small enough to send."""


class PlanSnapshots:
    def __init__(self) -> None:
        self._snapshots: list[dict[str, object]] = []
        self._rows = self._left_out = 0
        self._last: Plan | None = None

    def add(self, decision: Decision) -> None:
        before, self._last = self._last, decision.plan
        self._rows += len(decision.plan.operations)
        if self._rows > MAX_ROWS:
            self._left_out += 1
        else:
            self._snapshots.append(
                {"news": decision.event_texts, "plan": chart_data(_with_changes(before, decision.plan))}
            )

    def packed(self, simulation: Simulation) -> str:
        """JSON, gzipped, in base64. Its keys are part of a stored run. The executed schedule comes last."""
        assert self._last is not None
        executed = {"news": [], "plan": chart_data(_as_executed(self._last, simulation))}
        stored = {"frames": [*self._snapshots, executed], "leftOut": self._left_out}
        text = json.dumps(stored, separators=(",", ":"))
        return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


def _with_changes(before: Plan | None, plan: Plan) -> Plan:
    """Started work is left out: the simulator placed it, not the policy."""
    started = {row.key for row in plan.operations if has_started(row)}
    rows = before.operations if before else ()
    changes = changes_since(PreviousPlan(rows, placed_rows(rows)), plan.operations)
    return replace(plan, changes=tuple(one for one in changes if (one.job, one.operation) not in started))


def _as_executed(last: Plan, simulation: Simulation) -> Plan:
    simulated, state = simulation.simulated, simulation.state
    rows = simulated.executed_schedule()
    shop = replace(simulation.scenario.true_shop(simulation.shop), now=last.now)
    # A policy may never have planned a job, or have closed it since.
    every = replace(state, shop=replace(state.shop, jobs=list(simulated.jobs.values())))
    jobs = {job.id: job for job in (*planned_jobs(every, last.now, {}, None), *last.jobs)}
    return replace(
        last,
        now=max([last.now, *(row.end for row in rows if row.end is not None)]),
        jobs=tuple(replace(jobs[name], on_time_chance=None, safe_end=None) for name in simulated.jobs),
        machines=planned_machines(state, shop, rows),
        resources=planned_resources(state, shop, rows),
        operations=tuple(rows),
        changes=(),
    )
