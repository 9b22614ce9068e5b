"""What a pydantic model expects at each place in a file, as far as normalising the file needs to know."""

import re
import unicodedata
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, GetPydanticSchema


@dataclass(frozen=True, slots=True)
class RequiredUnless:
    """Marks an optional key that is read as a required one, unless this other key is given."""

    key: str


class Internal:
    """Marks a key that our readers add to a tree, and that no file can give."""


@dataclass(slots=True)
class Key:
    name: str
    shape: "Shape"
    required: bool
    required_unless: str | None = None
    unread: bool = False
    """It is left out of the tree without a word."""


@dataclass(slots=True)
class Shape:
    """A union fills in several of these."""

    keys: dict[str, Key] | None = None
    """Of a model, by their folded names."""
    closed: bool = False
    """Whether that model forbids other keys."""
    values: "Shape | None" = None
    """Of a mapping whose keys are the user's."""
    items: "Shape | None" = None
    keywords: dict[str, Any] = field(default_factory=dict)
    scalar: bool = False
    nullable: bool = False
    spelled: bool = False
    """A number, a time or the like, and so neither an id nor free text."""


@lru_cache(maxsize=1024)
def folded(word: str) -> str:
    """What `unit_duration`, `Unit Duration` and `unitDuration` have in common."""
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", word)).lower()


@cache
def model_shape(model: type[BaseModel]) -> Shape:
    model.model_rebuild()
    keys = [
        Key(
            info.alias or name,
            _shape_of(info.rebuild_annotation()),
            info.is_required(),
            next((mark.key for mark in info.metadata if isinstance(mark, RequiredUnless)), None),
        )
        for name, info in model.model_fields.items()
        if not any(isinstance(mark, Internal) for mark in info.metadata)
    ]
    return Shape({folded(key.name): key for key in keys}, closed=model.model_config.get("extra") == "forbid")


def leaving_unread(shape: Shape, path: Sequence[str]) -> Shape:
    """`path` leads through lists of entries to a key, which the shape may lack."""
    keys, spelling = shape.keys or {}, folded(path[0])
    if (key := keys.get(spelling)) is None:
        return shape
    if path[1:] and key.shape.items:
        key = replace(key, shape=replace(key.shape, items=leaving_unread(key.shape.items, path[1:])))
    else:
        key = replace(key, unread=True)
    return replace(shape, keys=keys | {spelling: key})


def _shape_of(annotation: Any) -> Shape:
    shape = Shape()
    _allow(shape, annotation)
    return shape


def _allow(shape: Shape, annotation: Any) -> None:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated and any(isinstance(mark, GetPydanticSchema) for mark in arguments):
        shape.scalar = shape.spelled = True  # Whatever it becomes, it is read from text.
    elif origin is Annotated:
        _allow(shape, arguments[0])
    elif origin in (Union, UnionType):
        for member in arguments:
            _allow(shape, member)
    elif origin is Literal:
        shape.scalar = True
        shape.keywords |= {folded(str(word)): word for word in arguments}
    elif isinstance(origin, type) and issubclass(origin, Mapping):
        shape.values = _shape_of(arguments[1])
    elif isinstance(origin, type) and issubclass(origin, Sequence | Set):
        shape.items = _shape_of(arguments[0])
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        _allow_model(shape, model_shape(annotation))
    elif annotation is NoneType:
        shape.nullable = True
    else:
        shape.scalar = True


def _allow_model(shape: Shape, model: Shape) -> None:
    """The members of a union pool their keys, and their keywords, which tell them apart."""
    keys = dict(shape.keys or {})
    for spelling, key in (model.keys or {}).items():
        if spelling in keys and key.shape.keywords:
            keywords = keys[spelling].shape.keywords | key.shape.keywords
            key = Key(key.name, Shape(keywords=keywords, scalar=True), key.required)
        keys[spelling] = key
    shape.keys, shape.closed = keys, model.closed
