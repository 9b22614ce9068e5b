"""Starting, watching and ending a search."""

import math
import threading
from itertools import pairwise

import pytest

from fjsp_solver import Glvssa, Shop, repair, solve, verify
from tests.support.kernel import busy_shop
from tests.support.tiny import job, on

SHOP = busy_shop(jobs=8, machines=8)
ALGORITHMS = {"glvssa": Glvssa(population=30), "glvssa-tabu": "glvssa-tabu"}
NO_HURRY = 3600

pytestmark = pytest.mark.parametrize("algorithm", ALGORITHMS.values(), ids=ALGORITHMS)


@pytest.fixture(autouse=True)
def no_thread_is_left_running():
    before = set(threading.enumerate())
    yield
    assert set(threading.enumerate()) <= before


def test_cancelling_from_another_thread_gives_the_best_plan_so_far(algorithm):
    cancel, under_way = threading.Event(), threading.Event()
    canceller = threading.Thread(target=lambda: (under_way.wait(300), cancel.set()))
    canceller.start()

    def watch(state):
        if state.generation:
            under_way.set()

    result = solve(
        SHOP, algorithm=algorithm, time_limit=math.inf, cancel=cancel, on_progress=watch, workers=2
    )
    canceller.join()
    assert result.generations > 0 and verify(SHOP, result.schedule) == []


@pytest.mark.parametrize("limit", ["cancel", "time_limit", "stop"])
def test_with_no_time_at_all_there_is_still_a_plan(algorithm, limit):
    cancelled = threading.Event()
    cancelled.set()
    value = {"cancel": cancelled, "time_limit": 0, "stop": lambda state: True}[limit]
    result = solve(SHOP, algorithm=algorithm, **{limit: value})
    assert (result.generations, result.schedule) == (0, repair(SHOP).schedule)


def test_a_stop_rule_ends_the_search(algorithm):
    result = solve(SHOP, algorithm=algorithm, time_limit=math.inf, stop=lambda state: state.generation >= 1)
    assert result.generations >= 1 and not result.optimal and verify(SHOP, result.schedule) == []


def test_the_first_limit_to_be_reached_ends_the_search(algorithm):
    assert solve(SHOP, algorithm=algorithm, iterations=2, time_limit=NO_HURRY).generations == 2
    assert 0.05 <= solve(SHOP, algorithm=algorithm, iterations=10**9, time_limit=0.05).seconds < NO_HURRY


def test_progress_is_reported_in_order_on_the_calling_thread(algorithm):
    states, threads = [], set()

    def watch(state):
        threads.add(threading.current_thread())
        states.extend([state] if state.phase == "searching" else [])

    options = {"time_limit": NO_HURRY, "on_progress": watch, "stop": lambda _: len(states) >= 3}
    result = solve(SHOP, algorithm=algorithm, workers=1, **options)
    assert threads == {threading.current_thread()}
    for earlier, later in pairwise(states):
        assert earlier.seconds < later.seconds and earlier.generation <= later.generation
        assert 0 <= earlier.fraction < later.fraction <= 1
    assert all(
        state.objective == state.makespan >= state.lower_bound == result.lower_bound for state in states
    )


@pytest.mark.parametrize("callback", ["stop", "on_progress"])
@pytest.mark.parametrize("error", [LookupError, KeyboardInterrupt])
def test_an_exception_in_a_callback_ends_the_workers_and_reaches_the_caller(algorithm, callback, error):
    def fail(state):
        if state.generation:
            raise error("from the host")

    with pytest.raises(error, match="from the host"):
        solve(SHOP, algorithm=algorithm, time_limit=NO_HURRY, workers=2, **{callback: fail})


def test_the_history_improves_step_by_step_up_to_the_result(algorithm):
    result = solve(SHOP, algorithm=algorithm, iterations=5 if isinstance(algorithm, Glvssa) else 1, workers=1)
    assert len(result.history) > 1
    for earlier, later in pairwise(result.history):
        assert earlier.seconds <= later.seconds <= result.seconds
        assert earlier.generation <= later.generation <= result.generations
        assert earlier.objective > later.objective
    assert result.history[-1][2:] == (result.objective, result.makespan)
    assert result.gap == pytest.approx(result.makespan / result.lower_bound - 1)
    assert (result.moves > 0) == (result.algorithm == "glvssa-tabu")


@pytest.mark.parametrize(
    ("jobs", "makespan"),
    [
        ([], 0),
        ([job("a", on(A=0))], 0),
        ([job("a", on(A=2**52))], 2**52),
        ([job(name, on(A=3), on(A=4)) for name in "abc"], 21),
        ([job(name, on(A=ticks, B=ticks)) for name, ticks in zip("abcde", (3, 3, 2, 2, 2), strict=True)], 6),
    ],
    ids=["no jobs", "no work", "the longest work", "one machine", "a partition"],
)
def test_a_proven_optimum_ends_an_endless_search(algorithm, jobs, makespan):
    result = solve(
        Shop(jobs), algorithm=algorithm, time_limit=math.inf, stop=lambda state: state.seconds > 120
    )
    assert result.optimal and result.seconds < 120
    assert (result.makespan, result.lower_bound, result.gap) == (makespan, makespan, 0)
