"""Reads a workbook's cell as it is shown, where its format says more than its value."""

from dataclasses import replace

from fjsp_daemon.formats.tables.cells import Sheet
from fjsp_daemon.formats.tables.columns import COLUMNS, Headings
from fjsp_daemon.formats.tables.table import Kind


def as_shown(sheet: Sheet, kind: Kind, headings: Headings) -> Sheet:
    """An id keeps the zeros of its format, and a date shown with 00:00 is not its whole day."""
    holds = {at: COLUMNS[kind][key] for key, at in headings.known.items()}
    named = {at for at in holds if holds[at] in ("id", "name", "text")} | headings.others.keys()
    timed = {at for at in holds if holds[at] == "instant"}
    # Databases keep due dates in columns with a time, and then all of them are at midnight.
    due = headings.known.get("due")
    if due is not None and not any(
        ":" in row[due] and row[due][0].isdigit() for row in sheet.rows if row[due:]
    ):
        timed.remove(due)
    rows = list(sheet.rows)
    for row, column, text in sheet.shown:
        if column in (named if text.isdigit() else timed):
            rows[row] = [*rows[row][:column], text, *rows[row][column + 1 :]]
    return replace(sheet, rows=rows, shown=())
