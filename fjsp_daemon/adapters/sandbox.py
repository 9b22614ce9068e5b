"""Has an adapter's SQL run by a process of its own, whose time and memory the system limits.

DuckDB's own limit misses some allocations, and it does not heed an interrupt in the middle of a function.
"""

import io
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, overload

from fjsp_daemon import errors
from fjsp_daemon.adapters import messages
from fjsp_daemon.adapters.messages import Conversion, Converted, Inspection, Limits, Query, Writing, Written
from fjsp_daemon.errors import Fault, InputError

_POLL_SECONDS = 0.05
_KEPT_VARIABLES = ("PYTHON", "LD_", "DYLD_", "SYSTEMROOT", "HOME", "PATH", "COVERAGE")
_SIGNS_OF_NO_MEMORY = (b"MemoryError", b"allocat", b"failed to map")
_ANSWERS = {
    (module.__name__, name)
    for module, names in (
        (messages, "Converted ResultTable Rows Written Query"),
        (errors, "Fault InputError"),
    )
    for name in names.split()
}


class Cancelled(Exception):
    pass


class Crashed(OSError):
    """By a bug of ours, or a broken install."""


class LimitPassed(InputError):
    """It might succeed on a quieter machine, or with other limits."""

    def __init__(self, fault: Fault, query: Query | None) -> None:
        super().__init__([fault])
        self.query = query


@overload
def run(request: Conversion, limits: Limits, cancel: threading.Event | None = None) -> Converted: ...
@overload
def run(request: Writing, limits: Limits, cancel: threading.Event | None = None) -> Written: ...
@overload
def run(request: Inspection, limits: Limits, cancel: threading.Event | None = None) -> None: ...
def run(
    request: Conversion | Writing | Inspection, limits: Limits, cancel: threading.Event | None = None
) -> Any:
    """Raises InputError, Cancelled, or OSError if the process cannot start."""
    status, output, complaint = _communicate(pickle.dumps((limits, request)), limits, cancel)
    query, answers = None, []
    for message in _messages(output):
        if isinstance(message, Query):
            query = message
        else:
            answers.append(message)
    if answers and isinstance(answers[0], InputError):
        raise answers[0]
    if answers and status == 0:
        return answers[0]
    if status is None or -status == getattr(signal, "SIGXCPU", None):
        cause, mend = f"it took longer than the limit of {limits.seconds:g} s", "adapter_seconds"
    elif status == 1 and not any(sign in complaint for sign in _SIGNS_OF_NO_MEMORY):
        raise Crashed(f"the process for adapters failed: {complaint.decode(errors='replace')[-2000:]}")
    else:
        cause, mend = (
            f"it needed more than the limit of {limits.megabytes:,} MB of memory",
            "adapter_megabytes",
        )
    mend = f"Check its joins and recursions, or raise {mend} in the config."
    if query is None:
        first = request.queries[0]
        raise LimitPassed(Fault(first.file, None, f"before its first query, {cause}", mend), None)
    raise LimitPassed(query.fault(cause, mend), query)


def _communicate(
    data: bytes, limits: Limits, cancel: threading.Event | None
) -> tuple[int | None, bytes, bytes]:
    """The exit status is None if the time ran out."""
    environment = {
        name: value for name, value in os.environ.items() if name.upper().startswith(_KEPT_VARIABLES)
    }
    environment |= {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-P", "-m", "fjsp_daemon.adapters.sandbox_process", str(os.getpid())]
    pipe, deadline, answer = subprocess.PIPE, time.monotonic() + limits.seconds, list[bytes]()
    # In its own session, so that a Ctrl-C meant for us does not pass for a fault of the adapter.
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment, start_new_session=True
    ) as process:
        talk = threading.Thread(target=lambda: answer.extend(process.communicate(data)), daemon=True)
        talk.start()
        try:
            while talk.is_alive() and time.monotonic() < deadline:
                if cancel is not None and cancel.is_set():
                    raise Cancelled
                talk.join(_POLL_SECONDS)
            status = process.poll()
        finally:
            process.kill()
            talk.join()
    output, complaint = answer
    return status, output, complaint


def _messages(output: bytes) -> Iterator[object]:
    stream = io.BytesIO(output)
    with suppress(EOFError, pickle.UnpicklingError):  # It may have been killed in the middle of one.
        while True:
            yield _Unpickler(stream).load()


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if (module, name) not in _ANSWERS:
            raise pickle.UnpicklingError(name)
        return super().find_class(module, name)
