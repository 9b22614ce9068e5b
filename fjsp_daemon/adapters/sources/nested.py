"""A source from the records that a path leads to in JSON or XML."""

import re
from collections.abc import Iterator, Sequence, Set
from functools import cache, cached_property

from fjsp_daemon.adapters.messages import SourceOptions
from fjsp_daemon.adapters.sources.paths import Path, chosen_path, items_of, key_in, record_paths
from fjsp_daemon.adapters.sources.records import TEXT, Document, Number, Tree, has_next_page, json_text
from fjsp_daemon.adapters.sources.source import MAX_COLUMNS, Cells, Source, distinct_headings, listed, loose
from fjsp_daemon.errors import Fault, quoted, refusal
from fjsp_daemon.formats.limits import MAX_CELLS

Fields = dict[str, str | None]
Found = tuple[Tree, Fields]
"""A value, and the fields of all that it lies in."""

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def nested_source(options: SourceOptions, export: str, document: Document, mentioned: Set[str]) -> Source:
    """`mentioned` are the names in the queries, loosely spelt."""
    walk = _Walk(export, document, mentioned)
    path = chosen_path(document, options.path)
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
    texts: list[Cells] = [[cell and str(cell) for cell in cells] for cells in columns]
    source = Source(options, export, headings, texts, range(1, len(records) + 1), nested=True)
    source.warnings += walk.warnings
    if has_next_page(document.root):
        cause = "it links to a next page, so records may be missing"
        source.warnings.append(str(Fault(export, None, cause, "Export all pages as one list.")))
    source.typed_numbers = document.typed_numbers
    source.look_alikes = {
        (at, row)
        for at, cells in enumerate(columns if source.typed_numbers else ())
        for row, cell in enumerate(cells)
        if cell in source.typed_numbers and not isinstance(cell, Number)
    }
    source.lists = {at for at, key in enumerate(keys) if key in walk.lists}
    source.other_names = _other_names(dict(zip(keys, headings, strict=True)), walk.prefixes)
    return source


class _Walk:
    def __init__(self, export: str, document: Document, mentioned: Set[str]) -> None:
        self._export, self._document, self._xml, self._mentioned = export, document, document.xml, mentioned
        self._is_named = cache(self._is_named_in_a_query)
        self._is_entered = cache(self._is_entered_by_a_query)
        self.warnings: list[str] = []
        self.lists: set[str] = set()
        self.prefixes: list[str] = []
        """Of the fields of what the records lie in, outermost first."""

    def records(self, root: Tree, path: Path) -> list[Found]:
        found: list[Found] = [(item, {}) for item in items_of(root)]
        name, rest = "root", path
        while rest:
            mappings = [(node, above) for node, above in found if isinstance(node, dict)]
            key, length = next(filter(None, (key_in(node, rest) for node, _ in mappings)), (rest[0], 1))
            if len(found) == 1 and mappings and key != "*" and key not in mappings[0][0]:
                self._refuse_unless_empty(mappings[0][0], path, key)
            self.prefixes.append(f"{name}.")
            found = [each for node, above in mappings for each in self._children(node, above, name, key)]
            name, rest = key, rest[length:]
        if self._xml and len(found) == 1 and (inner := self._wrapped(found[0][0], is_root=len(path) == 1)):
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
                if self._xml and self._is_named(name, in_full=True) and self._may_be_list(key, value):
                    fields |= self._as_lists({name: [value]})
            elif isinstance(value, list):
                fields |= self._as_lists({name: value} | self._within(value, name))
            elif isinstance(value, Number):
                fields[name] = value
            elif isinstance(value, str):
                fields[name] = _UNSTORABLE.sub("\ufffd", str(value)).strip() or None
            else:
                fields[name] = None if value is None else json_text(value)
        return fields

    def _wrapped(self, node: Tree, *, is_root: bool) -> str | None:
        """The name of the records, if this element only wraps them."""
        keys = (
            [key for key in node if not (is_root and key.startswith("@"))] if isinstance(node, dict) else []
        )
        if not isinstance(node, dict) or len(keys) != 1:
            return None
        records = [item for item in items_of(node[keys[0]]) if isinstance(item, dict)]
        # A lone record with one child looks the same. The queries tell them apart.
        if (
            len(records) == 1
            and self._is_entered(keys[0])
            and not any(map(self._is_named, self.fields(records[0])))
        ):
            return None
        return keys[0] if records else None

    def _may_be_list(self, key: str, element: dict[str, Tree]) -> bool:
        """XML cannot show a list of one. An element with only attributes may also be an empty value."""
        has_children = any(not name.startswith("@") for name in element)
        return TEXT not in element and (has_children or key in self._repeated)

    @cached_property
    def _repeated(self) -> set[str]:
        return {path[-1] for path in record_paths(self._document)}

    def _as_lists(self, lists: dict[str, list[Tree]]) -> Fields:
        self.lists.update(lists)
        return {name: _UNSTORABLE.sub("\ufffd", json_text(items)) for name, items in lists.items()}

    def _within(self, items: list[Tree], name: str) -> dict[str, list[Tree]]:
        """The fields of its items that the queries name, each as a list, lest they pass for empty."""
        lists: dict[str, list[Tree]] = {}
        for item in items if self._is_entered(name) else ():
            for field, text in self.fields(item, f"{name}.").items() if isinstance(item, dict) else ():
                if field != name and text is not None and self._is_named(field):
                    lists.setdefault(field, []).append(text)
        return lists

    def _is_named_in_a_query(self, field: str, *, in_full: bool = False) -> bool:
        """Otherwise it may lack the name of the record that it is of."""
        spellings = {loose(field), loose(field.replace("@", ""))}
        own = {each.partition(".")[2] for each in spellings if not in_full}
        return not self._mentioned.isdisjoint(spellings | own | {f"parent.{each}" for each in own})

    def _is_entered_by_a_query(self, field: str) -> bool:
        """Whether one names something within it."""
        return any(name.startswith(f"{loose(field)}.") for name in self._mentioned)

    def _children(self, node: dict[str, Tree], above: Fields, name: str, key: str) -> Iterator[Found]:
        if key == "*" and key not in node:
            for each, value in node.items():
                yield from ((item, above | {"_key": each}) for item in items_of(value))
        elif key in node:
            own = self.fields(node, f"{name}.", but=key)
            # A list is repeated for each record below only on demand, since it may be long.
            kept = (field for field in own if field not in self.lists or self._is_named(field))
            above = above | {field: own[field] for field in kept}
            yield from ((item, above) for item in items_of(node[key]))

    def _refuse_unless_empty(self, node: dict[str, Tree], path: Path, key: str) -> None:
        """XML cannot show an empty list. So a lacking step is a fault only if other records stand there."""
        cause = f"the path {quoted('.'.join(path))} leads nowhere: there is no {quoted(key)}"
        mend = f"At that point it has {listed(list(node))}."
        if not self._xml or any(isinstance(value, list) for value in node.values()):
            raise refusal(self._export, None, cause, mend)
        if not all(name.startswith("@") for name in node):
            self.warnings.append(str(Fault(self._export, None, f"{cause}, so it counts as empty", mend)))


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
