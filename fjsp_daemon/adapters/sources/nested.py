"""A source from the records that a path leads to in JSON or XML."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from fjsp_daemon.adapters.messages import SourceOptions
from fjsp_daemon.adapters.sources.records import TEXT, Document, Tree, json_text
from fjsp_daemon.adapters.sources.source import MAX_COLUMNS, Cells, Source, distinct_headings, listed, loose
from fjsp_daemon.errors import quoted, refusal
from fjsp_daemon.formats.limits import MAX_CELLS

Fields = dict[str, str | None]
Path = tuple[str, ...]
Found = tuple[Tree, Fields]
"""A value, and the fields of all that it lies in."""

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def nested_source(options: SourceOptions, export: str, document: Document) -> Source:
    walk = _Walk(export, document.xml)
    steps = _steps(options.path or "")
    path = _full_path(document, steps) if steps or options.path else _likeliest_path(document)
    records = [walk.fields(record) | above for record, above in walk.records(document.root, path)]
    keys = list(dict.fromkeys(key for record in records for key in record)) or ["value"]
    if len(keys) * len(records) > MAX_CELLS or len(keys) > MAX_COLUMNS:
        cause = f"its {len(records):,} records of {len(keys):,} fields pass the limit of {MAX_CELLS:,} cells"
        raise refusal(export, None, cause, "Check the source's path.")
    # An attribute keeps its @ only beside an element of the same name.
    taken = set(keys)
    bare = [key.replace("@", "") if document.xml else key for key in keys]
    headings = distinct_headings(
        _UNSTORABLE.sub("", key if name in taken else name) for key, name in zip(keys, bare, strict=True)
    )
    columns: list[Cells] = [[record.get(key) for record in records] for key in keys]
    source = Source(options, export, headings, columns, range(1, len(records) + 1), nested=True)
    source.typed_numbers = document.typed_numbers
    source.lists = {at for at, key in enumerate(keys) if key in walk.lists}
    source.other_names = _other_names(dict(zip(keys, headings, strict=True)), walk.prefixes)
    return source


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
        mappings = [(path, item) for path, node in level for item in _items(node) if isinstance(item, dict)]
        for path, mapping in mappings:
            if _key_in(mapping, steps[:1]):
                return path + steps
        level = [((*path, key), value) for path, mapping in mappings for key, value in mapping.items()]
    return (*document.root, *steps)


class _Walk:
    def __init__(self, export: str, xml: bool) -> None:
        self._export, self._xml = export, xml
        self.lists: set[str] = set()
        self.prefixes: list[str] = []
        """Of the fields of what the records lie in, outermost first."""

    def records(self, root: Tree, path: Path) -> list[Found]:
        found: list[Found] = [(item, {}) for item in _items(root)]
        name, rest = "root", path
        while rest:
            mappings = [(node, above) for node, above in found if isinstance(node, dict)]
            key, length = next(filter(None, (_key_in(node, rest) for node, _ in mappings)), (rest[0], 1))
            if len(found) == 1 and mappings and key != "*" and key not in mappings[0][0]:
                self._refuse_unless_empty(mappings[0][0], path, key)
            self.prefixes.append(f"{name}.")
            found = [each for node, above in mappings for each in self._children(node, above, name, key)]
            name, rest = key, rest[length:]
        if self._xml and len(found) == 1 and (inner := _only_content(found[0][0], is_root=len(path) == 1)):
            return self.records(root, (*path, inner))
        return [(node, above) for node, above in found if node is not None]

    def fields(self, node: Tree, prefix: str = "", but: str | None = None) -> Fields:
        fields: Fields = {}
        for key, value in (node if isinstance(node, dict) else {"value": node}).items():
            name = prefix[:-1] or "value" if key == TEXT else prefix + key
            if key == but:
                continue
            if isinstance(value, dict):
                fields |= self.fields(value, f"{name}.")
            elif isinstance(value, list):
                self.lists.add(name)
                fields[name] = _UNSTORABLE.sub("\ufffd", json_text(value))
            elif isinstance(value, str):
                fields[name] = _UNSTORABLE.sub("\ufffd", str(value)).strip() or None
            else:
                fields[name] = None if value is None else json_text(value)
        return fields

    def _children(self, node: dict[str, Tree], above: Fields, name: str, key: str) -> Iterator[Found]:
        if key == "*" and key not in node:
            for each, value in node.items():
                yield from ((item, above | {"_key": each}) for item in _items(value))
        elif key in node:
            own = self.fields(node, f"{name}.", but=key)
            above = above | {field: text for field, text in own.items() if field not in self.lists}
            yield from ((item, above) for item in _items(node[key]))

    def _refuse_unless_empty(self, node: dict[str, Tree], path: Path, key: str) -> None:
        """XML cannot show an empty list. So a lacking step is a fault only if other records stand there."""
        if not self._xml or any(isinstance(value, list) for value in node.values()):
            cause = f"the path {quoted('.'.join(path))} leads nowhere: there is no {quoted(key)}"
            raise refusal(self._export, None, cause, f"At that point it has {listed(list(node))}.")


def _items(node: Tree) -> Sequence[Tree]:
    return node if isinstance(node, list) else [node]


def _key_in(node: dict[str, Tree], steps: Path) -> tuple[str, int] | None:
    """The key that the path goes on with, and the steps that it takes up: a key may itself hold dots."""
    for length in range(1, len(steps) + 1):
        wanted = ".".join(steps[:length])
        key = wanted if wanted in node else next((key for key in node if loose(key) == loose(wanted)), None)
        if key is not None:
            return key, length
    return None


def _only_content(node: Tree, *, is_root: bool) -> str | None:
    """The name of the records, if this element only wraps them."""
    if not isinstance(node, dict):
        return None
    keys = [key for key in node if not (is_root and key.startswith("@"))]
    wraps = len(keys) == 1 and any(isinstance(item, dict) for item in _items(node[keys[0]]))
    return keys[0] if wraps else None


def _other_names(headings: dict[str, str], prefixes: Sequence[str]) -> dict[str, str]:
    """A field of an enclosing record also goes by its own name, and by `parent.` and that. Inner ones win."""
    names: dict[str, str] = {}
    for prefix in prefixes:
        for key, heading in headings.items():
            if key.startswith(prefix):
                for own in (key.removeprefix(prefix), key.removeprefix(prefix).replace("@", "")):
                    names |= dict.fromkeys((loose(own), loose(f"parent.{own}")), heading)
    own_names = (pair for key, heading in headings.items() for pair in ((key, heading), (heading, heading)))
    return names | {loose(name): heading for name, heading in own_names}
