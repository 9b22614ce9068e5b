"""The error cells and number formats of an xls workbook, and whether all of its sheets are there."""

import io
from collections.abc import Iterator
from struct import unpack_from

import olefile

from .marks import DATE_AND_TIME, Format, Marks, format_of
from .refusals import DAMAGED, PROTECTED, Refused

# The types of records, and the codes of errors, in the binary format of Excel 97.
_BEGIN, _END, _SHEET, _PASSWORD, _FORMULA, _BOOLEAN_OR_ERROR = 0x809, 0x0A, 0x85, 0x2F, 0x06, 0x205
_FORMAT, _STYLE, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS = 0x41E, 0xE0, 0x203, 0x27E, 0xBD
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def marks(data: bytes) -> list[Marks]:
    """For each sheet in turn."""
    with olefile.OleFileIO(io.BytesIO(data)) as container:
        if container.exists("EncryptedPackage"):
            raise Refused(*PROTECTED)
        name = "Workbook" if container.exists("Workbook") else "Book"
        stream = container.openstream(name).read()
        if len(stream) < container.get_size(name):
            raise Refused(*DAMAGED)
    starts = [unpack_from("<I", body)[0] for kind, body in _records(stream, 0) if kind == _SHEET]
    styles = _styles(stream) if name == "Workbook" else {}  # Excel 95 stores its formats otherwise.
    return [_sheet_marks(stream, start, styles) for start in starts]


def _styles(stream: bytes) -> dict[int, Format]:
    """By the number that cells give."""
    formats: dict[int, Format | None] = {DATE_AND_TIME: Format(shows_time=True)}
    used = []
    for kind, body in _records(stream, 0):
        if kind == _FORMAT and len(body) > 5:
            code = body[5:].decode("utf-16-le" if body[4] & 1 else "latin-1", "replace")
            formats[unpack_from("<H", body)[0]] = format_of(code)
        elif kind == _STYLE:
            used.append(unpack_from("<H", body, 2)[0])
    return {number: found for number, each in enumerate(used) if (found := formats.get(each))}


def _sheet_marks(stream: bytes, start: int, styles: dict[int, Format]) -> Marks:
    found = Marks()
    for kind, body in _records(stream, start):
        if kind not in (_BOOLEAN_OR_ERROR, _FORMULA, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS):
            continue
        row, column = unpack_from("<HH", body)
        if kind == _BOOLEAN_OR_ERROR and body[7]:
            found.errors.append((row, column, _ERRORS.get(body[6], "#ERROR!")))
        elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
            found.errors.append((row, column, _ERRORS.get(body[8], "#ERROR!")))
        else:
            for offset in range((len(body) - 6) // 6 if kind == _SHORT_NUMBERS else 1):
                if style := styles.get(unpack_from("<H", body, 4 + 6 * offset)[0]):
                    found.formats.append((row, column + offset, style))
    return found


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Up to the end of the part that begins here. A chart is a part within its sheet's."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        if kind == _PASSWORD:
            raise Refused(*PROTECTED)
        depth += (kind == _BEGIN) - (kind == _END)
        if kind == _END and depth == 0:
            return
        if depth <= 0 or kind == 0:  # A copy that is under way may have zeros for what is to come.
            break
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size
    raise Refused(*DAMAGED)
