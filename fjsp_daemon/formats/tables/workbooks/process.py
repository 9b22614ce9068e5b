"""Takes a workbook on standard input, and answers in JSON with its sheets or a refusal."""

import gc
import io
import json
import sys
from collections.abc import Sequence
from typing import Any

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from . import ods, xlsx
from .archive import checked_archive
from .marks import Marks
from .refusals import DAMAGED, PROTECTED, TOO_LARGE, Limits, Refused, beyond
from .values import shown_text, text_of


def main(arguments: Sequence[str]) -> None:
    limits = Limits(*map(int, arguments))
    _restrict(limits)
    gc.disable()
    try:
        answer = json.dumps({"sheets": _sheets(sys.stdin.buffer.read(), limits)}, separators=(",", ":"))
    except ImportError:
        raise
    except BaseException as error:  # A panic in calamine is no Exception.
        answer = json.dumps({"refusal": _reason(error)})
    sys.stdout.write(answer)


def _restrict(limits: Limits) -> None:
    if sys.platform == "linux":
        import resource

        wanted = {
            resource.RLIMIT_AS: limits.memory,
            resource.RLIMIT_CPU: limits.seconds,
            resource.RLIMIT_CORE: 0,
        }
        for kind, limit in wanted.items():
            given = [each for each in resource.getrlimit(kind) if each != resource.RLIM_INFINITY]
            resource.setrlimit(kind, (min([limit, *given]),) * 2)


def _reason(error: BaseException) -> Sequence[str]:
    if isinstance(error, Refused):
        return error.args
    if isinstance(error, PasswordError):
        return PROTECTED
    exhausted = isinstance(error, MemoryError) or any(
        word in str(error) for word in ("limit", "capacity", "pointer is null")
    )
    return TOO_LARGE if exhausted else DAMAGED


def _sheets(data: bytes, limits: Limits) -> list[dict[str, Any]]:
    book, marks = _opened(data, limits)
    sheets, cells, characters = [], 0, 0
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet, marked = book.get_sheet_by_name(about.name), marks.get(about.name, Marks())
        ends = [sheet.end or (0, 0), *(error[:2] for error in marked.errors)]
        height, width = (max(end[axis] for end in ends) + 1 for axis in (0, 1))
        merges = marked.merges + [(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
        merged_rows = sum(max(min(bottom, height) - top, 0) for top, _, bottom, _ in merges)
        cells += max(height * width, merged_rows)
        if cells > limits.cells:
            raise beyond(
                f"{limits.cells:,} cells, since sheet {about.name!r} reaches row {height:,}, column {width:,}"
            )
        rows, contents = _contents(sheet, marked)
        characters += sum(sum(map(len, row)) for row in rows)
        if characters > limits.characters:
            raise beyond(f"{limits.characters:,} characters")
        hidden = about.visible != SheetVisibleEnum.Visible
        sheets.append(
            {"name": about.name, "hidden": hidden, "rows": rows, "merges": merges, "errors": marked.errors}
            | contents
        )
    return sheets


def _contents(sheet: CalamineSheet, marked: Marks) -> tuple[list[list[str]], dict[str, object]]:
    """The texts, and what they do not tell of the values."""
    rows = [[] if row.count("") == len(row) else row for row in sheet.to_python(skip_empty_area=False)]
    numbers = {value for row in rows for value in row if type(value) is float}
    shown = [
        (row, column, text)
        for row, column, format in marked.formats
        if 0 <= row < len(rows)
        and column < len(rows[row])
        and (text := shown_text(rows[row][column], format))
    ]
    fractions = [text_of(number) for number in numbers if not number.is_integer()]
    spellings = set(fractions)
    look_alikes = [
        (at, column)
        for at, row in enumerate(rows if spellings else ())
        if not spellings.isdisjoint(row)
        for column, value in enumerate(row)
        if value in spellings
    ]
    contents: dict[str, object] = {"fractions": fractions, "look_alikes": look_alikes, "shown": shown}
    return [list(map(text_of, row)) for row in rows], contents


def _opened(data: bytes, limits: Limits) -> tuple[CalamineWorkbook, dict[str, Marks]]:
    """With what calamine does not tell, by sheet."""
    if not data.startswith(b"PK"):
        from . import xls

        in_turn = xls.marks(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return book, dict(zip(book.sheet_names, in_turn, strict=False))
    archive = checked_archive(data, limits)
    if "content.xml" in archive.namelist():
        try:
            return CalamineWorkbook.from_filelike(io.BytesIO(data)), ods.marks(archive, limits)
        except CalamineError:
            ods.check_size(archive, limits)  # calamine does not say when that is its reason.
            raise
    marks = xlsx.marks(archive)
    return CalamineWorkbook.from_filelike(io.BytesIO(data)), marks
