"""Several threads that each take a task from shared state, search, and put the result back."""

import threading
from collections.abc import Callable
from typing import TypeVar

from fjsp_solver.search.run import POLL_SECONDS, Run
from fjsp_solver.search.tabu.tabu_search import Searcher

Outcome = TypeVar("Outcome")
Task = Callable[[Searcher], Outcome]


def run_workers(
    run: Run, next_task: Callable[[], Task[Outcome] | None], merge: Callable[[Outcome], None]
) -> None:
    """Until `next_task` has none left or the run halts. Both callbacks are called under one lock.

    When iterations are counted, each task sees exactly the results up to a fixed distance before it, however
    the threads are scheduled. Otherwise it sees all that are there.
    """
    delay = 2 * run.workers - 1 if run.iterations is not None else None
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
        searcher = Searcher(run.prepared.problem, run.halt)
        while taken := take():
            result = taken[1](searcher)
            with changed:
                run.moves, searcher.moves = run.moves + searcher.moves, 0
                if delay is None:
                    merge(result)
                else:
                    waiting[taken[0]] = result
                changed.notify_all()

    run.supervise([work] * run.workers)
    for index in sorted(waiting):
        merge(waiting[index])
