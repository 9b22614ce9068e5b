"""The merged cells and error cells of an ods workbook."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile

from .refusals import ErrorCell, Limits, beyond

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SUSPECT = re.compile(rb"rows-spanned|:formula=")


@dataclass
class Marks:
    merges: list[tuple[int, int, int, int]] = field(default_factory=list)
    errors: list[ErrorCell] = field(default_factory=list)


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
    if cell.get(_CALC_TYPE) == "error":
        text = "".join(cell.itertext()).strip()
        text = text if text.startswith("#") else "#ERROR!"
    elif cell.get(f"{_TABLE}formula") and not cell.get(_TYPE) and not len(cell):
        text = ""
    else:
        return
    if len(sheet.errors) + len(rows) * len(columns) > limits.cells:
        raise beyond(f"{limits.cells:,} cells")
    sheet.errors += [(row, column, text) for row in rows for column in columns]


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
