"""What the lines of a tree stand for when it was made from tables: sheets, rows and columns.

Each table has a range of lines: for its heading row and then each row, one line for the row and one for each
cell. The list of ranges stays in the tree, and so is stored with it.
"""

import json
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from fjsp_daemon.errors import quoted
from fjsp_daemon.formats.validation.tree import Pairs

PLACES = "<places>"
FIRST_LINE = 2
"""Line 1 is the file as a whole."""


class Column(NamedTuple):
    source: int
    heading: str
    key: str
    """What it gives, if anything."""


class TablePlaces(NamedTuple):
    first_line: int
    heading_number: int
    sources: Sequence[tuple[str, Sequence[Sequence[int]]]]
    """The table's own is first. Each has its words, and its rows' numbers as runs: first number, count."""
    columns: Sequence[Column]


def runs_of(numbers: Iterable[int]) -> list[list[int]]:
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][0] + runs[-1][1] == number:
            runs[-1][1] += 1
        else:
            runs.append([number, 1])
    return runs


def add_places(root: Pairs, tables: Sequence[TablePlaces]) -> None:
    """As the first key, where `ShopFile.from_tables` finds it without unpacking the tree."""
    root.add(PLACES, json.dumps(tables, separators=(",", ":")), root.line)


def from_tables(root: Pairs) -> bool:
    return PLACES in root


def where(root: Pairs, line: int, key: str | None = None) -> str:
    """Nothing for a text file. For a whole row's line, `key` picks the column that is meant."""
    packed = root.get(PLACES)
    if not isinstance(packed, str) or line < FIRST_LINE:
        return ""
    table, numbers = next(each for each in reversed(_unpacked(packed)) if each[0].first_line <= line)
    row, cell = divmod(line - table.first_line, len(table.columns) + 1)
    column = table.columns[cell - 1] if cell else next((c for c in table.columns if c.key == key), None)
    source = column.source if column and row else 0
    number = sum(numbers[source][row - 1 : row]) if row else table.heading_number
    heading = f"column {quoted(column.heading)}" if column else ""
    return ", ".join(filter(None, (table.sources[source][0], f"row {number}" if number else "", heading)))


def line_words(root: Pairs, line: int) -> str:
    """As in: it is also given ..."""
    return f"in {where(root, line) or 'the table'}" if from_tables(root) else f"on line {line}"


@lru_cache(maxsize=2)
def _unpacked(packed: str) -> list[tuple[TablePlaces, list[list[int]]]]:
    return [
        (
            TablePlaces(first_line, heading, sources, [Column(*column) for column in columns]),
            [[first + at for first, count in runs for at in range(count)] for _, runs in sources],
        )
        for first_line, heading, sources, columns in json.loads(packed)
    ]
