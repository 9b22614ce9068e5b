"""One source of an adapter, as columns of text."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from fjsp_daemon.adapters.messages import SourceOptions
from fjsp_daemon.errors import Fault, quoted

ROW = "_row"
MAX_COLUMNS = 16_384
Cells = list[str | None]


@dataclass(slots=True)
class Source:
    options: SourceOptions
    export: str
    headings: list[str]
    columns: list[Cells]
    numbers: Sequence[int]
    sheet: str = ""
    """Such as `sheet 'Routing'`."""
    nested: bool = False
    """Of JSON or XML, or absent: a field that no record has is no fault."""
    open_end: bool = False
    typed_numbers: set[str] = field(default_factory=set)
    """The spellings of what the export held as numbers, which have a decimal point in any country."""
    look_alikes: set[tuple[int, int]] = field(default_factory=set)
    """By column and row, the cells that are text though they are spelt like one of those."""
    other_names: dict[str, str] = field(default_factory=dict)
    """Headings, by further names that a query may use."""
    lists: set[int] = field(default_factory=set)
    """The columns that hold JSON text."""
    warnings: list[str] = field(default_factory=list)

    @property
    def noun(self) -> str:
        return "record" if self.nested else "row"

    def where(self, row: int, column: int | None = None) -> str:
        heading = "" if column is None else f"column {quoted(self.headings[column])}"
        return ", ".join(filter(None, (self.sheet, f"{self.noun} {self.numbers[row]}", heading)))

    def fault(self, row: int, column: int | None, cause: str, mend: str = "") -> Fault:
        return Fault(self.export, self.numbers[row], cause, mend, where=self.where(row, column))

    def add_empty_column(self, heading: str) -> None:
        self.headings.append(heading)
        self.columns.append([None] * len(self.numbers))

    def position(self, name: str) -> int | None:
        wanted = loose(self.other_names.get(loose(name), name))
        return next((at for at, heading in enumerate(self.headings) if loose(heading) == wanted), None)


def loose(name: str) -> str:
    """What a heading and a query's spelling of it have in common."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def distinct_headings(written: Iterable[str]) -> list[str]:
    """On one line each. An empty one is named by its position, and a repeated one gains a number."""
    names = [" ".join(text.replace("\0", "").split()) for text in written]
    given, taken, headings = {name.lower() for name in names}, {ROW}, []
    for position, name in enumerate(names, 1):
        base = heading = name or f"column{position}"
        count = 1
        while heading.lower() in taken or (heading != name and heading.lower() in given):
            count += 1
            heading = f"{base}_{count}"
        taken.add(heading.lower())
        headings.append(heading)
    return headings


def listed(names: Sequence[str], most: int = 30) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more
