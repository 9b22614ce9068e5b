"""What goes into the sandbox's process and comes out of it. It holds only plain values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from fjsp_daemon.errors import Fault

Decimal = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]

BAD_CELL = "#bad cell "
"""With a position in `Converted.bad_cells`, it stands in a table for a value that depends on that cell."""


class Limits(NamedTuple):
    seconds: float = 30
    megabytes: int = 2048


class Export(NamedTuple):
    name: str
    data: bytes


@dataclass(frozen=True, slots=True)
class SourceOptions:
    name: str
    sheet: tuple[str, ...] = ()
    """The first of these that the workbook has."""
    header_row: int | None = None
    fill_down: tuple[str, ...] = ()
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Decimal = "point"
    dates: DateOrder | None = None
    path: str | None = None
    optional: bool = False
    optional_columns: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Query:
    role: Literal["table", "check", "warning", "output"]
    name: str
    sql: str
    file: str
    line: int
    tables: tuple["Query", ...] = ()
    """Of an output: those of its adapter, which tell what extra columns a plan may have."""

    def fault(self, cause: str, mend: str = "") -> Fault:
        noun = "check" if self.role == "warning" else self.role
        return Fault(self.file, self.line, f"{noun} {self.name!r}: {cause}", mend)


@dataclass(frozen=True, slots=True)
class Conversion:
    """Asks for an adapter's tables."""

    sources: Sequence[tuple[SourceOptions, Export | None]]
    queries: Sequence[Query]
    zone: str
    legacy_encoding: str


class Rows(NamedTuple):
    """Where the rows of a result, or the cells of one of its columns, come from."""

    export: str
    sheet: str
    noun: str
    """`row`, or `record` in JSON and XML."""
    numbers: Sequence[int]
    """For each row of the result, with 0 where it is not known."""
    heading: str = ""
    headings: Mapping[int, Mapping[str, str]] | None = None
    """Where cells come from several columns: the heading of each, by its row's number and its text."""


class ResultTable(NamedTuple):
    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    origin: Rows | None
    column_origins: Mapping[int, Rows]
    other_origins: Sequence[Rows] = ()
    """Of the rows that `origin` has no number for, as in a UNION."""


@dataclass(frozen=True, slots=True)
class Converted:
    tables: Sequence[ResultTable]
    warnings: Sequence[str]
    uses_zone: bool
    """Whether another time zone might have given other tables."""
    open_end: bool = False
    """An export's text does not end with a line break."""
    bad_cells: Sequence[Fault] = ()
    """Those that spoil only single entries, which `on_error: skip` may leave out."""


@dataclass(frozen=True, slots=True)
class Writing:
    """Asks for an adapter's output files."""

    tables: Mapping[str, tuple[Mapping[str, str], Sequence[Sequence[object]]]]
    """Each with the kinds of its columns, and its rows."""
    queries: Sequence[Query]
    zone: str
    decimal_mark: str = "."


@dataclass(frozen=True, slots=True)
class Written:
    cells: dict[str, Sequence[Sequence[str]]] = field(default_factory=dict)
    """By file, with the headings first."""
    faults: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Inspection:
    """Asks what is wrong with the queries as such, without any export."""

    sources: Sequence[str]
    queries: Sequence[Query]
    plan_columns: Mapping[str, Mapping[str, str]]
