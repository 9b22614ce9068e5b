"""A file as text, lists and mappings that remember their lines."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

KeyPath = tuple[str | int, ...]
"""The keys and list positions that lead to a value."""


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
    __slots__ = ("line", "lines")

    def __init__(self, line: int) -> None:
        self.line = line
        self.lines: dict[str, int] = {}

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
    """The steps of a path that exist. pydantic's paths also name union members, which are passed over."""
    node: Node = root
    for key in path:
        if isinstance(node, Pairs | Items) and (step := node.step(key)):
            node = step.node
            yield step
