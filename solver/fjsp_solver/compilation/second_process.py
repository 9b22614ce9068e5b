"""Compiling on two cores. numba compiles under one lock, so the second share goes to another process."""

import contextlib
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

PROGRAM = """
import pickle, sys
sys.path[:] = pickle.load(sys.stdin.buffer)
function, arguments = pickle.load(sys.stdin.buffer)
function(*arguments)
"""


@contextlib.contextmanager
def meanwhile(function: Callable[..., object], *arguments: Any) -> Iterator[None]:
    """Another process calls the function during the block, to fill the cache. It may fail."""
    process = None
    # An embedding program may have put itself here.
    if Path(sys.executable or "").name.lower().startswith("python"):
        with contextlib.suppress(OSError):
            quiet = subprocess.DEVNULL
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", PROGRAM], stdin=subprocess.PIPE, stdout=quiet, stderr=quiet
            )
            assert process.stdin is not None
            with process.stdin as pipe:
                pipe.write(pickle.dumps(sys.path) + pickle.dumps((function, arguments)))
    try:
        yield
        if process is not None:
            process.wait()
    finally:
        if process is not None:
            process.kill()
            process.wait()
