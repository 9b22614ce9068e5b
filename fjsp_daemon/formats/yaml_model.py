"""Reads a YAML file into any pydantic model, and reports all its faults with their lines."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from fjsp_daemon.errors import BadValue, Fault, InputError, quoted
from fjsp_daemon.formats.numbers import commas_prove_decimal
from fjsp_daemon.formats.places import Problem, in_order, locate
from fjsp_daemon.formats.shapes import model_shape
from fjsp_daemon.formats.text import DEFAULT_LEGACY_ENCODING, decode_text
from fjsp_daemon.formats.tidy import Tidier
from fjsp_daemon.formats.tree import Items, KeyPath, Pairs
from fjsp_daemon.formats.yaml_tree import read_documents

Model = TypeVar("Model", bound=BaseModel)

_MAPPING = "keys with values are needed here", "Write 'key: value', with a space after the colon."
_LIST = "a list is needed here", "Begin each entry with '- ', or write [first, second]."
_SINGLE = "a single value is needed here", "If this is text, put it in quotes."
_WORDING = {
    **dict.fromkeys(("model_type", "dict_type", "model_attributes_type"), _MAPPING),
    **dict.fromkeys(("list_type", "tuple_type"), _LIST),
    "string_type": _SINGLE,
    "string_too_short": ("a name is empty", "Give it one."),
}


@dataclass(frozen=True, slots=True)
class Loaded(Generic[Model]):
    name: str
    value: Model
    warnings: tuple[str, ...]
    root: Pairs

    def fault(self, path: KeyPath, cause: str, mend: str = "") -> Fault:
        """For what the caller finds wrong with the value at this path."""
        return locate(self.name, self.root, Problem(path, cause, mend))


@dataclass(frozen=True, slots=True)
class Document:
    """A file's documents as one tidy mapping."""

    root: Pairs
    faults: tuple[Fault, ...]
    warnings: tuple[str, ...]
    empty: bool
    foreign: bool
    """Whether it has keys, but none that the model knows."""


def load_model(
    name: str, data: bytes, model: type[Model], *, legacy_encoding: str = DEFAULT_LEGACY_ENCODING
) -> Loaded[Model]:
    decoded = decode_text(name, data, legacy_encoding=legacy_encoding)
    document = read_document(name, decoded.text, model)
    value, problems = validate(document.root, model)
    if value is None or document.faults:
        located = [locate(name, document.root, problem) for problem in problems]
        raise InputError(in_order([*document.faults, *located]))
    return Loaded(name, value, decoded.warnings + document.warnings, document.root)


def read_document(name: str, text: str, model: type[BaseModel]) -> Document:
    documents, faults = read_documents(name, text)
    tidier = Tidier(name, [*faults])
    document = _tidied(documents, model, tidier)
    if commas_prove_decimal(tidier.spellings):
        return _tidied(documents, model, Tidier(name, faults, decimal_commas=True))
    return document


def _tidied(documents: Items, model: type[BaseModel], tidier: Tidier) -> Document:
    name, faults, root = tidier.name, tidier.faults, Pairs(1)
    for document, line in zip(documents, documents.lines, strict=True):
        if isinstance(document, Pairs):
            _add_document(root, tidier.record(document, model_shape(model)))
        elif document is not None:
            keys = ", ".join(key.name for key in (model_shape(model).keys or {}).values())
            cause = (
                f"the file holds {'a list' if isinstance(document, Items) else 'text'}, not keys with values"
            )
            faults.append(Fault(name, line, cause, f"Begin with 'key: value'. The keys are: {keys}."))
    empty = all(document is None for document in documents)
    foreign = bool(tidier.extra_keys) and not tidier.known_keys
    return Document(root, tuple(faults), tidier.warnings, empty, foreign)


def validate(root: Pairs, model: type[Model]) -> tuple[Model | None, list[Problem]]:
    try:
        return model.model_validate(root), []
    except ValidationError as error:
        return None, [_problem(details) for details in error.errors(include_url=False)]


def _add_document(root: Pairs, document: Pairs) -> None:
    """Lists run on from one document to the next; of a setting, the last word stands."""
    for key, value in document.items():
        earlier = root.get(key)
        if isinstance(earlier, Items) and isinstance(value, Items):
            earlier.extend(value)
            earlier.lines.extend(value.lines)
        else:
            root.add(key, value, document.lines[key])


def _problem(details: ErrorDetails) -> Problem:
    path, kind, given, context = details["loc"], details["type"], details["input"], details.get("ctx", {})
    if isinstance(error := context.get("error"), BadValue):
        return Problem(path, error.cause, error.mend)
    if kind == "missing":
        return Problem(path, f"{quoted(str(path[-1]))} is missing or empty", "Add it.")
    if kind in _WORDING:
        return Problem(path, *_WORDING[kind])
    value = quoted(given) if isinstance(given, str) else "this"
    if kind == "literal_error":
        return Problem(path, f"{value} is not allowed here", f"Write {context['expected']}.")
    if error is not None and kind == "value_error":
        return Problem(path, str(error))
    return Problem(path, f"{value} is not allowed here", f"{details['msg'].replace('Input', 'It', 1)}.")
