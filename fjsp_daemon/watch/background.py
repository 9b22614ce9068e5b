"""Work on a thread that the process does not wait for when it ends, as an executor's would be."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

Value = TypeVar("Value")


def in_background(name: str, work: Callable[[], Value], on_done: Callable[[], object]) -> Future[Value]:
    outcome: Future[Value] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)
        on_done()

    threading.Thread(target=run, name=name, daemon=True).start()
    return outcome
