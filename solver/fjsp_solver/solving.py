"""The three ways to a schedule: search, repair and dispatch."""

import gc
import math
import operator
import os
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from numbers import Integral
from typing import get_args

from fjsp_solver.bounds import Bounds, lower_bounds
from fjsp_solver.calming import calmest
from fjsp_solver.compiling import precompile
from fjsp_solver.engine.arrays import ANY_VALID, Cost
from fjsp_solver.engine.dispatching import dispatched
from fjsp_solver.engine.plans import time_plan
from fjsp_solver.glvssa.algorithm import Glvssa
from fjsp_solver.holding import hold_starts
from fjsp_solver.model import Shop
from fjsp_solver.plugins import DEFAULT_ALGORITHM, Algorithm, find_algorithm
from fjsp_solver.preparation.first_plans import RuleName, any_machine, make_rule
from fjsp_solver.preparation.prepared import Prepared, prepare
from fjsp_solver.preparation.reporting import report
from fjsp_solver.run import Controls, Run
from fjsp_solver.schedule import Result, Schedule, SearchState

DEFAULT_TIME_LIMIT = 10.0
SEARCH_SHARE = 0.7
"""Of the time limit, when the rest goes to calming the plan."""
TIE_LEEWAY = 0.1
"""Where plans tie on lateness, calm may cost this share of the makespan, but may not leave a shop idle."""

_COMPILING = SearchState(
    phase="compiling",
    seconds=0.0,
    generation=0,
    fraction=0.0,
    objective=None,
    makespan=None,
    lower_bound=None,
)


def solve(
    shop: Shop,
    *,
    algorithm: str | Algorithm = DEFAULT_ALGORITHM,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    warm_start: Schedule | None = None,
    stability: float | None = None,
    baseline: Schedule | None = None,
    stop: Callable[[SearchState], bool] | None = None,
    on_progress: Callable[[SearchState], None] | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Searches until a limit is reached, `stop` returns true, `cancel` is set or the plan is proven best.

    With neither limit, the time limit is 10 seconds; compiling is not charged to it. With `iterations` alone,
    the same seed and workers give the same schedule. The result is never worse than the repaired
    `warm_start`; `stability` is the share of the objective that may be given up to stay close to it, or
    to `baseline` if that is given. `stop` and `on_progress` are called on the calling thread.
    """
    _check_arguments(time_limit, iterations, workers, stability)
    name, search = find_algorithm(algorithm)
    precompile(search, on_progress and (lambda: on_progress(_COMPILING)))
    began = time.perf_counter()
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    prepared = prepare(shop, baseline or warm_start)
    run = Run(
        prepared=prepared,
        bounds=_bounds(prepared),
        controls=Controls(
            time_limit=time_limit, iterations=iterations, stop=stop, on_progress=on_progress, cancel=cancel
        ),
        seed=operator.index(seed) % 2**64,
        workers=workers or _usable_cores(),
        began=began,
    )
    if baseline and warm_start:
        run.accept(prepared.adopted(warm_start))
    cost = (
        _search(run, search)
        if stability is None or prepared.home is None
        else _search_calmly(run, search, stability)
    )
    return replace(
        _report_promptly(prepared, cost, run.bounds, name),
        history=tuple(run.history),
        warm_started=prepared.home is not None or bool(baseline and warm_start),
        seconds=run.seconds,
        generations=run.generation,
        moves=run.moves,
    )


def repair(shop: Shop, previous: Schedule | None = None) -> Result:
    """A valid plan without any search.

    What `previous` had placed keeps its machine and its order, and starts no earlier than it did, as far as
    pins allow; other work goes into the gaps. Without `previous`, the best of several dispatch rules.
    """
    prepared = prepare(shop, previous)
    return report(prepared, hold_starts(prepared, prepared.start, ANY_VALID), _bounds(prepared), "repair")


def dispatch(shop: Shop, rule: RuleName) -> Result:
    """The plan of one dispatch rule. Each operation goes to the machine whose backlog lets it end first."""
    if rule not in get_args(RuleName):
        raise ValueError(f"unknown rule {rule!r}; choose one of {', '.join(get_args(RuleName))}")
    prepared = prepare(shop)
    problem, graph, plan = prepared.problem, prepared.graph, prepared.start
    if prepared.numbers:
        priorities = make_rule(rule, prepared.reach.behind_started_work)
        by_rule = prepared.mended(dispatched(problem, graph, priorities, any_machine(problem)))
        plan = by_rule if by_rule.cost[0] == 0 else plan
    return report(prepared, time_plan(problem, graph, plan.order, plan.choice), _bounds(prepared), rule)


def _check_arguments(
    time_limit: float | None, iterations: int | None, workers: int | None, stability: float | None
) -> None:
    for name, value, least in (("iterations", iterations, 0), ("workers", workers, 1)):
        if value is not None and not (isinstance(value, Integral) and value >= least):
            raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    for name, amount in (("time_limit", time_limit), ("stability", stability)):
        if amount is not None and not amount >= 0:
            raise ValueError(f"{name} must be at least 0, not {amount!r}")


def _report_promptly(prepared: Prepared, cost: Cost, bounds: Bounds, algorithm: str) -> Result:
    """Thousands of new rows would set off a full garbage collection, and overrun the time limit by it."""
    collecting = gc.isenabled()
    try:
        if collecting:
            gc.disable()
        return report(prepared, cost, bounds, algorithm)
    finally:
        if collecting:
            gc.enable()


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _bounds(prepared: Prepared) -> Bounds:
    prices = prepared.balance.prices if prepared.numbers else None
    return lower_bounds(prepared.problem, prepared.reach.behind_started_work, prices)


def _search(run: Run, search: Algorithm) -> Cost:
    """Leaves the best plan timed in the prepared graph."""
    prepared = run.prepared
    # The published method is reported as it is, not propped up by a dispatch rule.
    if prepared.home is not None or not isinstance(search, Glvssa):
        run.accept(prepared.start)
    if prepared.numbers and run.running():
        search(run)
    run.accept(run.plan)
    return time_plan(prepared.problem, prepared.graph, run.plan.order, run.plan.choice)


def _search_calmly(run: Run, search: Algorithm, stability: float) -> Cost:
    prepared = run.prepared
    assert prepared.home is not None
    _, repaired, repaired_makespan = hold_starts(prepared, prepared.start, ANY_VALID)
    bounds, tie_leeway = run.bounds, 1 + max(stability, TIE_LEEWAY)
    nothing_new = len(prepared.home.chain) == len(prepared.numbers)
    if (
        nothing_new
        and repaired <= (1 + stability) * bounds.objective
        and repaired_makespan <= tie_leeway * bounds.makespan
    ):
        run.halt[0] = True  # No search could find a plan good enough to be worth a change.
    run.time_share = SEARCH_SHARE
    _, best, makespan = _search(run, search)
    allowed = (
        (0.0, best, tie_leeway * makespan)
        if best == repaired
        else (0.0, min(repaired, (1 + stability) * best), math.inf)
    )
    return hold_starts(prepared, calmest(run, prepared.home, allowed), allowed)
