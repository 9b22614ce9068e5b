"""The three ways to a schedule (search, repair and dispatch), and compiling ahead of them."""

import contextlib
import functools
import gc
import operator
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from numbers import Integral
from typing import get_args

import numpy as np

from fjsp_solver.compilation.cache import announcing, has_saved_code
from fjsp_solver.compilation.second_process import meanwhile
from fjsp_solver.cores import usable_cores
from fjsp_solver.engine.arrays import ANY_VALID, INDEX, TICK, WORST, Candidate, Cost, Problem
from fjsp_solver.engine.dispatch_rules import RuleName, any_machine, make_rule
from fjsp_solver.model import Job, Operation, Shop
from fjsp_solver.modes.arrays import Modes
from fjsp_solver.modes.decoding import Decoder, decode_mode_chain
from fjsp_solver.plugins import DEFAULT_ALGORITHM, Algorithm, find_algorithm
from fjsp_solver.problem.preparation import Prepared, lower, prepare
from fjsp_solver.problem.result import Reporter, report
from fjsp_solver.schedule import Result, Schedule, SearchState
from fjsp_solver.search import least_work
from fjsp_solver.search.anticipation import Anticipator
from fjsp_solver.search.reinsertion.annealer import Aim, Annealer
from fjsp_solver.search.run import Run
from fjsp_solver.search.same_machine import with_people_kept_at_machines
from fjsp_solver.search.tabu.tabu_search import Limits, Searcher
from fjsp_solver.stability.fewest_changes import search_with_stability
from fjsp_solver.stability.held_starts import hold_starts, limit_waits
from fjsp_solver.stability.pull_forward import pull_forward
from fjsp_solver.stability.restore_order import restore_order

DEFAULT_TIME_LIMIT = 10.0
ON_PAPER_SHARE = 0.25
"""Of an anticipating search, at most, for finding a plan with no late job where there may be one."""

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
    hold: int | None = None,
    anticipate: bool = False,
    stop: Callable[[SearchState], bool] | None = None,
    on_progress: Callable[[SearchState], None] | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Searches until a limit is reached, `stop` returns true, `cancel` is set or the plan is proven best.

    With neither limit, the time limit is 10 seconds; compiling is not charged to it. With `iterations` alone,
    the same seed and workers give the same schedule. The result is never worse than the repaired
    `warm_start`; `stability` is the share of the objective that may be given up to stay close to it, or
    to `baseline` if that is given. No operation waits longer than `hold` if its machine has room for it
    sooner. With `anticipate`, "worse" and `stability` go by the tardiness to expect once times have varied
    and more orders have come. `stop` and `on_progress` are called on the calling thread.
    """
    _check_arguments(iterations, workers, hold, time_limit, stability)
    name, search = find_algorithm(algorithm)
    precompile(search, on_progress and (lambda: on_progress(_COMPILING)))
    began = time.perf_counter()
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    prepared = prepare(shop, baseline or warm_start)
    run = Run(
        prepared=prepared,
        time_limit=time_limit,
        iterations=iterations,
        stop=stop,
        on_progress=on_progress,
        cancel=cancel,
        seed=operator.index(seed) % 2**64,
        workers=workers or usable_cores(),
        began=began,
        anticipator=Anticipator(prepared, stability) if anticipate and _has_due_dates(prepared) else None,
    )
    if baseline and warm_start:
        run.accept(prepared.repaired(warm_start))
    reporter = Reporter(prepared)
    cost = _plan(run, search, stability, hold)
    return replace(
        _report_promptly(reporter, cost, name),
        history=tuple(run.history),
        warm_started=prepared.baseline is not None or bool(baseline and warm_start),
        seconds=run.seconds,
        generations=run.generation,
        moves=run.moves,
    )


def repair(shop: Shop, previous: Schedule | None = None, *, hold: int | None = None) -> Result:
    """A valid plan without any search.

    What `previous` had placed keeps its machine and its order, and starts no earlier than it did, as far as
    pins allow; other work goes into the gaps. Without `previous`, the best of several dispatch rules.
    With `hold`, work is then pulled forward as in `solve`.
    """
    _check_arguments(hold=hold)
    prepared = prepare(shop, previous)
    if hold is None:
        return report(prepared, hold_starts(prepared, prepared.start, ANY_VALID), "repair")
    return report(
        prepared, limit_waits(prepared, prepared.start, ANY_VALID, hold if previous else 0), "repair"
    )


def dispatch(shop: Shop, rule: RuleName) -> Result:
    """The plan of one dispatch rule. Each operation goes to the machine whose backlog lets it end first."""
    if rule not in get_args(RuleName):
        raise ValueError(f"unknown rule {rule!r}; choose one of {', '.join(get_args(RuleName))}")
    prepared = prepare(shop)
    plan = prepared.start
    if prepared.numbers:
        priorities = make_rule(rule, prepared.relaxed.behind_started_work)
        by_rule = prepared.made_feasible(prepared.by_rule(priorities, any_machine(prepared.problem)))
        plan = by_rule if by_rule.cost[0] == 0 else plan
    return report(prepared, prepared.decoder.load(plan), rule)


def precompile(
    algorithm: str | Algorithm = DEFAULT_ALGORITHM, on_compile: Callable[[], None] | None = None
) -> None:
    """Compiles now what the first solve would. `on_compile` is called if the cache cannot spare compiling."""
    _, found = find_algorithm(algorithm)
    with announcing(on_compile):
        sample = _exercise_engine()
        if own_part := getattr(found, "_precompile", None):
            own_part(sample)


@functools.cache
def _exercise_engine() -> Prepared:
    """The halves take about equally long to compile."""
    sample = lower(Shop([Job("job", [Operation("1", {"A": 1, "B": 2})])]))
    problem, halt, sharing = sample.problem, np.ones(1, bool), has_saved_code() and usable_cores() > 1
    with meanwhile(_exercise_annealing, problem, sample.modes) if sharing else contextlib.nullcontext():
        plan, decoder = sample.start, sample.decoder
        report(sample, decoder.load(plan), "")
        Searcher(problem, halt).improve(plan, np.random.default_rng(0), Limits(0, 0, WORST))
        decoder.inserted(plan.order, plan.choice)
        restore_order(problem, decoder.graph, np.zeros(1, np.int64), WORST, 0, halt)
        least_work.descended(problem, decoder.graph, plan, halt, halt)
        decode_mode_chain(problem, decoder.mode_graph, plan.order, plan.choice, False)
    _exercise_annealing(problem, sample.modes)
    return sample


def _exercise_annealing(problem: Problem, modes: Modes) -> None:
    first = np.zeros(1, INDEX)
    plan, annealer = Candidate(first, first, WORST), Annealer(Decoder(problem, modes), np.ones(1, bool), 1.0)
    annealer.decoder.load(plan)
    pull_forward(problem, annealer.decoder.mode_graph, np.zeros(1, TICK), False)
    annealer.improve(
        plan, np.random.default_rng(0), Aim(prices=annealer.prices.objective, hot=1.0, cold=1.0, effort=0.0)
    )


def _check_arguments(
    iterations: int | None = None,
    workers: int | None = None,
    hold: int | None = None,
    time_limit: float | None = None,
    stability: float | None = None,
) -> None:
    for name, value, least in (("iterations", iterations, 0), ("workers", workers, 1), ("hold", hold, 0)):
        if value is not None and not (isinstance(value, Integral) and value >= least):
            raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    for name, amount in (("time_limit", time_limit), ("stability", stability)):
        if amount is not None and not amount >= 0:
            raise ValueError(f"{name} must be at least 0, not {amount!r}")


def _report_promptly(reporter: Reporter, cost: Cost, algorithm: str) -> Result:
    """Thousands of new rows would set off a full garbage collection, and overrun the time limit by it."""
    collecting = gc.isenabled()
    try:
        if collecting:
            gc.disable()
        return reporter.report(cost, algorithm)
    finally:
        if collecting:
            gc.enable()


def _has_due_dates(prepared: Prepared) -> bool:
    return prepared.fixed.shop.goal == "tardiness" and bool(prepared.problem.operations["weight"].any())


def _plan(run: Run, search: Algorithm, stability: float | None, hold: int | None) -> Cost:
    """The phases of a solve. Leaves the plan timed in the prepared graph."""
    prepared, baseline = run.prepared, run.prepared.baseline
    if run.anticipator:
        return _plan_with_anticipation(run, search, hold if stability is not None and baseline else 0)
    ties = bool(prepared.numbers) and run.iterations != 0 and least_work.work_can_differ(prepared)
    ours = getattr(search, "_breaks_ties", False)
    run.time_share = 1 - least_work.TIME_SHARE * (ties and ours)
    if stability is None or baseline is None:
        _search(run, search)
        plan, allowed, movable, hold = run.plan, None, None, hold and 0
    else:
        plan, allowed = search_with_stability(run, stability, lambda: _search(run, search))
        movable = plan.choice != baseline.choice
    # Another method's result stays its own, unless it is proven best and so cannot be improved by the way.
    if ties and (ours or plan.cost <= prepared.bounds.cost) and run.begin_phase(1.0):
        plan = least_work.with_least_work(run, plan, movable)
        run.accept(plan)
    plan = prepared.without_spare_reliefs(plan)
    if allowed is None and ours and run.iterations != 0 and not run.interrupted:
        plan = with_people_kept_at_machines(prepared, plan)
    if allowed is None and hold is None and not prepared.modes.options["has_reliefs"].any():
        return prepared.decoder.load(plan)
    return limit_waits(prepared, plan, allowed, hold)


def _plan_with_anticipation(run: Run, search: Algorithm, hold: int | None) -> Cost:
    """Ties and changes have their prices, so one search does it all. A start is held for `hold` at most."""
    prepared = run.prepared
    run.accept(prepared.start)
    if run.objective > prepared.bounds.objective == 0 and not _was_late(prepared) and run.iterations != 0:
        on_paper = run.until_no_job_is_late(ON_PAPER_SHARE)
        _search(on_paper, search)
        run.take_over(on_paper)
    _search(run, search)
    plan = prepared.without_spare_reliefs(prepared.decoder.queued(run.plan))
    return limit_waits(prepared, plan, plan.cost if hold else None, hold or 0)


def _was_late(prepared: Prepared) -> bool:
    """Whether the baseline had a late job."""
    baseline = prepared.baseline
    return baseline is not None and bool((baseline.usual.ends > prepared.problem.operations["due"]).any())


def _search(run: Run, search: Algorithm) -> None:
    prepared = run.prepared
    if prepared.baseline is not None or getattr(search, "_counts_first_plan", True):
        run.accept(prepared.start)
    if prepared.numbers and run.running():
        search(run)
    run.accept(run.plan)
