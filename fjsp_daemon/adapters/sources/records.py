"""JSON and XML as one kind of tree: mappings, lists and text."""

import json
import re
from dataclasses import dataclass, field
from typing import TypeAlias
from xml.etree.ElementTree import Element, ParseError

from fjsp_daemon.errors import InputError, refusal
from fjsp_daemon.formats.encoding import decode_as, decode_text
from fjsp_daemon.formats.limits import MAX_NESTING

Tree: TypeAlias = dict[str, "Tree"] | list["Tree"] | str | bool | None
TEXT = "#text"
"""The key of an element's own text, beside its attributes."""

_CUT_OFF = "If it was cut off, send it again in full."
_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["']([\w.-]+)["']""")
_SCHEMA_ATTRIBUTES = "{http://www.w3.org/2001/XMLSchema-instance}"


class Number(str):
    """A JSON number, as it was spelt."""

    __slots__ = ()


@dataclass(slots=True)
class Document:
    root: Tree
    xml: bool = False
    warnings: tuple[str, ...] = ()
    typed_numbers: set[str] = field(default_factory=set)


def read_json(name: str, data: bytes, encoding: str | None, legacy_encoding: str) -> Document:
    """Several values in a row, as in JSON Lines, are a list."""
    text, warnings = _text(name, data, encoding, legacy_encoding)
    document, values = Document(None, warnings=warnings), list[Tree]()

    def fraction(spelling: str) -> Number:
        document.typed_numbers.add(spelling)
        return Number(spelling)

    decoder = json.JSONDecoder(
        parse_float=fraction, parse_int=Number, parse_constant=lambda _: None, strict=False
    )
    begin, position = re.compile(r"\S"), 0
    try:
        while found := begin.search(text, position):
            value, position = decoder.raw_decode(text, found.start())
            values.append(value)
    except json.JSONDecodeError as error:
        raise refusal(name, error.lineno, f"this is not JSON: {error.msg.lower()}", _CUT_OFF) from None
    except RecursionError:
        raise _too_deep(name) from None
    document.root = values[0] if len(values) == 1 and not name.lower().endswith("l") else values
    _check_depth(name, document.root)
    return document


def has_next_page(root: Tree) -> bool:
    """As OData says it, from version 2 on."""
    body = root.get("d", root) if isinstance(root, dict) else None
    return isinstance(body, dict) and any(map(body.get, ("__next", "odata.nextLink", "@odata.nextLink")))


def read_xml(name: str, data: bytes, encoding: str | None, legacy_encoding: str) -> Document:
    """Names lose their namespaces. An attribute's key begins with @, and repeated elements are a list."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import fromstring

    if encoding is None and (declared := _DECLARED_ENCODING.match(data)) and b"16" not in declared[1]:
        encoding = declared[1].decode()
    text, warnings = _text(name, data, encoding, legacy_encoding)
    try:
        root = fromstring(text.lstrip())
    except DefusedXmlException:
        raise refusal(
            name, None, "it declares XML entities, which are not read", "Export it without."
        ) from None
    except ParseError as error:
        cause = f"this is not XML: {str(error).partition(': line')[0]}"
        raise refusal(name, error.position[0], cause, _CUT_OFF) from None
    return Document({_local(root.tag): _tree(name, root, 1)}, xml=True, warnings=warnings)


def _text(name: str, data: bytes, encoding: str | None, legacy_encoding: str) -> tuple[str, tuple[str, ...]]:
    if encoding is None:
        return decode_text(name, data, legacy_encoding=legacy_encoding)
    try:
        return decode_as(name, data, encoding), ()
    except LookupError:
        raise refusal(
            name, 1, f"the encoding {encoding} is unknown", "Give the source an encoding."
        ) from None


def _tree(name: str, element: Element, depth: int) -> Tree:
    if depth > MAX_NESTING:
        raise _too_deep(name)
    fields: dict[str, Tree] = {
        f"@{_local(key)}": value for key, value in element.items() if not key.startswith(_SCHEMA_ATTRIBUTES)
    }
    for child in element:
        key, value = _local(child.tag), _tree(name, child, depth + 1)
        if key not in fields:
            fields[key] = value
        elif isinstance(earlier := fields[key], list):
            earlier.append(value)
        else:
            fields[key] = [earlier, value]
    text = (element.text or "").strip()
    if fields and text:
        fields[TEXT] = text
    return fields or text or None


def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _check_depth(name: str, root: Tree) -> None:
    level = [root]
    for _ in range(MAX_NESTING + 1):
        children = (
            child
            for node in level
            if isinstance(node, dict | list)
            for child in (node.values() if isinstance(node, dict) else node)
        )
        if not (level := [child for child in children if isinstance(child, dict | list)]):
            return
    raise _too_deep(name)


def _too_deep(name: str) -> InputError:
    return refusal(name, None, f"it is nested more than {MAX_NESTING} deep", "Export it flatter.")


def json_text(tree: Tree) -> str:
    if isinstance(tree, dict):
        pairs = (f"{json_text(key.removeprefix('@'))}:{json_text(value)}" for key, value in tree.items())
        return "{" + ",".join(pairs) + "}"
    if isinstance(tree, list):
        return "[" + ",".join(map(json_text, tree)) + "]"
    return tree if isinstance(tree, Number) else json.dumps(tree, ensure_ascii=False)
