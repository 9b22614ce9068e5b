"""The merged cells, error cells and number formats of an ods workbook."""

import re
from collections.abc import Iterator, Sized
from xml.etree import ElementTree
from zipfile import ZipFile

from .marks import Format, Marks
from .refusals import Limits, beyond

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SUSPECT = re.compile(rb"rows-spanned|:formula=|<text:p>0\d+<|0:00|12:00")
_PADDED = re.compile(r"0\d{1,29}")


def marks(archive: ZipFile, limits: Limits) -> dict[str, Marks]:
    """By sheet."""
    found: dict[str, Marks] = {}
    if not _SUSPECT.search(archive.read("content.xml")):
        return found
    sheet, row = Marks(), 0
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag == f"{_TABLE}table-row":
                rows = _count(element, "rows-repeated")
                for columns, cell in _cells(element):
                    _note(sheet, range(row, row + rows), columns, cell, limits)
                row += rows
                element.clear()
            elif element.tag == f"{_TABLE}table":
                found[element.get(f"{_TABLE}name", "")], sheet, row = sheet, Marks(), 0
    return found


def check_size(archive: ZipFile, limits: Limits) -> None:
    """A few bytes can repeat a cell billions of times."""
    height = width = 0
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag == f"{_TABLE}table-row":
                filled = [columns.stop for columns, cell in _cells(element) if cell.get(_TYPE)]
                height, width = height + _count(element, "rows-repeated"), max([width, *filled])
                if filled and height * width > limits.cells:
                    raise beyond(f"{limits.cells:,} cells")
                element.clear()
            elif element.tag == f"{_TABLE}table":
                height = width = 0


def _cells(row: ElementTree.Element) -> Iterator[tuple[range, ElementTree.Element]]:
    columns = range(0)
    for cell in row:
        columns = range(columns.stop, columns.stop + _count(cell, "columns-repeated"))
        yield columns, cell


def _note(sheet: Marks, rows: range, columns: range, cell: ElementTree.Element, limits: Limits) -> None:
    height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
    if height * width > 1:
        sheet.merges.append((rows[0], columns[0], rows[0] + height - 1, columns[0] + width - 1))
    if shown := _format(cell):
        _check_room(sheet.formats, rows, columns, limits)
        sheet.formats += [(row, column, shown) for row in rows for column in columns]
    if cell.get(_CALC_TYPE) == "error":
        text = "".join(cell.itertext()).strip()
        text = text if text.startswith("#") else "#ERROR!"
    elif cell.get(f"{_TABLE}formula") and not cell.get(_TYPE) and not len(cell):
        text = ""
    else:
        return
    _check_room(sheet.errors, rows, columns, limits)
    sheet.errors += [(row, column, text) for row in rows for column in columns]


def _format(cell: ElementTree.Element) -> Format | None:
    """The file holds each cell's text as it is shown."""
    kind, text = cell.get(_TYPE), cell.findtext(_PARAGRAPH, "")
    if kind == "float" and _PADDED.fullmatch(text):
        return Format(digits=len(text))
    return Format(shows_time=True) if kind == "date" and ":" in text else None


def _check_room(noted: Sized, rows: range, columns: range, limits: Limits) -> None:
    if len(noted) + len(rows) * len(columns) > limits.cells:
        raise beyond(f"{limits.cells:,} cells")


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
