"""Sends runs to workers, and keeps each result as it comes."""

from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future
from queue import Empty, SimpleQueue
from threading import Event

from fjsp_daemon.trials.runs import Failure, Outcome, Run, Success, attempt
from fjsp_daemon.trials.shelf import Shelf

STOP_CHECK_SECONDS = 0.2


def run_all(
    runs: Sequence[Run], executor: Executor, shelf: Shelf, stop: Event
) -> Iterator[tuple[Run, Outcome]]:
    """In the order in which they end. Failures are not kept, so the next start tries them again."""
    waiting = {executor.submit(attempt, run): run for run in runs}
    ended: SimpleQueue[Future[Outcome]] = SimpleQueue()
    for future in waiting:
        future.add_done_callback(ended.put)
    while waiting and not (stop.is_set() and ended.empty()):
        try:
            future = ended.get(timeout=STOP_CHECK_SECONDS)
        except Empty:
            continue
        run, outcome = waiting.pop(future), _outcome(future)
        if isinstance(outcome, Success):
            shelf.put(run, outcome)
        yield run, outcome


def _outcome(future: Future[Outcome]) -> Outcome:
    try:
        return future.result()
    except CancelledError:
        return Failure("the scheduler was lost, or cancelled it")
    except Exception as error:
        return Failure.of(error)
