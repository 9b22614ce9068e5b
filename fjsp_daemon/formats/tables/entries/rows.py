"""A table's rows on their way into a tree, with the line of each cell."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from fjsp_daemon.errors import BadValue, EntryPlace, Fault, quoted
from fjsp_daemon.formats.new_keys import NewKey
from fjsp_daemon.formats.tables.cells import column_letters
from fjsp_daemon.formats.tables.columns import COLUMNS, Holds, extra_key, read_headings
from fjsp_daemon.formats.tables.spellings import DecimalMark, respelled
from fjsp_daemon.formats.tables.table import Table
from fjsp_daemon.formats.validation.places import Column, TablePlaces, runs_of, where
from fjsp_daemon.formats.validation.tree import Items, Node, Pairs

HEADING = -1
"""In place of a row."""

_LISTS = frozenset(("groups", "after", "resources"))
_MAY_BE_NONE = frozenset(("follows", "needs", "setup_needs"))
_NONE = frozenset(("none", "-", "–", "[]"))
_COUNT_LAST = re.compile(r"(?P<name>.+?)(?:\s*[:*×=]\s*|\s+x\s*)(?P<count>\d+)")
_COUNT_FIRST = re.compile(r"(?P<count>\d+)(?:\s*[*×]\s*|\s*x\s+)(?P<name>.+)")


def split(text: str) -> list[str]:
    return [part for part in map(str.strip, text.split("|")) if part] if "|" in text else [text]


def list_of(values: Sequence[Node], line: int) -> Items:
    items = Items(line)
    items += values
    items.lines = [line] * len(values)
    return items


class Rows:
    def __init__(self, table: Table, first_line: int, unread: Collection[NewKey]) -> None:
        self.table, self.kind, self.cells, self.unread = table, table.kind, table.rows, unread
        self.headings = read_headings(table.kind, table.headings, unread)
        self.known = self.headings.known
        self.first_line, self.width = first_line, len(table.headings) + 1
        self.entries: dict[int, EntryPlace] = {}
        """What each row became part of."""
        self._faults: list[tuple[int, int | None, str, str]] = []

    @property
    def end_line(self) -> int:
        return self.line(len(self.cells))

    def line(self, row: int, column: int | None = None) -> int:
        return self.first_line + (row + 1) * self.width + (0 if column is None else column + 1)

    def text(self, row: int, key: str) -> str:
        return self.cells[row][self.known[key]] if key in self.known else ""

    def fault(self, row: int, column: int | None, cause: str, mend: str) -> None:
        self._faults.append((row, column, cause, mend))

    def differs(self, row: int, column: int, first: tuple["Rows", int], of: str) -> None:
        """For a value that two rows give differently."""
        key = next((key for key, at in self.known.items() if at == column), "")
        other, other_row = first
        earlier = other.text(other_row, key) if key else other.cells[other_row][column]
        numbers = other.table.source.numbers
        place = (
            f"row {numbers[other_row]}" if other_row < len(numbers) and other is self else "an earlier row"
        )
        cause = f"{of}: {quoted(self.cells[row][column])} differs from {quoted(earlier)} in {place}"
        self.fault(row, column, cause, "Make them agree.")

    def faults(self, name: str, root: Pairs) -> Iterator[Fault]:
        for row, column, cause, mend in self._faults:
            line = self.line(row, column)
            place = where(root, line)
            yield Fault(name, line if place else None, cause, mend, entry=self.entries.get(row), where=place)

    def places(self) -> TablePlaces:
        table, keys = self.table, {at: key for key, at in self.known.items()}
        if self.kind in ("operations", "jobs", "machines", "resources"):
            keys[self.known.get("job", self.known.get(self.kind[:-1], -1))] = "id"
        sources = {id(each): each for each in (table.source, *(each for each, _ in table.origins.values()))}
        columns = []
        for at, own in enumerate(table.headings):
            source, heading = table.origins.get(at, (table.source, own))
            heading = " ".join(heading.split()) or column_letters(at)
            columns.append(Column([*sources].index(id(source)), heading, keys.get(at, "")))
        described = [(source.words, runs_of(source.numbers)) for source in sources.values()]
        return TablePlaces(self.first_line, table.heading_number, described, columns)

    def values(self, *kinds: Holds) -> set[str]:
        """The different texts in these kinds of column."""
        columns = [at for key, at in self.known.items() if COLUMNS[self.kind][key] in kinds]
        return {row[at] for at in columns for row in self.cells}

    def respell(self, mark: DecimalMark) -> None:
        """Each different text of a column is looked at once."""
        cells = self.cells = list(self.cells)
        holds: dict[int, tuple[Holds, str]] = dict.fromkeys(self.headings.others, ("text", ""))
        for key, at in self.known.items():
            kind = "word" if key == "value" else COLUMNS[self.kind][key]
            holds[at] = kind, self.headings.units.get(key, "")
        for at, (kind, unit) in holds.items():
            changes: dict[str, str | BadValue] = {}
            for text in {row[at] for row in cells} - {""}:
                try:
                    if (better := respelled(text, kind, mark, unit)) != text:
                        changes[text] = better
                except BadValue as error:
                    changes[text] = error
            for row, texts in enumerate(cells) if changes else ():
                if isinstance(change := changes.get(texts[at]), BadValue):
                    self.fault(row, at, change.cause, change.mend)
                elif change is not None:
                    cells[row] = [*texts[:at], change, *texts[at + 1 :]]

    def distinct(self) -> Iterator[int]:
        """Exports repeat rows, and a repeat says nothing new. It shares the entry of the first."""
        first: dict[tuple[str, ...], int] = {}
        used = [*self.known.values(), *(self.headings.others if self.kind == "jobs" else ())]
        for row, texts in enumerate(self.cells):
            if (earlier := first.setdefault(tuple([texts[at] for at in used]), row)) == row:
                yield row
            elif earlier in self.entries:
                self.entries[row] = self.entries[earlier]

    def entry(self, row: int, renamed: Mapping[str, str]) -> Pairs:
        """Of all its known cells."""
        entry = Pairs(self.line(row))
        for key, at in self.known.items():
            if text := self.cells[row][at]:
                line = entry.line + at + 1
                entry.add(renamed.get(key, key), value_of(key, text, line), line)
        return entry

    def extra_columns(self) -> dict[int, str]:
        """By position, their keys. Of two with one heading, the second gets a number."""
        keys: dict[str, int] = {}
        for at, heading in self.headings.others.items():
            key = extra_key(heading)
            keys[f"{key} ({at + 1})" if key in keys else key] = at
        return {at: key for key, at in keys.items()}


def value_of(key: str, text: str, line: int) -> Node:
    if key in _LISTS:
        return list_of(split(text), line)
    if key not in _MAY_BE_NONE:
        return text
    names = [] if text.lower() in _NONE else split(text)
    return list_of(names if key == "follows" else [_need(name, line) for name in names], line)


def _need(text: str, line: int) -> Node:
    if not (match := _COUNT_LAST.fullmatch(text) or _COUNT_FIRST.fullmatch(text)):
        return text
    counted = Pairs(line)
    counted.add(match["name"], match["count"], line)
    return counted


def section(root: Pairs, key: str, rows: Rows) -> Items:
    """The root's list of this name, which is added if need be."""
    if not isinstance(entries := root.get(key), Items):
        entries = Items(rows.first_line)
        root.add(key, entries, rows.first_line)
    return entries


def add_extra(entry: Pairs, key: str, text: str, line: int) -> None:
    if not isinstance(extra := entry.get("extra"), Pairs):
        extra = Pairs(line)
        entry.add("extra", extra, line)
    extra.add(key, text, line)
