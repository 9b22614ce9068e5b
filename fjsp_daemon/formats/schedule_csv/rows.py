"""The rows of a schedule file, whatever separates its cells and however its columns are called."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress

from fjsp_daemon.errors import refusal

REQUIRED = ("job", "operation", "machine", "start", "end")
LIST_SEPARATOR = "|"

_HEADINGS = {
    "job": ("job", "jobid", "order", "orderid"),
    "operation": ("operation", "operationid", "op", "opid", "task", "step"),
    "machine": ("machine", "machineid", "resource"),
    "setup_start": ("setupstart", "setupstarttime"),
    "start": ("start", "starttime", "begin"),
    "end": ("end", "endtime", "finish", "finishtime"),
    "status": ("status",),
    "resources": ("resources", "resourceids", "resource", "operators", "operator"),
    "setup_resources": ("setupresources", "setupresource"),
    "later_resources": ("laterresources",),
    "work_segments": ("worksegments",),
    "setup_segments": ("setupsegments",),
}
_SEPARATORS = ",;\t|"
_PREAMBLE = re.compile(r"(?:[ \t,;]*\n|\"?sep=.[^\n]*\n|#[^\n]*\n)*", re.IGNORECASE)
_MAX_TITLE_LINES = 50


def folded_heading(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading).lower()


def schedule_rows(name: str, text: str, *, resources: bool = True) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line, and its cells by our name for their column. `resources`: whether to read those."""
    start, separator = _heading_row(text)
    records = _records(name, text[start:], separator, first_line=text.count("\n", 0, start) + 1)
    line, headings = next(records, (None, []))
    columns = _columns(name, line, headings, resources)
    for line, cells in records:
        if any(cell.strip() for cell in cells[len(headings) :]):
            cause = f"the row has {len(cells)} cells, but there are {len(headings)} columns"
            raise refusal(name, line, cause, "Put quotes around a cell that holds the separator.")
        cells += [""] * (len(headings) - len(cells))
        yield line, {column: cells[position] for column, position in columns.items()}


def _heading_row(text: str) -> tuple[int, str]:
    """Where it begins, and its separator. It is the first line that names the most of the needed columns."""
    preamble = _PREAMBLE.match(text)
    start = preamble.end() if preamble else 0
    best, most = (start, ","), -1
    for line in text[start:].split("\n", _MAX_TITLE_LINES)[:_MAX_TITLE_LINES]:
        for separator in sorted(_SEPARATORS, key=line.count, reverse=True):
            spellings = set()
            with suppress(csv.Error):
                spellings = set(map(folded_heading, next(csv.reader([line], delimiter=separator))))
            count = sum(not spellings.isdisjoint(_HEADINGS[column]) for column in REQUIRED)
            if count > most:
                best, most = (start, separator), count
        if most == len(REQUIRED):
            break
        start += len(line) + 1
    return best


def _records(name: str, body: str, separator: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(body), delimiter=separator, skipinitialspace=True, strict=True)
    line = first_line
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield line, cells
            line = first_line + reader.line_num
    except csv.Error as error:
        raise refusal(name, line, f"this is not CSV: {error}", "Check the quotes in this row.") from error


def _columns(name: str, line: int | None, headings: list[str], resources: bool) -> dict[str, int]:
    spellings = list(map(folded_heading, headings))
    columns: dict[str, int] = {}
    for column, known in _HEADINGS.items():
        taken = [spellings[position] for position in columns.values()]
        spelling = next((each for each in known if each in spellings and each not in taken), None)
        if spelling is not None and (resources or not column.endswith(("resources", "segments"))):
            if spellings.count(spelling) > 1:
                raise refusal(name, line, f"there are two columns for {column}", "Rename or remove one.")
            columns[column] = spellings.index(spelling)
    if missing := [column for column in REQUIRED if column not in columns]:
        cause = f"there is no column for {', '.join(missing)}" if headings else "the file is empty"
        raise refusal(name, line, cause, f"Begin with a row of headings: {','.join(REQUIRED)}.")
    return columns
