"""Several threads that each take a task from shared state, search, and put the result back."""

import threading
from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

from fjsp_solver.search.reinsertion.annealer import Annealer
from fjsp_solver.search.run import POLL_SECONDS, Run
from fjsp_solver.search.tabu.tabu_search import Searcher


class Worker:
    """One thread's graphs and searches."""

    def __init__(self, run: Run) -> None:
        self.decoder, self._run = run.new_decoder(), run

    @cached_property
    def searcher(self) -> Searcher:
        """It knows machines alone."""
        return Searcher(self._run.prepared.machine_problem, self._run.halt)

    @cached_property
    def annealer(self) -> Annealer:
        run = self._run
        span = run.anticipator.span if run.anticipator else run.prepared.start.cost[2]
        return Annealer(self.decoder, run.halt, span)

    def take_moves(self) -> int:
        """Those made since the last call."""
        moves = 0
        for search in filter(None, map(vars(self).get, ("searcher", "annealer"))):
            moves, search.moves = moves + search.moves, 0
        return moves


Outcome = TypeVar("Outcome")
Task = Callable[[Worker], Outcome]


def tasks_out(run: Run, threads: int) -> int:
    """The most that are issued and not yet merged."""
    return threads if run.iterations is None else 2 * _useful(run, threads) - 1


def _useful(run: Run, threads: int) -> int:
    """With few iterations, more threads would never see a result."""
    return min(threads, max(4, 2 * run.iterations)) if run.iterations else threads


def run_workers(
    run: Run,
    next_task: Callable[[], Task[Outcome] | None],
    merge: Callable[[Outcome], None],
    threads: int | None = None,
) -> None:
    """Until `next_task` has none left or the run halts. Both callbacks are called under one lock.

    When iterations are counted, each task sees exactly the results up to a fixed distance before it, however
    the threads are scheduled. Otherwise it sees all that are there.
    """
    threads = _useful(run, threads or run.workers)
    delay = None if run.iterations is None else tasks_out(run, threads)
    changed = threading.Condition()
    waiting: dict[int, Outcome] = {}
    issued, over = 0, False

    def take() -> tuple[int, Task[Outcome]] | None:
        nonlocal issued, over
        with changed:
            while not (over := over or bool(run.halt[0])):
                if delay is not None and issued >= delay:
                    if issued - delay not in waiting:
                        changed.wait(POLL_SECONDS)
                        continue
                    merge(waiting.pop(issued - delay))
                if task := next_task():
                    issued += 1
                    return issued - 1, task
                over = True
            return None

    def work() -> None:
        worker = Worker(run)
        while taken := take():
            result = taken[1](worker)
            with changed:
                run.moves += worker.take_moves()
                if delay is None:
                    merge(result)
                else:
                    waiting[taken[0]] = result
                changed.notify_all()

    run.supervise([work] * threads)
    # A plan that is proven best has cut the other tasks off, at points that depend on timing.
    proven = run.halt[0] and not run.interrupted and run.seconds_left > 0
    for index in [] if proven else sorted(waiting):
        merge(waiting[index])
