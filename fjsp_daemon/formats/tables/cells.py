"""A sheet of text cells, as any kind of file gives it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from fjsp_daemon.errors import quoted

NO_STORED_VALUE = "#FORMULA!"
"""Stands for a formula whose result the file does not hold."""
ERROR_VALUES = frozenset(
    {
        *("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#ERROR!"),
        *("#NV", "#WERT!", "#BEZUG!", "#ZAHL!", NO_STORED_VALUE),
    }
)


class Merge(NamedTuple):
    """Positions in `Sheet.rows`, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True, slots=True)
class Sheet:
    name: str | None
    """None for a text file."""
    rows: list[list[str]]
    """From the first row and column, empty ones too. Cells are trimmed. Rows may differ in length."""
    numbers: Sequence[int]
    """Of each row, as a spreadsheet program shows it."""
    merges: Sequence[Merge] = ()
    hidden: bool = False
    delimiter: str | None = None
    open_end: bool = False
    """Its text does not end with a line break."""
    typed_numbers: Sequence[str] = ()
    """The spellings of the numbers with decimals that a workbook holds as numbers, not as text."""
    look_alikes: Sequence[tuple[int, int]] = ()
    """The row and column of each text that is spelt like one of those."""
    shown: Sequence[tuple[int, int, str]] = ()
    """Row, column and text of the cells whose format adds leading zeros, or the time of a midnight."""

    @property
    def words(self) -> str:
        """Its place within its file."""
        return "" if self.name is None else f"sheet {quoted(self.name)}"

    def unmerged(self) -> "Sheet":
        """A merged cell's text stands in each of its rows. Across columns it stands once, like a title."""
        if not self.merges:
            return self
        rows = list(self.rows)
        for top, left, bottom, _ in self.merges:
            if top < len(rows) and left < len(rows[top]):
                for at in range(top + 1, min(bottom + 1, len(rows))):
                    row = rows[at] = rows[at] + [""] * (left + 1 - len(rows[at]))
                    row[left] = rows[top][left]
        return replace(self, rows=rows, merges=())


def column_letters(position: int) -> str:
    """A for 0, AA for 26."""
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
