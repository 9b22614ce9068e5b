"""Plain Python checks every index and every overflow, which compiled code does not."""

import os
import pickle
import subprocess
import sys

import numpy as np

from fjsp_solver import Glvssa, solve
from fjsp_solver.problem.preparation import prepare
from fjsp_solver.search.tabu.tabu_search import Limits, Searcher, tabu_search
from tests.support.kernel import busy_shop
from tests.support.shops import STATIC_RULES, random_shop


def short_searches():
    """A whole generation of tabu searches would take a minute in Python, so one search stands for them."""
    found = []
    for shop in (
        busy_shop(jobs=4, machines=3),
        random_shop(3, jobs=6, rules=STATIC_RULES, objective="flow_time"),
    ):
        published = solve(shop, algorithm=Glvssa(population=6, cauchy_above=0), iterations=2)
        prepared = prepare(shop)
        searcher = Searcher(prepared.problem, np.zeros(1, bool))
        plan = searcher.improve(prepared.start, np.random.default_rng(0), Limits(40, 40, (0.0, 0.0, 0.0)))
        assert (published.generations, searcher.moves) == (2, 40)
        found += [published.schedule, plan.order.tolist(), plan.choice.tolist(), plan.cost]
    return found


def test_plain_python_gives_the_compiled_result(pytestconfig):
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    command = [
        sys.executable,
        "-W",
        "error::RuntimeWarning",
        "-m",
        "tests.solver.compilation.test_without_jit",
    ]
    done = subprocess.run(
        command, cwd=pytestconfig.rootpath, env=environment, capture_output=True, timeout=600
    )
    assert done.returncode == 0, done.stderr.decode()
    assert pickle.loads(done.stdout) == ("function", short_searches())


if __name__ == "__main__":
    pickle.dump((type(tabu_search).__name__, short_searches()), sys.stdout.buffer)
