"""Runs on this machine's cores."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

ATTEMPTS = 2


class WorkerDiedError(RuntimeError):
    pass


class LocalWorkers(Executor):
    """Worker processes that die alone.

    One dead process breaks a whole ProcessPoolExecutor, so each worker is a pool of one, minded by a thread.
    """

    def __init__(self, count: int) -> None:
        self._context = multiprocessing.get_context("spawn")
        self._lifeline, self._our_end = self._context.Pipe(duplex=False)
        self._minders = ThreadPoolExecutor(count, thread_name_prefix="trial-worker")
        self._pools: dict[int, ProcessPoolExecutor] = {}

    def submit(
        self, fn: Callable[Arguments, Value], /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Future[Value]:
        return self._minders.submit(self._call, partial(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """With `cancel_futures`, running calls are ended too."""
        self._minders.shutdown(wait=not cancel_futures, cancel_futures=cancel_futures)
        self._our_end.close()
        self._minders.shutdown()
        for pool in self._pools.values():
            pool.shutdown()
        self._lifeline.close()

    def _call(self, call: Callable[[], Value]) -> Value:
        minder = threading.get_ident()
        for _ in range(ATTEMPTS):
            if self._our_end.closed:
                break
            if minder not in self._pools:
                self._pools[minder] = ProcessPoolExecutor(
                    1, self._context, initializer=_follow_parent, initargs=(self._lifeline,)
                )
            # The process inherits this, so Ctrl-C is left to the parent from its first instant.
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            try:
                return self._pools[minder].submit(call).result()
            except BrokenProcessPool:
                self._pools.pop(minder).shutdown()
        raise WorkerDiedError("its worker process died, and so did a second one (out of memory?)")


def _follow_parent(lifeline: Connection) -> None:
    """Ends the worker when its parent lets go of the lifeline, even by being killed."""

    def end_with_lifeline() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    threading.Thread(target=end_with_lifeline, daemon=True).start()
