"""Among plans that are good enough, finding the one that differs least from the baseline."""

import math
from collections.abc import Callable

from fjsp_solver.engine.arrays import ANY_VALID, Candidate, Cost
from fjsp_solver.search.run import Run
from fjsp_solver.stability.by_annealing import approach_by_annealing
from fjsp_solver.stability.by_tabu import approach_by_tabu
from fjsp_solver.stability.held_starts import hold_starts
from fjsp_solver.stability.nearest_plan import NearestPlan

ANNEALED_SHARES, TABU_SHARES = (0.7, 0.04), (0.45, 0.25)
"""Of the time limit: for the ordinary search, and for tabu search at the end, which converges sooner."""
TIE_LEEWAY = 0.1
"""Where plans tie on lateness, stability may cost this share of the makespan, so that no shop idles."""


def search_with_stability(run: Run, stability: float, search: Callable[[], None]) -> tuple[Candidate, Cost]:
    """Runs `search`, then trades what it may for fewer changes. Returns the plan, and what it may cost."""
    prepared, time_share = run.prepared, run.time_share
    assert prepared.baseline is not None
    _, repaired, repaired_makespan = hold_starts(prepared, prepared.start, ANY_VALID)
    bounds, passed = prepared.bounds, max(0, run.shop.now - run.shop.origin)
    settled = bounds.objective if prepared.problem.sums_lateness else passed

    def allowance(objective: float, makespan: float) -> Cost:
        """Only what planning can still change counts."""
        return (
            0.0,
            min(repaired, _raised(objective, settled, stability)),
            _raised(makespan, passed, max(stability, TIE_LEEWAY)),
        )

    nothing_new = len(prepared.baseline.chain) == len(prepared.numbers)
    if nothing_new and (0.0, repaired, repaired_makespan) <= allowance(bounds.objective, bounds.makespan):
        run.halt[0] = True  # No search could find a plan good enough to be worth a change.
    by_tabu = not prepared.modes.needed
    run.time_share, last_share = (
        TABU_SHARES if by_tabu and not prepared.problem.sums_lateness else ANNEALED_SHARES
    )
    search()
    allowed = allowance(*run.plan.cost[1:])
    nearest = NearestPlan(run, prepared.baseline, allowed)
    nearest.offer(prepared.start)
    run.phase = "calming"
    if not nearest.is_settled(1, 1) and run.begin_phase(time_share - last_share * by_tabu):
        approach_by_annealing(nearest)
    nearest.failures = 0
    if by_tabu and not nearest.is_settled(1, 1) and run.begin_phase(time_share):
        approach_by_tabu(nearest)
    return nearest.plan, allowed


def _raised(value: float, settled: float, share: float) -> float:
    if share == math.inf:
        return math.inf
    return value + share * max(0.0, value - settled)
