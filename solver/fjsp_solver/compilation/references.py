"""Passing named tuples of arrays to kernels by reference (see compilation.jit).

numba passes a tuple field by field, and an array as seven words. A call with a graph would copy some two
hundred of them, and translating and optimising those copies would be most of the first compile.
"""

from typing import Any

import numba.core.types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_cast, lower_getattr_generic, models, register_model

types: Any = numba.core.types  # Its stub file lacks most of its names.

LARGE: set[type] = set()
"""The classes that ask for it."""


class Reference(types.Type):  # type: ignore[misc]
    """To a named tuple in the frame of a caller."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.target


def as_passed(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """With one large tuple, all go by reference. Elsewhere their constant fields still fold."""
    if not any(
        isinstance(kind, Reference) or getattr(kind, "instance_class", None) in LARGE for kind in arguments
    ):
        return arguments
    return tuple(Reference(kind) if isinstance(kind, types.NamedTuple) else kind for kind in arguments)


@register_model(Reference)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())

    def from_argument(self, builder: Any, pointer: Any) -> Any:
        """A tuple never changes, so its fields may be read once before a loop."""
        pointer.add_attribute("noalias")
        pointer.attributes.dereferenceable = cpu_target.target_context.get_abi_sizeof(self.be_type.pointee)
        return pointer


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return dict(zip(reference.target.fields, reference.target.types, strict=True)).get(name)


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name)))


@lower_cast(types.NamedTuple, Reference)  # type: ignore[untyped-decorator]
def _refer_to(context: Any, builder: Any, kind: Any, reference: Reference, value: Any) -> Any:
    return cgutils.alloca_once_value(builder, value)
