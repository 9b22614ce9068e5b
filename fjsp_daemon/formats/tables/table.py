"""A table whose kind is known, with the places that its faults name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, get_args

Kind = Literal[
    "settings",
    "shifts",
    "resources",
    "machines",
    "setups",
    "jobs",
    "operations",
    "downtime",
    "pins",
    "progress",
]
KINDS: tuple[Kind, ...] = get_args(Kind)


class Source(NamedTuple):
    """Where rows come from."""

    words: str
    """They follow the shop file's name in a fault, as in `sheet 'Routing'`. They may be empty."""
    numbers: Sequence[int] = ()
    """For each row of the table, its number there. Where that is missing or 0, no row is named."""


@dataclass(frozen=True, slots=True)
class Table:
    kind: Kind
    headings: Sequence[str]
    """In any of their spellings."""
    rows: Sequence[Sequence[str]]
    """Each as long as the headings. Cells are trimmed, and an empty one is ''."""
    source: Source
    origins: Mapping[int, tuple[Source, str]] = field(default_factory=dict)
    """By position, the columns that come from elsewhere, each with its heading there."""
    heading_number: int = 0
    delimiter: str | None = None
    """Of a text file, whose numbers may be written as in any country."""
