"""What spreadsheets do to values, undone or refused before the values are read."""

import re
from collections.abc import Iterable
from decimal import ROUND_DOWN, Context, Decimal
from typing import Literal

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.tables.cells import ERROR_VALUES, NO_STORED_VALUE
from fjsp_daemon.formats.tables.columns import Holds

DecimalMark = Literal[",", ".", ""]

_LOST_DIGITS = re.compile(r"\d(?:[.,]\d+)?[eE]\+(?:1[1-9]|[2-9]\d)", re.ASCII)
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_WITH_DECIMALS = re.compile(r"(?:\d*|\d{1,3}(?:[.,' ]\d{3})+)([.,])\d+ ?[a-z%]*", re.ASCII)
_GROUPS_ONLY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})+", re.ASCII)
_LONG_FRACTION = re.compile(r"\d+[.,]\d{9,}(?:[eE]-\d\d?)?", re.ASCII)
_BARE = re.compile(r"[\d.,]+(?:[eE]-\d\d?)?", re.ASCII)
_NOTHING = frozenset(("NULL", "null", "Null", "\\N"))
_DIGITS = 12


def decimal_mark(values: Iterable[str]) -> DecimalMark:
    """The one that a file's numbers prove, like `2,5` or `0.750`. Nothing if they show both or neither."""
    marks = set()
    for value in values:
        if grouped := _GROUPS_ONLY.fullmatch(value):
            marks.add("," if grouped[1] == "." else ".")
        elif not _EITHER.fullmatch(value) and (match := _WITH_DECIMALS.fullmatch(value)):
            marks.add(match[1])
    return "," if marks == {","} else "." if marks == {"."} else ""


def may_be_thousands(text: str) -> bool:
    return "." in text and bool(_EITHER.fullmatch(text))


def respelled(text: str, holds: Holds, mark: DecimalMark, unit: str = "") -> str:
    if text[0] == "#" and holds != "text":
        _refuse_error(text)
    if holds in ("id", "name") and "+" in text and _LOST_DIGITS.fullmatch(text):
        cause = f"{quoted(text)} is a long number whose last digits a spreadsheet has dropped"
        raise BadValue(cause, "Format the column as text, and enter or export the ids again.")
    if text == NO_STORED_VALUE or (text in _NOTHING and holds not in ("id", "text")):
        return ""
    if holds not in ("number", "duration", "instant"):
        return text
    if text in ("-", "–"):
        return ""
    if either := _EITHER.fullmatch(text):
        if mark:
            text = text.replace(either[1], "." if either[1] == mark else "")
        elif either[1] == ",":
            return text  # The reader of numbers refuses it as ambiguous.
    elif len(text) > 10 and _LONG_FRACTION.fullmatch(text):
        text = _without_noise(text)
    if unit and _BARE.fullmatch(text):
        return (
            f"{Decimal(text.replace(',', '.')):f}" if re.fullmatch(r"\d+\.?\d*[eE].*", text) else text
        ) + unit
    return text


def _refuse_error(text: str) -> None:
    if text == NO_STORED_VALUE:
        cause = "the cell has a formula, but no stored result"
        raise BadValue(cause, "Open the workbook in a spreadsheet program and save it, or write the value.")
    if text in ERROR_VALUES:
        raise BadValue(f"the cell holds the error {quoted(text)}", "Correct its formula, or write the value.")


def _without_noise(text: str) -> str:
    """Times are rounded up, so three times 0.666666666666667 must not come to a hair over 2."""
    exact = Decimal(text.replace(",", "."))
    nearest = Context(_DIGITS).create_decimal(exact).normalize()
    if len(nearest.as_tuple().digits) > _DIGITS - 3:
        nearest = Context(_DIGITS, ROUND_DOWN).create_decimal(exact)
    return f"{nearest:f}"
