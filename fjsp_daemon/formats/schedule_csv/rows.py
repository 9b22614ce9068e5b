"""The rows of a schedule file, whatever separates its cells and however its columns are called."""

import csv
import io
import re
from collections.abc import Iterator

from fjsp_daemon.errors import refusal

REQUIRED = ("job", "operation", "machine", "start", "end")

_HEADINGS = {
    "job": ("job", "jobid", "order", "orderid"),
    "operation": ("operation", "operationid", "op", "opid", "task", "step"),
    "machine": ("machine", "machineid", "resource"),
    "setup_start": ("setupstart", "setupstarttime"),
    "start": ("start", "starttime", "begin"),
    "end": ("end", "endtime", "finish", "finishtime"),
    "status": ("status",),
}
_SEPARATORS = ",;\t|"
_PREAMBLE = re.compile(r"(?:[ \t,;]*\n|\"?sep=.[^\n]*\n|#[^\n]*\n)*", re.IGNORECASE)


def schedule_rows(name: str, text: str) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line, and its cells by our name for their column."""
    preamble = _PREAMBLE.match(text)
    body = text[preamble.end() :] if preamble else text
    records = _records(name, body, first_line=text.count("\n", 0, len(text) - len(body)) + 1)
    line, headings = next(records, (None, []))
    columns = _columns(name, line, headings)
    for line, cells in records:
        if any(cell.strip() for cell in cells[len(headings) :]):
            cause = f"the row has {len(cells)} cells, but there are {len(headings)} columns"
            raise refusal(name, line, cause, "Put quotes around a cell that holds the separator.")
        cells += [""] * (len(headings) - len(cells))
        yield line, {column: cells[position] for column, position in columns.items()}


def _records(name: str, body: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
    separator = max(_SEPARATORS, key=body.partition("\n")[0].count)
    reader = csv.reader(io.StringIO(body), delimiter=separator, skipinitialspace=True, strict=True)
    line = first_line
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield line, cells
            line = first_line + reader.line_num
    except csv.Error as error:
        raise refusal(name, line, f"this is not CSV: {error}", "Check the quotes in this row.") from error


def _columns(name: str, line: int | None, headings: list[str]) -> dict[str, int]:
    spellings = [re.sub(r"[\W_]", "", heading).lower() for heading in headings]
    columns = {}
    for column, known in _HEADINGS.items():
        spelling = next((spelling for spelling in known if spelling in spellings), None)
        if spelling is not None:
            if spellings.count(spelling) > 1:
                raise refusal(name, line, f"there are two columns for {column}", "Rename or remove one.")
            columns[column] = spellings.index(spelling)
    if missing := [column for column in REQUIRED if column not in columns]:
        cause = f"there is no column for {', '.join(missing)}" if headings else "the file is empty"
        raise refusal(name, line, cause, f"Begin with a row of headings: {','.join(REQUIRED)}.")
    return columns
