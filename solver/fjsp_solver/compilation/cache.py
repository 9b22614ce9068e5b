"""Keeping machine code between processes."""

import contextlib
import functools
import hashlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, NullCache
from numba.core.runtime import rtsys

_on_compile: ContextVar[Callable[[], None] | None] = ContextVar("on_compile", default=None)


def cache_for(function: Callable[..., Any]) -> Any:
    try:
        return _KernelCache(function)
    except (RuntimeError, OSError):  # No folder is writable, so every process compiles for itself.
        return _NoCache()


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
    """Of every source that names the decorators' module, at any depth of the package."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    return hashlib.sha256(b"".join(text for text in sources if b"compilation.jit" in text)).hexdigest()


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
