"""From a timed graph back to a schedule and its figures."""

from collections.abc import Mapping

import numpy as np

from fjsp_solver.engine.arrays import INDEX, NEVER, TICK, Cost, Ticks
from fjsp_solver.model import Objective
from fjsp_solver.problem.arrays.operations import counted_from, fixed_job_ends
from fjsp_solver.problem.fixed.contradictions import contradictions
from fjsp_solver.problem.log import PlanLog
from fjsp_solver.problem.preparation import Prepared
from fjsp_solver.problem.rows import Rows
from fjsp_solver.problem.waits import WaitsOf
from fjsp_solver.schedule import Result


def report(prepared: Prepared, cost: Cost, algorithm: str) -> Result:
    """The plan that is timed in `prepared.nodes`."""
    return Reporter(prepared).report(cost, algorithm)


class Reporter:
    """Works out beforehand all that does not depend on the plan, so that little is left after a search."""

    def __init__(self, prepared: Prepared) -> None:
        self._prepared, self._rows = prepared, Rows(prepared)
        fixed, work = prepared.fixed, prepared.work
        self._keys = list(work.numbers)
        self._jobs = [job for job in fixed.shop.jobs if job.id not in work.blocked_jobs]
        self._ids, fixed_ends = [job.id for job in self._jobs], fixed_job_ends(fixed)
        self._fixed_ends = np.array([fixed_ends.get(id, -NEVER) for id in self._ids], TICK)
        last = [(job, number) for job, id in enumerate(self._ids) for number in work.job_ends.get(id, ())]
        self._last_jobs, self._last_operations = np.array(last, INDEX).reshape(-1, 2).T
        self._tardiness, self._flow_time = self._terms("tardiness"), self._terms("flow_time")
        self._earliest_ends = self._job_ends(prepared.relaxed.in_empty_shop["end"])
        self._warnings = (*work.blocked_warnings, *fixed.warnings, *work.pin_warnings, *contradictions(fixed))

    def report(self, cost: Cost, algorithm: str) -> Result:
        """The plan that is timed in `prepared.nodes`. To be called only once."""
        prepared, work = self._prepared, self._prepared.work
        fixed, graph = prepared.fixed, prepared.decoder.mode_graph
        log = PlanLog(prepared.problem, prepared.modes, graph, self._keys, fixed.last_user)
        schedule, ends = self._rows.schedule(log), self._job_ends(prepared.nodes["end"])

        def total(terms: list[tuple[str, float, int]]) -> float:
            return float(sum(weight * max(0, ends[id] - due) for id, weight, due in terms))

        return Result(
            schedule=schedule,
            objective=cost[1],
            makespan=int(cost[2]),
            weighted_tardiness=total(self._tardiness),
            flow_time=total(self._flow_time),
            lower_bound=prepared.bounds.makespan,
            optimal=cost[1] <= prepared.bounds.objective and (cost[1] == 0 or not work.narrowed),
            earliest_ends=self._earliest_ends,
            released=frozenset(work.released | fixed.released),
            warnings=self._warnings,
            algorithm=algorithm,
            warm_started=prepared.baseline is not None,
            waits=WaitsOf(fixed, work, log, schedule),
        )

    def _terms(self, objective: Objective) -> list[tuple[str, float, int]]:
        """Each job that counts, with its weight and the instant from which it does."""
        dues = ((job, counted_from(self._prepared.fixed.shop, job, objective)) for job in self._jobs)
        return [(job.id, job.weight, due) for job, due in dues if due is not None]

    def _job_ends(self, open_ends: Ticks) -> Mapping[str, int]:
        ends = self._fixed_ends.copy()
        np.maximum.at(ends, self._last_jobs, open_ends[self._last_operations])
        return dict(zip(self._ids, ends.tolist(), strict=True))
