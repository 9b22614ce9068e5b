"""Keeping machine code between processes."""

import contextlib
import functools
import hashlib
import os
import pickle
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from importlib import resources
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache, NullCache
from numba.core.runtime import _nrt_python
from numba.core.serialize import dumps

_on_compile: ContextVar[Callable[[], None] | None] = ContextVar("on_compile", default=None)


def cache_for(function: Callable[..., Any]) -> Any:
    try:
        return _KernelCache(function)
    except Exception:  # No folder is writable or no source readable, so every process compiles for itself.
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
def _stamp() -> str:
    """Of all that the machine code is made from."""
    sources = _source_digest(resources.files("fjsp_solver"))
    return _short_hash((sources, numba.__version__, llvmlite.__version__))


def _source_digest(package: Traversable) -> str:
    """Of every source that names the decorators' module, at any depth of a folder or a zip file."""
    sources = [text for text in _sources(package) if b"compilation.jit" in text]
    if not sources:
        raise FileNotFoundError("without sources, old machine code cannot be told from new")
    return hashlib.sha256(b"".join(sources)).hexdigest()


def _sources(folder: Traversable) -> Iterator[bytes]:
    for item in sorted(folder.iterdir(), key=lambda item: item.name):
        if item.name.endswith((".py", ".pyc")):
            yield item.read_bytes()
        elif item.name != "__pycache__" and item.is_dir():
            yield from _sources(item)


def _short_hash(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def has_saved_code() -> bool:
    """Whether this process found the cache empty, and could write to it."""
    return _KernelCache.saved


@functools.cache
def _link_runtime() -> None:
    """Its C part. `rtsys.initialize` would also compile the reference counting, which no kernel uses."""
    for name, address in _nrt_python.c_helpers.items():
        llvmlite.binding.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)


def _announce() -> None:
    if on_compile := _on_compile.get():
        on_compile()


class _NoCache(NullCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> None:
        _announce()


class _CodeFiles:
    """One file for each signature of a function, named after what it was made from and led by a checksum.

    numba's own files have no checksum, and an index that is written before the code that it points at.
    """

    def __init__(self, folder: Path, function: str) -> None:
        self._folder, self._function = folder, function
        self._prefix = f"{function}.{_stamp()}."

    def load(self, key: object) -> Any:
        path = self._path(key)
        content = path.read_bytes()
        checksum, payload = content[:32], content[32:]
        if checksum != self._checksum(path, payload):
            return None
        stored_key, code = pickle.loads(payload)
        return code if stored_key == key else None

    def save(self, key: object, code: object) -> None:
        self._remove(keep=self._prefix)
        path, payload = self._path(key), dumps((key, code))
        temporary = path.with_suffix(f".{os.urandom(4).hex()}.tmp")
        try:
            temporary.write_bytes(self._checksum(path, payload) + payload)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)

    def flush(self) -> None:
        self._remove(keep=())

    def _remove(self, keep: str | tuple[()]) -> None:
        for path in self._folder.glob(f"{self._function}.*"):
            if not path.name.startswith(keep):
                with contextlib.suppress(OSError):
                    path.unlink()

    def _path(self, key: object) -> Path:
        return self._folder / f"{self._prefix}{_short_hash(key)}.nbc"

    @staticmethod
    def _checksum(path: Path, payload: bytes) -> bytes:
        return hashlib.sha256(path.name.encode() + payload).digest()


class _MachineCodeOnly(CompileResultCacheImpl):  # type: ignore[misc]
    """Leaves out the bitcode, which is slow to load. It serves compiled callers, and an entry has none."""

    def reduce(self, compiled: Any) -> tuple[Any, ...]:
        (name, kind, (machine_code, _)), *rest = super().reduce(compiled)
        # numba looks up only such names as the bitcode defines.
        stub = f'define void @"{compiled.fndesc.llvm_cpython_wrapper_name}"() {{ ret void }}'
        return (name, kind, (machine_code, llvmlite.binding.parse_assembly(stub).as_bitcode())), *rest


class _KernelCache(FunctionCache):  # type: ignore[misc]
    """numba's cache, but stale once any kernel's source changes, and harmless when damaged or full."""

    _impl_class = _MachineCodeOnly
    saved = False

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _CodeFiles(Path(self.cache_path), self._impl.filename_base)

    def load_overload(self, signature: Any, context: Any) -> Any:
        loaded = None
        with contextlib.suppress(Exception):  # Whatever cannot be loaded is compiled.
            # numba's own method first imports all that compiling needs, a third of a short run's start-up.
            _link_runtime()
            loaded = self._load_overload(signature, context)
        if loaded is None:
            context.refresh()
            _announce()
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)
            _KernelCache.saved = True
