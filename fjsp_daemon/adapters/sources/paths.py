"""The paths that lead to records in JSON or XML."""

import re
from collections import Counter
from collections.abc import Sequence

from fjsp_daemon.adapters.sources.records import Document, Tree
from fjsp_daemon.adapters.sources.source import loose

Path = tuple[str, ...]


def record_paths(document: Document) -> Counter[Path]:
    """Each path that leads to a list of records, with their number."""
    counts, repeated = Counter[Path](), set[Path]()

    def visit(node: Tree, path: Path) -> None:
        if isinstance(node, list):
            repeated.add(path)
            for item in node:
                visit(item, path)
        elif isinstance(node, dict):
            counts[path] += 1
            for key, value in node.items():
                visit(value, (*path, key))

    visit(document.root, ())
    return Counter({path: count for path, count in counts.items() if path in repeated})


def chosen_path(document: Document, written: str | None) -> Path:
    return _full_path(document, _steps(written)) if written else _likeliest_path(document)


def _likeliest_path(document: Document) -> Path:
    """The largest of the outermost lists."""
    counts = record_paths(document)
    outermost = [path for path in counts if not any(path[:at] in counts for at in range(len(path)))]
    if outermost:
        return max(outermost, key=counts.__getitem__)
    if document.xml and isinstance(document.root, dict):
        return tuple(document.root)
    fields = document.root.items() if isinstance(document.root, dict) else ()
    return next(((key,) for key, value in fields if value == []), ())


def _steps(path: str) -> Path:
    """Also as JSONPath or XPath would spell it."""
    path = re.sub(r"\{[^}]*\}|\[\*?\]|^\$", "", path.strip())
    return tuple(step for step in re.split("[./]", path) if step)


def _full_path(document: Document, steps: Path) -> Path:
    """In XML, a path may begin at any depth."""
    if not document.xml or not isinstance(document.root, dict):
        return steps
    steps = tuple(step.rpartition(":")[2] for step in steps)
    level: list[tuple[Path, Tree]] = [((), document.root)]
    while level and steps:
        mappings = [(path, item) for path, node in level for item in items_of(node) if isinstance(item, dict)]
        for path, mapping in mappings:
            if key_in(mapping, steps[:1]):
                return path + steps
        level = [((*path, key), value) for path, mapping in mappings for key, value in mapping.items()]
    return (*document.root, *steps)


def items_of(node: Tree) -> Sequence[Tree]:
    return node if isinstance(node, list) else [node]


def key_in(node: dict[str, Tree], steps: Path) -> tuple[str, int] | None:
    """The key that the path goes on with, and the steps that it takes up: a key may itself hold dots."""
    for length in range(1, len(steps) + 1):
        wanted = ".".join(steps[:length])
        key = wanted if wanted in node else next((key for key in node if loose(key) == loose(wanted)), None)
        if key is not None:
            return key, length
    return None
