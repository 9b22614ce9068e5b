"""The columns that an expression can name, and where their values come from."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fjsp_daemon.adapters.sources.source import loose


class SourceColumn(NamedTuple):
    source: int
    position: int


@dataclass(frozen=True, slots=True)
class Origin:
    """It may name more columns than a value is made from, but never fewer."""

    columns: frozenset[SourceColumn] = frozenset()
    verbatim: bool = True
    """The value is a cell of one of them, or a constant."""
    calls: frozenset[int] = frozenset()
    """The calls of instant() whose result it may be, unchanged."""

    @property
    def computed(self) -> "Origin":
        return Origin(self.columns, verbatim=False)


def either(origins: Iterable[Origin]) -> Origin:
    listed = list(origins)
    return Origin(
        frozenset().union(*(origin.columns for origin in listed)),
        all(origin.verbatim for origin in listed),
        frozenset().union(*(origin.calls for origin in listed)),
    )


class Column(NamedTuple):
    name: str | None
    """None if only DuckDB knows it."""
    origin: Origin
    several: bool = False
    """It stands for an unknown number of columns."""


@dataclass(slots=True)
class Relation:
    alias: str
    columns: list[Column]
    other_names: Mapping[str, str] = field(default_factory=dict)
    source: int | None = None
    is_function: bool = False


@dataclass(slots=True)
class Scope:
    outer: "Scope | None" = None
    relations: list[Relation] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    """As `*` lists them."""
    aliases: list[Column] = field(default_factory=list)
    """Of the select list so far, or a lambda's parameters."""

    def outwards(self) -> Iterator["Scope"]:
        yield self
        if self.outer is not None:
            yield from self.outer.outwards()

    def relation(self, alias: str) -> Relation | None:
        return next((each for each in self.relations if each.alias.lower() == alias.lower()), None)

    def find(self, names: Sequence[str]) -> Origin | None:
        """What a dotted name refers to: a column, a field of one, or a whole row."""
        for scope in self.outwards():
            relation = scope.relation(names[0])
            if relation and len(names) > 1 and (column := named(relation.columns, names[1])):
                return column.origin if len(names) == 2 else column.origin.computed
            if column := named(scope.columns, names[0]):
                return column.origin if len(names) == 1 else column.origin.computed
            unknown = [column.origin for column in scope.columns if column.name is None]
            if column := named(scope.aliases[::-1], names[0]):
                return either([column.origin, *unknown]) if len(names) == 1 else column.origin.computed
            if relation and len(names) == 1:
                return either(column.origin for column in relation.columns).computed
            if unknown:
                return None
        return None

    def whole_row(self, names: Sequence[str]) -> Relation | None:
        """The relation that a name stands for, as in `to_json(s)`."""
        for scope in self.outwards() if len(names) == 1 else ():
            if named([*scope.columns, *scope.aliases], names[0]):
                return None
            if relation := scope.relation(names[0]):
                return None if relation.is_function else relation
        return None

    def at_position(self, index: int) -> tuple[int | None, Origin]:
        """For `#index`: how many relations stand before its own, if that is known, and its origin."""
        placed = ((at, column) for at, each in enumerate(self.relations) for column in each.columns)
        for position, (at, column) in enumerate(placed, 1):
            if column.several:
                return 0 if len(self.relations) == 1 else None, self.anything()
            if position == index:
                return at, column.origin
        return 0, self.anything()

    def respelt(self, names: Sequence[str]) -> list[str] | None:
        """The name of a column that this one differs from only in its spacing, quoting or the like."""
        for scope in self.outwards():
            qualified = scope.relation(names[0]) if len(names) > 1 else None
            wanted = loose(".".join(names[1:] if qualified else names))
            for relation in [qualified] if qualified else scope.relations:
                meant = loose(relation.other_names.get(wanted, wanted))
                for column in relation.columns:
                    if column.name is not None and loose(column.name) == meant:
                        return [names[0], column.name] if qualified else [column.name]
        return None

    def anything(self) -> Origin:
        columns = (column for scope in self.outwards() for column in (*scope.columns, *scope.aliases))
        return either(column.origin for column in columns).computed


def named(columns: Iterable[Column], name: str) -> Column | None:
    wanted = name.lower()
    return next((column for column in columns if column.name and column.name.lower() == wanted), None)


def renamed(columns: Sequence[Column], names: Sequence[str]) -> list[Column]:
    """By position, as in `t(a, b)`."""
    if names and any(column.several for column in columns):
        origin = either(column.origin for column in columns)
        return [*(Column(name, origin) for name in names), Column(None, origin, several=True)]
    given = [Column(name, column.origin) for name, column in zip(names, columns, strict=False)]
    return [*given, *columns[len(given) :]]
