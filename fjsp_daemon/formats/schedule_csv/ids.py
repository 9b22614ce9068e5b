"""Finds the shop's ids in a schedule's cells, which a spreadsheet may have rewritten."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property

from fjsp_daemon.formats.schedule_csv.writer import original_text

_NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d+)?(?:e[+-]?\d{1,3})?", re.ASCII | re.IGNORECASE)


class IdMatcher:
    def __init__(self, ids: Iterable[str] = ()) -> None:
        self._ids = set(ids)

    def find(self, cell: str) -> str:
        """The id that the cell stands for. If that is unknown or in doubt, the cell's own text."""
        text = original_text(cell)
        for spelling in (text, cell):
            if spelling in self._ids:
                return spelling
        return self._by_likeness.get(_likeness(text)) or text

    @cached_property
    def _by_likeness(self) -> dict[Decimal | str, str | None]:
        alike: dict[Decimal | str, str | None] = {}
        for known in self._ids:
            likeness = _likeness(known)
            alike[likeness] = None if likeness in alike else known
        return alike


def _likeness(text: str) -> Decimal | str:
    """What Excel keeps of an id: it saves 0010 as 10, 1.10 as 1.1, and true as TRUE."""
    text = " ".join(text.split())
    if _NUMBER.fullmatch(text):
        return Decimal(text.replace(",", "."))
    return text.lower() if text.lower() in ("true", "false") else text
