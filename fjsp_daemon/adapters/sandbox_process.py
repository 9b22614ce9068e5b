"""The program that `sandbox` starts. It writes each query before it runs it, and at last the answer."""

import gc
import math
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path

from fjsp_daemon.adapters.messages import Conversion, Inspection, Limits, Query, Writing
from fjsp_daemon.adapters.sql.database import Database
from fjsp_daemon.adapters.sql.outputs import inspect, write
from fjsp_daemon.adapters.sql.tables import convert
from fjsp_daemon.errors import Fault, InputError

OUT_OF_MEMORY = 3


def answer(
    request: Conversion | Writing | Inspection, limits: Limits, announce: Callable[[Query], None]
) -> object:
    """Raises InputError."""
    # The rest is for Python's copy of the cells, and for what DuckDB does not count.
    database = Database(limits.megabytes // 2, getattr(request, "zone", "UTC"))
    try:
        if isinstance(request, Conversion):
            return convert(request, database, announce)
        if isinstance(request, Writing):
            return write(request, database, announce)
        inspect(request, database, announce)
        return None
    except RecursionError:
        raise InputError(
            [Fault(request.queries[0].file, None, "a query is nested too deeply", "Split it.")]
        ) from None
    finally:
        database.connection.close()


def _confine(limits: Limits, parent: int) -> None:
    # systemd sends SIGTERM to every process of a service. The daemon then ends this one itself.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    if sys.platform == "win32":
        return
    import resource

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    sys.dont_write_bytecode, os.environ["PYTHONDONTWRITEBYTECODE"] = True, "1"
    wanted = {
        resource.RLIMIT_DATA: limits.megabytes * 2**20 + _reserved_pages() * resource.getpagesize(),
        resource.RLIMIT_CPU: math.ceil(limits.seconds) + 1,
        resource.RLIMIT_FSIZE: 0,
        resource.RLIMIT_CORE: 0,
    }
    for kind, limit in wanted.items():
        soft, hard = resource.getrlimit(kind)
        resource.setrlimit(kind, (limit if soft == resource.RLIM_INFINITY else min(limit, soft), hard))


def _reserved_pages() -> int:
    """DuckDB sets aside a stack for each core when it is imported, which must not count against the limit."""
    statistics = Path("/proc/self/statm")
    return int(statistics.read_text().split()[5]) if statistics.exists() else 0


def main() -> None:
    def send(message: object) -> None:
        pickle.dump(message, sys.stdout.buffer)
        sys.stdout.buffer.flush()

    gc.disable()  # Cells make no cycles, and the process is short-lived.
    sys.modules["pandas"] = None  # type: ignore[assignment]  # DuckDB would take half a second to load it.
    limits, request = pickle.load(sys.stdin.buffer)
    _confine(limits, int(sys.argv[1]))
    try:
        send(answer(request, limits, send))
    except InputError as error:
        send(InputError(error.faults))
    except MemoryError:
        os._exit(OUT_OF_MEMORY)
    os._exit(0)


if __name__ == "__main__":
    main()
