"""YAML to a tree whose scalars stay text.

The tree is built from the parser's events. PyYAML's own composer recurses, so that deep nesting can
crash the process, and it offers no way to count what aliases expand to.
"""

import re
from dataclasses import dataclass
from typing import Any

import yaml

from fjsp_daemon.errors import MAX_FAULTS_SHOWN, Fault, InputError, quoted, refusal
from fjsp_daemon.formats.limits import MAX_ALIASED_VALUES, MAX_NESTING, MAX_VALUES
from fjsp_daemon.formats.validation.locations import repeated_key
from fjsp_daemon.formats.validation.tree import Items, Node, NullWord, Pairs
from fjsp_daemon.formats.yaml.python_parser import PythonParser
from fjsp_daemon.formats.yaml.syntax_errors import as_typed, syntax_error, too_deep, without_needless_faults

_Loader = getattr(yaml, "CBaseLoader", PythonParser)
_NULLS: dict[str, Node] = {"": None, "~": None, **{word: NullWord(word) for word in ("null", "Null", "NULL")}}
_ENDS_IN_WHOLE_NUMBER = re.compile(r"[-+]?[\d.]*\d|.*\d:\d\d:\d\d|p?t?(\d+[dh] ?)*\d+", re.IGNORECASE)


@dataclass(slots=True)
class _Open:
    """A list or mapping whose end has not come yet."""

    node: Items | Pairs
    anchor: str | None
    values_before: int
    in_braces: bool = False
    key: str | None = None
    key_line: int = 0
    merges: tuple[Pairs, ...] = ()


def read_documents(name: str, text: str) -> tuple[Items, list[Fault]]:
    """A file's documents, and the faults that did not stop the reading."""
    if _values_at_a_glance(text) > MAX_VALUES:
        raise _too_many_values(name, None)
    return _read(name, as_typed(text))


def _values_at_a_glance(text: str) -> int:
    """By their punctuation, because parsing up to the limit is slow. One count suits each YAML style."""
    pairs = text.count(": ") + text.count(":\n") + text.count('":') - text.count('": ') - text.count('":\n')
    items = text.count("- ") + text.count("[")
    return pairs + items + max(pairs, text.count(",") + text.count("{"))


def _too_many_values(name: str, line: int | None) -> InputError:
    cause = f"the file holds more than the limit of {MAX_VALUES:,} values"
    return refusal(name, line, cause, "Split it, or leave out finished jobs.")


def _read(name: str, text: str) -> tuple[Items, list[Fault]]:
    builder = _Builder(name)
    try:
        builder.read(_Loader(text))
    except yaml.YAMLError as error:
        if (mended := without_needless_faults(text)) != text:
            return _read(name, mended)
        fault = syntax_error(name, text, error)
        # How far a parser gets before it notices a control character depends on its buffer.
        earlier = [] if yaml.reader.Reader.NON_PRINTABLE.search(text) else builder.faults
        raise InputError([*earlier, fault]) from error
    return builder.documents, builder.faults


class _Builder:
    def __init__(self, name: str) -> None:
        self.name = name
        self.documents = Items(1)
        self.faults: list[Fault] = []
        self.stack = [_Open(self.documents, None, 0)]
        self.anchors: dict[str, tuple[Node, int]] = {}
        self.values = 0
        self.aliased_values = 0

    def read(self, parser: Any) -> None:
        while event := parser.get_event():
            kind = type(event)
            if kind is yaml.ScalarEvent:
                self._scalar(event, parser)
            elif kind is yaml.MappingStartEvent:
                self._open(Pairs(event.start_mark.line + 1), event)
            elif kind is yaml.SequenceStartEvent:
                self._open(Items(event.start_mark.line + 1), event)
            elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
                self._close()
            elif kind is yaml.AliasEvent:
                self._alias(event.anchor, event.start_mark.line + 1)

    def _scalar(self, event: Any, parser: Any) -> None:
        top, text = self.stack[-1], event.value
        value: Node = text
        if not event.style:
            value = _NULLS.get(text, text)
            if top.in_braces and top.key is not None:
                value = self._with_decimals(value, event, parser)
        if event.anchor is not None:
            self.anchors[event.anchor] = value, 1
        self._place(value, event.start_mark.line + 1)

    def _with_decimals(self, value: Node, event: Any, parser: Any) -> Node:
        """YAML reads `{M1: 1,5}` as `M1: 1` and a key `5` without a value. That is a decimal comma."""
        following = parser.peek_event()
        if (
            following.start_mark.index != event.end_mark.index + 1
            or type(following) is not yaml.ScalarEvent
            or following.style
            or not following.value[:1].isdigit()
            or not _ENDS_IN_WHOLE_NUMBER.fullmatch(event.value)
        ):
            return value
        parser.get_event()
        after = parser.peek_event()
        if after.start_mark.index == after.end_mark.index and type(after) is yaml.ScalarEvent:
            parser.get_event()
            return f"{value},{following.value}"
        # It was a key after all, as in `{1: 30,2: 45}`.
        self._place(value, event.start_mark.line + 1)
        return str(following.value)

    def _open(self, node: Items | Pairs, event: Any) -> None:
        if len(self.stack) > MAX_NESTING:
            raise InputError([too_deep(self.name, node.line)])
        self.stack.append(_Open(node, event.anchor, self.values, bool(event.flow_style)))

    def _close(self) -> None:
        closed = self.stack.pop()
        node = closed.node
        if isinstance(node, Pairs):
            for source in closed.merges:
                for key, value in source.items():
                    if key not in node:
                        node.add(key, value, source.lines[key])
        if closed.anchor is not None:
            self.anchors[closed.anchor] = node, self.values - closed.values_before + 1
        self._place(node, node.line)

    def _alias(self, anchor: str, line: int) -> None:
        if anchor not in self.anchors:
            cause = f"the alias {quoted('*' + anchor)} has no complete anchor before it"
            raise refusal(
                self.name, line, cause, "Define the anchor first; if this is text, put it in quotes."
            )
        node, size = self.anchors[anchor]
        self.aliased_values += size
        if self.aliased_values > MAX_ALIASED_VALUES:
            cause = f"aliases expand to more than the limit of {MAX_ALIASED_VALUES:,} values"
            raise refusal(self.name, line, cause, "Nest fewer aliases in one another.")
        self.values += size - 1
        self._place(node, line)

    def _place(self, value: Node, line: int) -> None:
        self.values += 1
        if self.values > MAX_VALUES:
            raise _too_many_values(self.name, line)
        top = self.stack[-1]
        node, key = top.node, top.key
        if isinstance(node, Items):
            node.add(value, line)
        elif key is None:
            if isinstance(value, Items | Pairs):
                cause = "a list or a mapping stands where a key should"
                raise refusal(self.name, line, cause, "If this is text, put it in quotes.")
            top.key, top.key_line = str(value or ""), line
        else:
            top.key = None
            if key == "<<":
                self._merge(top, value)
            elif key in node:
                self.faults.append(repeated_key(self.name, key, top.key_line, node.lines[key]))
                node.faults += (self.faults[-1],) if len(node.faults) < MAX_FAULTS_SHOWN else ()
            else:
                node.add(key, value, top.key_line)

    def _merge(self, top: _Open, value: Node) -> None:
        sources = value if isinstance(value, Items) else [value]
        mappings = [source for source in sources if isinstance(source, Pairs)]
        top.merges += tuple(mappings)
        if len(mappings) < len(sources):
            cause = "only mappings can be merged with '<<'"
            self.faults.append(Fault(self.name, top.key_line, cause, "Give the alias of a mapping."))
