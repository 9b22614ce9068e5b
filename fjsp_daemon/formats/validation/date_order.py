"""Rewrites a shop file's dates like 03/04/2026 as ISO 8601, so that a stored file keeps its meaning."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, Literal, cast

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.validation.locations import Problem
from fjsp_daemon.formats.validation.tree import Items, KeyPath, Pairs, entries_of, text_of

DateOrder = Literal["dmy", "mdy"]

_YEAR = r"(\d{4}|\d\d)(?![\d.:/-])"
_IN_FIGURES = re.compile(rf"\s*(\d\d?)([/.-])(\d\d?)\2{_YEAR}(.*)", re.ASCII | re.DOTALL)
_SHORT_YEAR = re.compile(r"\s*(\d\d?-[a-z]{3}-)(\d\d)(?![\d:])(.*)", re.ASCII | re.DOTALL | re.IGNORECASE)
_INSTANTS = {
    "jobs": ("release", "due"),
    "job_rows": ("release", "due"),
    "downtime": ("from", "to"),
    "pins": ("start",),
    "progress": ("start", "end"),
}


class _Ambiguous(BadValue):
    def __init__(self, date: str, stand_in: str) -> None:
        super().__init__(
            f"{quoted(date)} is ambiguous: the day or the month may come first",
            "Write the year first, like 2026-04-03, or give the shop the setting date_order: dmy or mdy.",
        )
        self.stand_in = stand_in


def settle_dates(root: Pairs, of_shop: DateOrder | None) -> tuple[list[Problem], list[Problem]]:
    """The dates that are wrong, and those that wait for a `date_order`. The file's own beats the shop's."""
    own = text_of(root, "date_order")
    order, borrowed = own if own in ("dmy", "mdy") else of_shop, False
    wrong: list[Problem] = []
    waiting: list[Problem] = []

    def settled(text: str, path: KeyPath) -> str:
        nonlocal borrowed
        try:
            result = _settled(text, order)
        except _Ambiguous as error:
            waiting.append(Problem(path, error.cause, error.mend))
            result = error.stand_in  # So that the rest of the entry is still checked.
        except BadValue as error:
            wrong.append(Problem(path, error.cause, error.mend))
            borrowed, result = True, text
        borrowed |= result != text and not _SHORT_YEAR.match(text)
        return result

    for path, node, key in _dates(root):
        if isinstance(node, Pairs | Items) and (step := node.step(key)) and isinstance(step.node, str):
            cast(Any, node)[key] = settled(step.node, (*path, key))
    for at, calendar in enumerate(entries_of(root, "calendars")):
        if isinstance(calendar, Pairs) and isinstance(given := calendar.get("dates"), Pairs):
            days = calendar["dates"] = Pairs(given.line)
            for day, shifts in given.items():
                count = len(waiting), len(wrong)
                written = settled(day, ("calendars", at, "dates", day))
                # A fault must still find its key, and two spellings of one day must both stay.
                keep = count != (len(waiting), len(wrong)) or written in days or written in given
                days.add(day if keep else written, shifts, given.lines[day])
    if borrowed and own is None:
        root.add("dates_read_as", order or "unknown", root.line)
    return wrong, waiting


def _dates(root: Pairs) -> Iterator[tuple[KeyPath, object, str | int]]:
    """Where one may stand: a list or a mapping after its path, and a key in it."""
    yield from (((), root, key) for key in ("now", "exported"))
    for section, keys in _INSTANTS.items():
        for at, entry in enumerate(entries_of(root, section)):
            yield from (((section, at), entry, key) for key in keys)
            for position, step in enumerate(entries_of(entry, "operations")):
                if isinstance(step, Pairs) and "release" in step:
                    yield (section, at, "operations", position), step, "release"
    for at, calendar in enumerate(entries_of(root, "calendars")):
        closed = entries_of(calendar, "closed")
        for position, days in enumerate(closed):
            yield ("calendars", at, "closed"), closed, position
            yield from ((("calendars", at, "closed", position), days, key) for key in ("from", "to"))


@lru_cache(maxsize=4096)
def _settled(text: str, order: str | None) -> str:
    if named := _SHORT_YEAR.fullmatch(text):
        return f"{named[1]}20{named[2]}{named[3]}"
    if not (match := _IN_FIGURES.fullmatch(text)):
        return text
    first, mark, second, year, rest = int(match[1]), match[2], int(match[3]), match[4], match[5]
    date, short = text.removesuffix(rest).strip(), len(year) == 2
    if mark == "." and not short:
        return text
    day, month = (second, first) if order == "mdy" and mark != "." else (first, second)
    written = f"{'20' if short else ''}{year}-{month:02}-{day:02}{rest}"
    if order is None:
        if short or (first != second and 1 <= first <= 12 and 1 <= second <= 12):
            raise _Ambiguous(date, written if month <= 12 else f"20{year}-{day:02}-{month:02}{rest}")
        return text
    if month > 12:
        raise BadValue(f"{quoted(date)} does not fit date_order {order}", "Correct the date or the setting.")
    return written
