"""A file as text, lists and mappings that remember their lines."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

from fjsp_daemon.errors import Fault

KeyPath = tuple[str | int, ...]
"""The keys and list positions that lead to a value."""
_BRANCHES = (dict, list)


class NullWord(str):
    """An unquoted `null`. It means no value, except where a name must stand."""

    __slots__ = ()


class Items(list["Node"]):
    __slots__ = ("line", "lines")

    def __init__(self, line: int) -> None:
        self.line = line
        self.lines: list[int] = []

    def add(self, value: "Node", line: int) -> None:
        self.append(value)
        self.lines.append(line)

    def step(self, key: str | int) -> "Step | None":
        return Step(key, self[key], self.lines[key]) if isinstance(key, int) and key < len(self) else None


class Pairs(dict[str, "Node"]):
    __slots__ = ("faults", "line", "lines")

    def __init__(self, line: int) -> None:
        self.line = line
        self.lines: dict[str, int] = {}
        self.faults: tuple[Fault, ...] = ()
        """Of its repeated keys."""

    def add(self, key: str, value: "Node", line: int) -> None:
        self[key] = value
        self.lines[key] = line

    def step(self, key: str | int) -> "Step | None":
        return Step(key, self[key], self.lines[key]) if isinstance(key, str) and key in self else None


Node: TypeAlias = str | Items | Pairs | None


class Step(NamedTuple):
    key: str | int
    node: Node
    line: int


def follow(root: Pairs, path: KeyPath) -> Iterator[Step]:
    """The steps of a path that exist. pydantic's paths also name union members, which are ignored."""
    node: Node = root
    for key in path:
        if isinstance(node, Pairs | Items) and (step := node.step(key)):
            node = step.node
            yield step


def entries_of(node: Node, key: str) -> Items:
    """The list under this key, or an empty one."""
    entries = node.get(key) if isinstance(node, Pairs) else None
    return entries if isinstance(entries, Items) else Items(0)


def text_of(node: Node, key: str) -> str | None:
    text = node.get(key) if isinstance(node, Pairs) else None
    return text if isinstance(text, str) else None


def pack_tree(root: Pairs) -> bytes:
    """Two lines of JSON: the values, and their lines. Plain lists and dicts lie on the line of their key."""
    lines: list[int] = []
    _collect_lines(root, root.line, lines)
    return "\n".join(
        json.dumps(part, separators=(",", ":"), check_circular=False) for part in (root, lines)
    ).encode()


def packed_values(packed: bytes) -> Any:
    return json.loads(packed[: packed.index(b"\n")])


def unpack_tree(packed: bytes) -> Pairs:
    values, lines = map(json.loads, packed.split(b"\n"))
    root: Pairs = _with_lines(values, iter(lines))
    return root


def _collect_lines(node: Any, line: int, lines: list[int]) -> None:
    add = lines.append
    add(getattr(node, "line", line))
    own = getattr(node, "lines", None)
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        add(own[key] if own else line)
        if type(value) is not str and isinstance(value, _BRANCHES):
            _collect_lines(value, lines[-1], lines)


def _with_lines(value: Any, lines: Iterator[int]) -> Any:
    if isinstance(value, dict):
        pairs = Pairs(next(lines))
        for key, child in value.items():
            pairs.add(key, line=next(lines), value=_with_lines(child, lines))
        return pairs
    if isinstance(value, list):
        items = Items(next(lines))
        for child in value:
            items.add(line=next(lines), value=_with_lines(child, lines))
        return items
    return value
