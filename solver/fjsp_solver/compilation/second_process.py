"""Compiling on two cores. numba compiles under one lock, so the second share goes to another process."""

import contextlib
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

PROGRAM = """
import os, pickle, sys, threading
sys.path[:] = pickle.load(sys.stdin.buffer)
function, arguments = pickle.load(sys.stdin.buffer)
threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start()
function(*arguments)
"""
"""It ends when its input does, and so never outlives the first process."""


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
            process.stdin.write(pickle.dumps(sys.path) + pickle.dumps((function, arguments)))
            process.stdin.flush()
    try:
        yield
        if process is not None:
            process.wait()
    finally:
        if process is not None:
            process.kill()
            process.communicate()
