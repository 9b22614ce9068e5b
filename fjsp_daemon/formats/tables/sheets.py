"""From the bytes of a text file or a workbook to sheets of text cells."""

import codecs
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from fjsp_daemon.errors import Fault, InputError, refusal
from fjsp_daemon.formats.encoding import DEFAULT_LEGACY_ENCODING, check_size, decode_as, decode_text
from fjsp_daemon.formats.tables.cells import Sheet
from fjsp_daemon.formats.tables.delimited import read_delimited
from fjsp_daemon.formats.tables.workbook import read_workbook

MAX_TITLE_ROWS = 100
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_TEXT_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


class Sheets(NamedTuple):
    sheets: list[Sheet]
    warnings: tuple[str, ...] = ()


def read_sheets(
    name: str,
    data: bytes,
    *,
    encoding: str | None = None,
    legacy_encoding: str = DEFAULT_LEGACY_ENCODING,
    delimiter: str | None = None,
) -> Sheets:
    """Goes by the content, since many systems call their text exports .xls. Raises InputError.

    A byte-order mark beats `encoding`. Without either, it is UTF-8 or else the legacy one, with a warning.
    """
    check_size(name, data)
    if data.startswith(WORKBOOK_MARKS) or name.lower().endswith((".xlsx", ".ods")):
        return Sheets(read_workbook(name, data))
    if encoding is None or data.startswith(_TEXT_MARKS):
        text, warnings = decode_text(name, data, legacy_encoding=legacy_encoding)
    else:
        text, warnings = decode_as(name, data, encoding), ()
    if name.lower().endswith(".xls") and text.lstrip().startswith("<"):
        raise refusal(name, None, "this is a web page or XML, not a workbook", "Save it as .xlsx or .csv.")
    return Sheets([read_delimited(name, text, delimiter)], warnings)


def heading_row(sheet: Sheet) -> int | None:
    """For headings that are not known: the position of the first row of words that spans the table."""
    top = sheet.rows[: 2 * MAX_TITLE_ROWS]
    filled = [[cell for cell in row if cell] for row in top]
    widest = max(map(len, filled), default=0)
    wide = [at for at, cells in enumerate(filled) if len(set(cells)) >= min(2, widest) > 0]
    for at in wide:
        cells = filled[at]
        labels = any(cell.endswith(":") for cell in cells)
        if 3 * len(cells) > 2 * widest and not labels and not all(map(_is_figure, cells)):
            return at
    return next((at for at in wide if len(filled[at]) == widest), None)


def _is_figure(cell: str) -> bool:
    return not any(map(str.isalpha, cell))


def check_not_cut_off(name: str, sheet: Sheet, heading: int) -> None:
    """Refuses a text file that stops within a row. `heading` is a position in the sheet's rows."""
    rows: Sequence[list[str]] = sheet.rows[heading:]
    if not sheet.open_end or len(rows) < 2 or len(rows[-1]) >= len(rows[0]) or is_total(rows[-1]):
        return
    notes = list(takewhile(lambda row: sum(map(bool, row)) < 2, reversed(rows)))
    if " " in "".join(rows[-1]) and not all(map(any, notes)):
        return
    # Some writers leave out the empty cells at the end of a row.
    if len(rows[-1]) < min(len(row) for row in rows[:-1] if sum(map(bool, row)) > 1 or row is rows[0]):
        cause = f"the file ends within this row, after {len(rows[-1])} of {len(rows[0])} cells"
        mend = "If it was cut off, send it again in full. If not, end it with a line break."
        raise InputError([Fault(name, sheet.numbers[-1], cause, mend, where=f"row {sheet.numbers[-1]}")])


_TOTALS = frozenset(
    {
        *("total", "totals", "subtotal", "sum", "count", "summe", "gesamt", "gesamtsumme", "gesamtergebnis"),
        *("zwischensumme", "ergebnis", "totale", "totaal", "suma", "razem", "итого", "合计", "总计", "合計"),
    }
)


def is_total(row: Sequence[str]) -> bool:
    """Whether its first text is like `Total`, `Grand total:` or `4711 Total`."""
    words = next(filter(None, row), "").lower().replace(":", " ").split()
    return bool(words) and (words[0] in _TOTALS or words[-1] in _TOTALS)
