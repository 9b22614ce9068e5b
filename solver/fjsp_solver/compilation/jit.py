"""The decorators that mark hot loops for compiling.

An edit to any file that names compilation.jit voids the cache.
Kernels stay ordinary Python functions when Python calls them, and are compiled into the entry points that
use them. None allocates, so numba's reference counting, which would dominate their time, is left out.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from fjsp_solver.compilation.cache import cache_for
from fjsp_solver.compilation.linking import make_linkable
from fjsp_solver.compilation.references import LARGE

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)

signed = cast(Callable[[Any], int], np.int64)
"""For `int`, which in numba leaves an unsigned number unsigned; mixed with a signed one, it turns float."""


def by_reference(kind: Class) -> Class:
    """A named tuple of so many arrays that kernels should get a pointer to it."""
    LARGE.add(kind)
    return kind


def kernel(function: Function) -> Function:
    """A step that compiled code calls."""
    make_linkable(function, inline=False)
    return function


def inlined(function: Function) -> Function:
    """A kernel so small that passing its arrays would cost more than its work."""
    make_linkable(function, inline=True)
    return function


def vectorised(function: Function) -> Function:
    """An inlined loop over floats whose sums may be taken in any order, which SIMD needs."""
    make_linkable(function, inline=True, fastmath=True)
    return function


def entry(function: Function) -> Function:
    """Compiled code that Python calls. It runs without the GIL."""
    compiled = numba.njit(nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function)
    if compiled is not function:  # It is, with NUMBA_DISABLE_JIT.
        compiled._cache = cache_for(function)
    return cast(Function, compiled)
