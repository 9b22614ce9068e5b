"""Brings a tree as it was typed into the form that its model expects: keys, keywords, empty values."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from fjsp_daemon.errors import EntryPlace, Fault, quoted
from fjsp_daemon.formats.suggestions import closest
from fjsp_daemon.formats.validation.locations import repeated_key
from fjsp_daemon.formats.validation.shapes import Key, Shape, folded
from fjsp_daemon.formats.validation.tree import Items, Node, NullWord, Pairs
from fjsp_daemon.formats.values.numbers import with_decimal_points

_MAX_KEYS_NAMED = 20
_MAX_KEYS_STUDIED = 500
UNKNOWN_KEYS = "unknown keys were ignored"


@dataclass(frozen=True, slots=True)
class ExtraKey:
    key: str
    line: int
    meant: str | None
    mend: str

    def __str__(self) -> str:
        guess = f"; did you mean {quoted(self.meant)}?" if self.meant else ""
        return f"{quoted(self.key)} (line {self.line}{guess})"


class UnknownKey(NamedTuple):
    """One use of an extra key."""

    key: str
    line: int
    entry: EntryPlace | None
    mend: str
    where: str = ""
    cause: str = ""
    """Of a key that is known, but was not read."""

    def fault(self, file: str) -> Fault:
        cause = self.cause or f"unknown key {quoted(self.key)}"
        return Fault(file, self.line, cause, self.mend, entry=self.entry, where=self.where)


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
    unknown_keys: list[UnknownKey] = field(default_factory=list)
    _section: str = ""
    _entry: EntryPlace | None = None
    _entries_seen: Counter[str] = field(default_factory=Counter)

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.extra_keys:
            return ()
        extras = sorted(self.extra_keys.values(), key=lambda extra: extra.meant is None)
        listed = ", ".join(map(str, extras[:_MAX_KEYS_NAMED]))
        more = " and more" if len(extras) > _MAX_KEYS_NAMED else ""
        return (f"{self.name}: {UNKNOWN_KEYS}: {listed}{more}. Correct or remove them.",)

    def normalise(self, node: Node, shape: Shape, line: int) -> Node:
        if isinstance(node, str):
            if shape.keywords:
                return as_keyword(node, shape)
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

    def record(self, node: Pairs, shape: Shape, *, top: bool = False) -> Pairs:
        self._claim_faults(node)
        keys, normalised = shape.keys or {}, Pairs(node.line)
        for spelling, value in node.items():
            line = node.lines[spelling]
            key = keys.get(folded(spelling))
            if key is None:
                self._ignore(spelling, node, keys, closed=shape.closed)
                continue
            if key.unread:
                continue
            self.known_keys += 1
            if top:
                self._section = key.name
            if key.name in normalised:
                fault = repeated_key(self.name, spelling, line, normalised.lines[key.name])
                self.faults.append(replace(fault, entry=self._entry))
            elif not _is_empty(value) or (isinstance(value, NullWord) and _takes_null_as_text(key, node)):
                normalised.add(key.name, self.normalise(value, key.shape, line), line)
        return normalised

    def _mapping(self, node: Pairs, shape: Shape) -> Pairs:
        self._claim_faults(node)
        normalised = Pairs(node.line)
        for key, value in node.items():
            line = node.lines[key]
            if not _is_empty(value):
                normalised.add(key, self.normalise(value, shape, line), line)
            elif shape.nullable:
                normalised.add(key, None, line)
        return normalised

    def _list(self, node: Items, shape: Shape) -> Items:
        normalised, outer = Items(node.line), self._entry
        for value, line in zip(node, node.lines, strict=True):
            if not _is_empty(value) or (shape.scalar and isinstance(value, NullWord)):
                if outer is None:
                    self._entry = self._section, self._entries_seen[self._section]
                    self._entries_seen[self._section] += 1
                normalised.add(self.normalise(value, shape, line), line)
        self._entry = outer
        return normalised

    def _claim_faults(self, node: Pairs) -> None:
        """The parser found them, but does not know what an entry is."""
        for fault in node.faults:
            self.faults.append(replace(fault, entry=self._entry))

    def _ignore(self, spelling: str, node: Pairs, keys: dict[str, Key], *, closed: bool) -> None:
        line, extra = node.lines[spelling], self.extra_keys.get((spelling, id(keys)))
        if extra is not None or len(self.extra_keys) >= _MAX_KEYS_STUDIED:
            self.unknown_keys.append(UnknownKey(spelling, line, self._entry, extra.mend if extra else ""))
            return
        given = {folded(key) for key in node}
        meant = closest(spelling, [key.name for name, key in keys.items() if name not in given])
        known = ", ".join(key.name for key in keys.values())
        mend = f"Did you mean {quoted(meant)}?" if meant else f"The keys here are: {known}."
        self.extra_keys[spelling, id(keys)] = ExtraKey(spelling, line, meant, mend)
        self.unknown_keys.append(UnknownKey(spelling, line, self._entry, mend))
        if closed or (meant and _must_not_be_lost(keys[folded(meant)], node[spelling])):
            self.faults.append(self.unknown_keys[-1].fault(self.name))


def as_keyword(word: str, shape: Shape) -> Node:
    """Also in the plural, as in `unit: hours`."""
    spelling = folded(word)
    keyword: Node = shape.keywords.get(spelling, shape.keywords.get(spelling.removesuffix("s"), word))
    return keyword


def _is_empty(value: Node) -> bool:
    return value is None or (isinstance(value, str) and (type(value) is NullWord or not value.strip()))


def _takes_null_as_text(key: Key, entry: Pairs) -> bool:
    """Where a name must be given, NULL is one."""
    if key.required_unless is not None:
        return all(_is_empty(value) for name, value in entry.items() if folded(name) == key.required_unless)
    return key.required and key.shape.scalar


def _must_not_be_lost(meant: Key, value: Node) -> bool:
    """To ignore a mistyped `jobs` would withdraw them all."""
    holds_entries = isinstance(value, Items) and any(isinstance(item, Pairs) for item in value)
    return meant.required or meant.required_unless is not None or (holds_entries and not meant.shape.scalar)
