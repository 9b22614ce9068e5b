"""Loading or compiling the kernels ahead of a search, so that no time limit pays for it."""

import functools
from collections.abc import Callable

import numpy as np

from fjsp_solver.bounds import Bounds
from fjsp_solver.engine.arrays import WORST
from fjsp_solver.engine.jit import announcing
from fjsp_solver.engine.plans import inserted
from fjsp_solver.model import Job, Operation, Shop
from fjsp_solver.plugins import DEFAULT_ALGORITHM, Algorithm, find_algorithm
from fjsp_solver.preparation.prepared import Prepared, prepare
from fjsp_solver.preparation.reporting import report
from fjsp_solver.tabu.restoring import restore_order
from fjsp_solver.tabu.searcher import Searcher


def precompile(
    algorithm: str | Algorithm = DEFAULT_ALGORITHM, on_compile: Callable[[], None] | None = None
) -> None:
    """Does now what the first solve would do. `on_compile` is called if the cache cannot spare compiling."""
    _, found = find_algorithm(algorithm)
    with announcing(on_compile):
        sample = _exercise_engine()
        if own_part := getattr(found, "_precompile", None):
            own_part(sample)


@functools.cache
def _exercise_engine() -> Prepared:
    prepared = prepare(Shop([Job("job", [Operation("1", {"A": 1, "B": 2})])]))
    problem, plan, halt = prepared.problem, prepared.start, np.ones(1, bool)
    Searcher(problem, halt).improve(plan, np.random.default_rng(0), stall=0, moves=0, target=WORST)
    inserted(problem, prepared.graph, plan.order, plan.choice)
    restore_order(problem, prepared.graph, np.zeros(1, np.int64), WORST, 0, halt)
    report(prepared, plan.cost, Bounds(0, 0.0), "")
    return prepared
