"""Reads a YAML file into any pydantic model, and reports all its faults with their lines."""

from dataclasses import dataclass
from typing import Generic

from fjsp_daemon.errors import Fault, InputError
from fjsp_daemon.formats.encoding import DEFAULT_LEGACY_ENCODING, decode_text
from fjsp_daemon.formats.validation.locations import Problem, in_order, locate
from fjsp_daemon.formats.validation.model_errors import Model, validate
from fjsp_daemon.formats.validation.normalising import Normaliser, UnknownKey
from fjsp_daemon.formats.validation.shapes import Shape, model_shape
from fjsp_daemon.formats.validation.tree import Items, KeyPath, Pairs
from fjsp_daemon.formats.values.numbers import commas_prove_decimal
from fjsp_daemon.formats.yaml.parser import read_documents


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
    """A file's documents as one normalised mapping."""

    root: Pairs
    faults: tuple[Fault, ...]
    warnings: tuple[str, ...]
    empty: bool
    foreign: bool
    """Whether it has keys, but none that the model knows."""
    unknown_keys: tuple[UnknownKey, ...]


def load_model(
    name: str, data: bytes, model: type[Model], *, legacy_encoding: str = DEFAULT_LEGACY_ENCODING
) -> Loaded[Model]:
    decoded = decode_text(name, data, legacy_encoding=legacy_encoding)
    document = read_document(name, decoded.text, model_shape(model))
    value, problems = validate(document.root, model)
    if value is None or document.faults:
        located = [locate(name, document.root, problem) for problem in problems]
        raise InputError(in_order([*document.faults, *located]))
    return Loaded(name, value, decoded.warnings + document.warnings, document.root)


def read_document(name: str, text: str, shape: Shape) -> Document:
    documents, faults = read_documents(name, text)
    normaliser = Normaliser(name, [*faults])
    document = _normalised(documents, shape, normaliser)
    if commas_prove_decimal(normaliser.spellings):
        return _normalised(documents, shape, Normaliser(name, faults, decimal_commas=True))
    return document


def _normalised(documents: Items, shape: Shape, normaliser: Normaliser) -> Document:
    name, faults, root = normaliser.name, normaliser.faults, Pairs(1)
    for document, line in zip(documents, documents.lines, strict=True):
        if isinstance(document, Pairs):
            _add_document(root, normaliser.record(document, shape, top=True))
        elif document is not None:
            keys = ", ".join(key.name for key in (shape.keys or {}).values())
            cause = (
                f"the file holds {'a list' if isinstance(document, Items) else 'text'}, not keys with values"
            )
            faults.append(Fault(name, line, cause, f"Begin with 'key: value'. The keys are: {keys}."))
    empty = all(document is None for document in documents)
    foreign = bool(normaliser.extra_keys) and not normaliser.known_keys
    in_entries = {fault for fault in faults if fault.entry}
    faults = [fault for fault in faults if fault.entry or fault not in in_entries]
    return Document(root, tuple(faults), normaliser.warnings, empty, foreign, tuple(normaliser.unknown_keys))


def _add_document(root: Pairs, document: Pairs) -> None:
    """Lists run on from one document to the next; of a setting, the last value wins."""
    for key, value in document.items():
        earlier = root.get(key)
        if isinstance(earlier, Items) and isinstance(value, Items):
            earlier.extend(value)
            earlier.lines.extend(value.lines)
        else:
            root.add(key, value, document.lines[key])
