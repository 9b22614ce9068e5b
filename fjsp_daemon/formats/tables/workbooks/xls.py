"""The error cells of an xls workbook, and whether all of its sheets are there."""

import io
from collections.abc import Iterator
from struct import unpack_from

import olefile

from .refusals import DAMAGED, PROTECTED, ErrorCell, Refused

# The types of records, and the codes of errors, in the binary format of Excel 97.
_BEGIN, _END, _SHEET, _PASSWORD, _FORMULA, _BOOLEAN_OR_ERROR = 0x809, 0x0A, 0x85, 0x2F, 0x06, 0x205
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def error_cells(data: bytes) -> list[list[ErrorCell]]:
    """For each sheet in turn."""
    with olefile.OleFileIO(io.BytesIO(data)) as container:
        if container.exists("EncryptedPackage"):
            raise Refused(*PROTECTED)
        name = "Workbook" if container.exists("Workbook") else "Book"
        stream = container.openstream(name).read()
        if len(stream) < container.get_size(name):
            raise Refused(*DAMAGED)
    starts = [unpack_from("<I", body)[0] for kind, body in _records(stream, 0) if kind == _SHEET]
    return [list(_errors(stream, start)) for start in starts]


def _errors(stream: bytes, start: int) -> Iterator[ErrorCell]:
    for kind, body in _records(stream, start):
        if kind == _BOOLEAN_OR_ERROR and body[7]:
            code = body[6]
        elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
            code = body[8]
        else:
            continue
        row, column = unpack_from("<HH", body)
        yield row, column, _ERRORS.get(code, "#ERROR!")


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
