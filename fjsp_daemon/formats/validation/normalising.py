"""Brings a tree as it was typed into the form that its model expects: keys, keywords, empty values."""

from dataclasses import dataclass, field

from fjsp_daemon.errors import Fault, quoted
from fjsp_daemon.formats.suggestions import closest
from fjsp_daemon.formats.validation.locations import repeated_key
from fjsp_daemon.formats.validation.shapes import Key, Shape, folded
from fjsp_daemon.formats.validation.tree import Items, Node, NullWord, Pairs
from fjsp_daemon.formats.values.numbers import with_decimal_points

_MAX_KEYS_NAMED = 20
_MAX_KEYS_STUDIED = 500


@dataclass(frozen=True, slots=True)
class ExtraKey:
    key: str
    line: int
    meant: str | None

    def __str__(self) -> str:
        guess = f"; did you mean {quoted(self.meant)}?" if self.meant else ""
        return f"{quoted(self.key)} (line {self.line}{guess})"


@dataclass
class Normaliser:
    """Spells keys and keywords as the model does, drops empty values and extra keys, lists a lone value."""

    name: str
    faults: list[Fault] = field(default_factory=list)
    extra_keys: dict[tuple[str, int], ExtraKey] = field(default_factory=dict)
    """The first use of each, by key and the kind of mapping that it is in."""
    known_keys: int = 0
    decimal_commas: bool = False
    """Whether `1,500` is known to be one and a half."""
    spellings: set[str] = field(default_factory=set)
    """The numbers, times and the like that hold a point or a comma."""

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.extra_keys:
            return ()
        extras = sorted(self.extra_keys.values(), key=lambda extra: extra.meant is None)
        listed = ", ".join(map(str, extras[:_MAX_KEYS_NAMED]))
        more = " and more" if len(extras) > _MAX_KEYS_NAMED else ""
        return (f"{self.name}: unknown keys were passed over: {listed}{more}",)

    def normalise(self, node: Node, shape: Shape, line: int) -> Node:
        if isinstance(node, str):
            if shape.keywords:
                return _keyword(node, shape)
            if shape.spelled and ("," in node or "." in node):
                self.spellings.add(node)
                return with_decimal_points(node) if self.decimal_commas else node
            if shape.scalar or shape.items is None:
                return str(node)
        elif isinstance(node, Pairs):
            if shape.keys is not None:
                return self.record(node, shape)
            if shape.values is not None:
                return self._mapping(node, shape.values)
            if shape.items is None or shape.items.keys is None:
                return node
        elif isinstance(node, Items) and shape.items is not None:
            return self._list(node, shape.items)
        else:
            return node
        lone = Items(line)
        lone.add(node, line)
        return self._list(lone, shape.items)

    def record(self, node: Pairs, shape: Shape) -> Pairs:
        keys, normalised = shape.keys or {}, Pairs(node.line)
        for spelling, value in node.items():
            line = node.lines[spelling]
            key = keys.get(folded(spelling))
            if key is None:
                self._pass_over(spelling, node, keys, closed=shape.closed)
                continue
            self.known_keys += 1
            if key.name in normalised:
                self.faults.append(repeated_key(self.name, spelling, line, normalised.lines[key.name]))
            elif not _is_empty(value) or (key.required and key.shape.scalar and isinstance(value, NullWord)):
                normalised.add(key.name, self.normalise(value, key.shape, line), line)
        return normalised

    def _mapping(self, node: Pairs, shape: Shape) -> Pairs:
        normalised = Pairs(node.line)
        for key, value in node.items():
            line = node.lines[key]
            if not _is_empty(value):
                normalised.add(key, self.normalise(value, shape, line), line)
            elif shape.nullable:
                normalised.add(key, None, line)
        return normalised

    def _list(self, node: Items, shape: Shape) -> Items:
        normalised = Items(node.line)
        for value, line in zip(node, node.lines, strict=True):
            if not _is_empty(value) or (shape.scalar and isinstance(value, NullWord)):
                normalised.add(self.normalise(value, shape, line), line)
        return normalised

    def _pass_over(self, spelling: str, node: Pairs, keys: dict[str, Key], *, closed: bool) -> None:
        if (spelling, id(keys)) in self.extra_keys or len(self.extra_keys) >= _MAX_KEYS_STUDIED:
            return
        given = {folded(key) for key in node}
        meant = closest(spelling, [key.name for name, key in keys.items() if name not in given])
        line = node.lines[spelling]
        self.extra_keys[spelling, id(keys)] = ExtraKey(spelling, line, meant)
        # To pass over a mistyped `jobs` would withdraw them all.
        if closed or (meant and (keys[folded(meant)].required or _holds_entries(node[spelling]))):
            known = ", ".join(key.name for key in keys.values())
            mend = f"Did you mean {quoted(meant)}?" if meant else f"The keys here are: {known}."
            self.faults.append(Fault(self.name, line, f"unknown key {quoted(spelling)}", mend))


def _keyword(word: str, shape: Shape) -> Node:
    """Also in the plural, as in `unit: hours`."""
    spelling = folded(word)
    keyword: Node = shape.keywords.get(spelling, shape.keywords.get(spelling.removesuffix("s"), word))
    return keyword


def _is_empty(value: Node) -> bool:
    return value is None or (isinstance(value, str) and (type(value) is NullWord or not value.strip()))


def _holds_entries(value: Node) -> bool:
    return isinstance(value, Items) and any(isinstance(item, Pairs) for item in value)
