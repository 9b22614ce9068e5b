"""The cells of an xlsx workbook that hold an error, or a formula without a result."""

import re
from xml.etree import ElementTree
from zipfile import ZipFile

from .refusals import ErrorCell

_SUSPECT = re.compile(rb"""t=["']e["']|[<:]f[ >/]""")
_SOUND_FORMULA = re.compile(rb"<f\b[^>]*(?:/>|>[^<]*</f>)<v>[^<]")
_REFERENCE = re.compile(r"([A-Z]+)(\d+)")


def error_cells(archive: ZipFile) -> dict[str, list[ErrorCell]]:
    """By sheet."""
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    relations = ElementTree.fromstring(archive.read(parts["xl/_rels/workbook.xml.rels"]))
    targets = {each.get("Id"): each.get("Target", "").lower() for each in relations}
    found = {}
    for sheet in ElementTree.fromstring(archive.read(parts["xl/workbook.xml"])).iterfind(".//{*}sheet"):
        target = next((targets[value] for key, value in sheet.items() if key.endswith("}id")), "")
        part = parts.get("xl/" + target.removeprefix("/").removeprefix("xl/"))
        # Parsing a large sheet in Python takes seconds, and most need none.
        if part and _is_suspect(archive.read(part)):
            found[sheet.get("name", "")] = _errors_in(archive, part)
    return found


def _is_suspect(xml: bytes) -> bool:
    marks = (b't="e"', b"t='e'", b"<f>", b"<f ", b"<f/", b":f>", b":f ")
    return any(mark in xml for mark in marks) and bool(_SUSPECT.search(_SOUND_FORMULA.sub(b"", xml)))


def _errors_in(archive: ZipFile, part: str) -> list[ErrorCell]:
    found, row = [], 0
    with archive.open(part) as stream:
        for _, element in ElementTree.iterparse(stream):
            if not element.tag.endswith("}row"):
                continue
            row, column = int(element.get("r") or row + 1), 0
            space = element.tag.removesuffix("row")
            for cell in element:
                reference = _REFERENCE.fullmatch(cell.get("r", ""))
                column = _column_number(reference[1]) if reference else column + 1
                kind, value = cell.get("t"), cell.findtext(f"{space}v")
                if kind == "e":
                    found.append((row - 1, column - 1, value or "#ERROR!"))
                elif not value and cell.find(f"{space}f") is not None and (value is None or kind != "str"):
                    found.append((row - 1, column - 1, ""))
            element.clear()
    return found


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number
