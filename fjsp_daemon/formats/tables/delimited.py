"""The cells of a text file with commas, semicolons, tabs or bars between them."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import islice

from fjsp_daemon.errors import Fault, InputError, refusal
from fjsp_daemon.formats.limits import MAX_CELLS
from fjsp_daemon.formats.tables.cells import Sheet

_DELIMITERS = "\t;,|"
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_SAMPLE_ROWS = 200
_SAMPLE_LENGTH = 200_000


def read_delimited(name: str, text: str, delimiter: str | None = None) -> Sheet:
    first = 1
    if declared := _DECLARATION.match(text):
        text, delimiter, first = text[declared.end() :], delimiter or declared[1], 2
    delimiter = delimiter or _likeliest_delimiter(text[:_SAMPLE_LENGTH])
    if text.count(delimiter) + text.count("\n") > MAX_CELLS:
        cause = f"the file holds more than the limit of {MAX_CELLS:,} cells"
        raise refusal(name, None, cause, "Split it, or leave out finished jobs.")
    rows = _rows(name, text, delimiter, first)
    if '="' in text:  # Exports write ="0010" to keep Excel from dropping the zeros.
        rows = [[found[1] if (found := _TEXT_FORMULA.fullmatch(c)) else c for c in row] for row in rows]
    numbers = range(first, first + len(rows))
    return Sheet(None, rows, numbers, delimiter=delimiter, open_end=not text.rstrip(" ").endswith("\n"))


def _rows(name: str, text: str, delimiter: str, first: int) -> list[list[str]]:
    # A quote that is never closed takes in all that follows it, this last line too.
    reader = csv.reader(io.StringIO(f"{text}\n\0"), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    with suppress(csv.Error):
        for row in reader:
            rows.append(list(map(str.strip, row)))
        if rows.pop() == ["\0"]:
            return rows[:-1] if rows and not rows[-1] else rows
    cause, mend = (
        "a quote is never closed, or a cell is far too long",
        "If the file was cut off, send it again.",
    )
    raise InputError([Fault(name, first + len(rows), cause, mend, where=f"row {first + len(rows)}")])


def _likeliest_delimiter(sample: str) -> str:
    """The one that splits a row of words, and most rows below it, into the same number of cells."""

    def merit(delimiter: str) -> tuple[bool, float, int]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            reader = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)
            rows.extend(islice(filter(any, reader), _SAMPLE_ROWS))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        words = max((sum(_is_word(cell, delimiter) for cell in row) for row in rows), default=0)
        return bool(widths), words * (max(widths.values(), default=0) + widths.total()), len(widths)

    return max(",;\t|", key=merit)


def _is_word(cell: str, delimiter: str) -> bool:
    return any(map(str.isalpha, cell)) and sum(map(cell.count, _DELIMITERS.replace(delimiter, ""))) < 2
