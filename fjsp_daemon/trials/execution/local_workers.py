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
    """Worker processes whose death affects no other worker.

    One dead process breaks its ProcessPoolExecutor, so each worker is a pool of one with its own thread.
    """

    def __init__(self, count: int) -> None:
        self._context = multiprocessing.get_context("spawn")
        self._workers_end, self._parents_end = self._context.Pipe(duplex=False)
        self._threads = ThreadPoolExecutor(count, thread_name_prefix="trial-worker")
        self._pools: dict[int, ProcessPoolExecutor] = {}

    def submit(
        self, fn: Callable[Arguments, Value], /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Future[Value]:
        return self._threads.submit(self._call, partial(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Always drops the waiting calls and ends the running ones, so that Ctrl-C takes effect at once."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._parents_end.close()
        self._threads.shutdown()
        for pool in self._pools.values():
            pool.shutdown()
        self._workers_end.close()

    def _call(self, call: Callable[[], Value]) -> Value:
        thread = threading.get_ident()
        for _ in range(ATTEMPTS):
            if self._parents_end.closed:
                break
            if thread not in self._pools:
                self._pools[thread] = ProcessPoolExecutor(
                    1, self._context, initializer=_exit_with_parent, initargs=(self._workers_end,)
                )
            # The process inherits this, so Ctrl-C is left to the parent from its first instant.
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            try:
                return self._pools[thread].submit(call).result()
            except BrokenProcessPool:
                self._pools.pop(thread).shutdown()
        raise WorkerDiedError("its worker process died, and so did a second one (out of memory?)")


def _exit_with_parent(pipe: Connection) -> None:
    """Ends the worker when its parent's end of the pipe closes, as it also does if the parent is killed."""

    def wait_for_close() -> None:
        with suppress(EOFError, OSError):
            pipe.recv()
        os._exit(0)

    threading.Thread(target=wait_for_close, daemon=True).start()
