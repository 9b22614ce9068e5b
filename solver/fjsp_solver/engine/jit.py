"""How hot loops are compiled and cached.

Kernels stay ordinary Python functions when Python calls them, and are compiled into the entry points that
use them. None allocates, so numba's reference counting, which would dominate their time, is left out.
"""

import contextlib
import functools
import hashlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache, NullCache
from numba.core.runtime import rtsys

from fjsp_solver.engine.linking import make_linkable

Function = TypeVar("Function", bound=Callable[..., Any])

_on_compile: ContextVar[Callable[[], None] | None] = ContextVar("on_compile", default=None)

signed = cast(Callable[[Any], int], np.int64)
"""For `int`, which in numba leaves an unsigned number unsigned; mixed with a signed one, it turns float."""


def kernel(function: Function) -> Function:
    """A step that compiled code calls."""
    make_linkable(function, inline=False)
    return function


def inlined(function: Function) -> Function:
    """A kernel so small that passing its arrays would cost more than its work."""
    make_linkable(function, inline=True)
    return function


def entry(function: Function) -> Function:
    """Compiled code that Python calls. It runs without the GIL."""
    compiled = numba.njit(nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function)
    if compiled is not function:  # It is, with NUMBA_DISABLE_JIT.
        try:
            compiled._cache = _KernelCache(function)
        except (RuntimeError, OSError):  # No folder is writable, so every process compiles for itself.
            compiled._cache = _NoCache()
    return cast(Function, compiled)


@contextlib.contextmanager
def announcing(on_compile: Callable[[], None] | None) -> Iterator[None]:
    """Calls `on_compile` once if this thread has to compile within the block."""
    token = _on_compile.set(on_compile and functools.cache(on_compile))
    try:
        yield
    finally:
        _on_compile.reset(token)


@functools.cache
def _source_digest() -> str:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].glob("*/*.py")))
    return hashlib.sha256(b"".join(text for text in sources if b"engine.jit" in text)).hexdigest()


def _announce() -> None:
    if on_compile := _on_compile.get():
        on_compile()


class _NoCache(NullCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> None:
        _announce()


class _KernelCache(FunctionCache):  # type: ignore[misc]
    """numba's cache, but stale once any kernel's source changes, and harmless when damaged or full."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = _source_digest()

    def load_overload(self, signature: Any, context: Any) -> Any:
        loaded = None
        try:
            # numba's own method first imports all that compiling needs, a third of a short run's start-up.
            rtsys.initialize(context)
            loaded = self._load_overload(signature, context)
        except Exception:  # A damaged pickle can raise anything.
            with contextlib.suppress(OSError):
                self.flush()
        if loaded is None:
            context.refresh()
            _announce()
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)
