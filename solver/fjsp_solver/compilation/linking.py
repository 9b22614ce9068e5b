"""Compiling a kernel only as part of the entry points that call it (see compilation.jit).

Left to itself, numba optimises and emits machine code for every small function, with all that it calls, and
again for each integer type and each caller's flags. That more than doubles the first compile. Here a kernel
is translated once, and optimised only when it is linked into an entry point. This leans on numba's
internals, which is why its version is bounded.
"""

import functools
from collections.abc import Callable
from typing import Any

import numba.core.types
from numba.core import compiler, errors
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from fjsp_solver.compilation.references import as_passed

types: Any = numba.core.types  # Its stub file lacks most of its names.


class _LinkOnly(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _widened(kind: Any) -> Any:
    kind = types.unliteral(kind)
    if isinstance(kind, types.Tuple | types.UniTuple):
        return types.Tuple([_widened(member) for member in kind])
    return types.int64 if isinstance(kind, types.Integer) else kind


def make_linkable(function: Callable[..., Any], inline: bool, fastmath: bool = False) -> None:
    """Lets compiled code call `function`, with positional arguments. Integers arrive as int64."""

    @functools.cache
    def translated(arguments: tuple[Any, ...]) -> Any:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt, flags.error_model, flags.forceinline = False, "numpy", inline
        flags.fastmath = fastmath
        typing, target = cpu_target.typing_context, cpu_target.target_context
        library = _LinkOnly(target.codegen(), function.__qualname__)
        return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library)

    class Call(AbstractTemplate):  # type: ignore[misc]
        key = staticmethod(function)

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            if keywords:
                raise errors.TypingError("kernels take positional arguments only")
            return translated(as_passed(tuple(map(_widened, arguments)))).signature

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        compiled = translated(signature.args)
        context.add_linking_libs([compiled.library])
        return context.call_internal(builder, compiled.fndesc, signature, arguments)

    infer_global(function, types.Function(Call))
    lower_builtin(function, types.VarArg(types.Any))(call)
