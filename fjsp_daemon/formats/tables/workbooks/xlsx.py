"""The error cells, formulas without a result and number formats of an xlsx workbook."""

import re
from collections.abc import Iterator, Mapping
from xml.etree import ElementTree
from zipfile import ZipFile

from .marks import DATE_AND_TIME, ErrorCell, Format, Marks, format_of

_SUSPECT = re.compile(rb"""t=["']e["']|[<:]f[ >/]""")
_SOUND_FORMULA = re.compile(rb"<f\b[^>]*(?:/>|>[^<]*</f>)<v>[^<]")
_REFERENCE = re.compile(r"([A-Z]+)(\d+)")
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)""")


def marks(archive: ZipFile) -> dict[str, Marks]:
    """By sheet."""
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    relations = ElementTree.fromstring(archive.read(parts["xl/_rels/workbook.xml.rels"]))
    targets = {each.get("Id"): each.get("Target", "").lower() for each in relations}
    styles = _styles(archive.read(parts["xl/styles.xml"])) if "xl/styles.xml" in parts else {}
    found = {}
    for sheet in ElementTree.fromstring(archive.read(parts["xl/workbook.xml"])).iterfind(".//{*}sheet"):
        target = next((targets[value] for key, value in sheet.items() if key.endswith("}id")), "")
        part = parts.get("xl/" + target.removeprefix("/").removeprefix("xl/"))
        if part:
            xml = archive.read(part)
            # Parsing a large sheet in Python takes seconds, and most need none.
            errors = _errors_in(archive, part) if _is_suspect(xml) else []
            found[sheet.get("name", "")] = Marks(errors=errors, formats=list(_formatted(xml, styles)))
    return found


def _styles(xml: bytes) -> dict[bytes, Format]:
    """By the number that cells give as `s`."""
    root = ElementTree.fromstring(xml)
    formats: dict[str | None, Format | None] = {str(DATE_AND_TIME): Format(shows_time=True)}
    for each in root.iterfind("{*}numFmts/{*}numFmt"):
        formats[each.get("numFmtId")] = format_of(each.get("formatCode", ""))
    used = (formats.get(style.get("numFmtId")) for style in root.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % number: each for number, each in enumerate(used) if each}


def _formatted(xml: bytes, styles: Mapping[bytes, Format]) -> Iterator[tuple[int, int, Format]]:
    for style in re.finditer(rb""" s=["'](\d+)["'][^>/]{0,200}>""", xml) if styles else ():
        if style[1] in styles:
            start = xml.rfind(b"<", max(style.start() - 200, 0), style.start())
            if start >= 0 and (cell := _CELL.match(xml, start, style.end())):
                yield int(cell[2]) - 1, _column_number(cell[1].decode()) - 1, styles[style[1]]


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
