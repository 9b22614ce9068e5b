"""Why a workbook is not read."""

from typing import NamedTuple

_TRIM = "Delete stray cells far below or beside the tables, or split it."
TOO_LARGE = "the workbook is too large: it passes the limit of memory or time for reading one", _TRIM
DAMAGED = "this is not a whole workbook: it is cut off or damaged", "Copy or save it again."
PROTECTED = "the workbook is protected by a password", "Save it without one."
ENTITIES = "the workbook declares a DTD or XML entities", "Save it again from a spreadsheet program."


class Limits(NamedTuple):
    cells: int
    characters: int
    unpacked_bytes: int
    memory: int
    seconds: int


class Refused(Exception):
    """With a cause and a mend."""


def beyond(limit: str) -> Refused:
    return Refused(f"the workbook is too large: it passes the limit of {limit}", _TRIM)
