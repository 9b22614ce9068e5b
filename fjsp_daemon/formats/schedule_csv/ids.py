"""Finds the shop's ids in a schedule's cells, which a spreadsheet may have rewritten."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.schedule_csv.rows import LIST_SEPARATOR
from fjsp_daemon.formats.schedule_csv.writer import original_text

KEPT_DIGITS = 15
"""A spreadsheet turns any further digits of a number into zeros."""
LOST_DIGITS_MEND = "Write the id in full. In a spreadsheet, import this column as text."

_NUMBER = re.compile(r"[+-]?\d{1,400}(?:[.,]\d{1,400})?(?:e[+-]?\d{1,3})?", re.ASCII | re.IGNORECASE)
_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?e\+\d{2,3}", re.ASCII | re.IGNORECASE)


class IdMatcher:
    def __init__(self, ids: Iterable[str] = (), *, digits_kept: bool = False) -> None:
        """`digits_kept`: the file is known not to have had its long numbers cut off."""
        self._ids = set(ids)
        self._digits_kept = digits_kept

    def find(self, cell: str) -> str:
        """The id that the cell stands for. If that is unknown or in doubt, the cell's own text.

        Raises BadValue if the cell may have lost digits, and so could be matched to the wrong id.
        """
        text = original_text(cell)
        exact = next((spelling for spelling in (text, cell) if spelling in self._ids), None)
        scientific = bool(_SCIENTIFIC.fullmatch(text.strip()))
        if exact is not None and (scientific or self._digits_kept or len(text) <= KEPT_DIGITS):
            return exact
        value = _likeness(text)
        if self._ids and isinstance(value, Decimal) and (scientific or self._may_be_cut_off(value)):
            return self._only_origin(text, value, scientific)
        return exact or self._by_likeness.get(value) or text

    def find_all(self, cell: str) -> tuple[str, ...]:
        """The ids in a list. An id may itself hold the separator, and other tools use commas."""
        pieces, found = original_text(cell).split(LIST_SEPARATOR), list[str]()
        while pieces:
            counts = range(min(len(pieces), self._most_pieces), 1, -1)
            count = next((n for n in counts if LIST_SEPARATOR.join(pieces[:n]) in self._ids), 1)
            piece, pieces = LIST_SEPARATOR.join(pieces[:count]), pieces[count:]
            if piece in self._ids:
                found.append(piece)
            elif piece.strip():
                whole = self.find(piece.strip())
                parts = [self.find(part.strip()) for part in re.split("[,;]", piece) if part.strip()]
                found += parts if whole not in self._ids and self._ids.issuperset(parts) else [whole]
        return tuple(found)

    @cached_property
    def _most_pieces(self) -> int:
        return 1 + max((known.count(LIST_SEPARATOR) for known in self._ids), default=0)

    def _may_be_cut_off(self, value: Decimal) -> bool:
        digits = value.as_tuple().digits
        return not self._digits_kept and len(digits) > KEPT_DIGITS and not any(digits[KEPT_DIGITS:])

    def _only_origin(self, text: str, value: Decimal, scientific: bool) -> str:
        shown = min(len(value.as_tuple().digits), KEPT_DIGITS)
        step = Fraction(10) ** (value.adjusted() + 1 - shown)
        numbers, ids = self._in_order
        # Digits that are not shown were rounded, and those past the fifteenth rounded or cut off.
        first = bisect_left(numbers, Fraction(value) - step / 2)
        if shown == KEPT_DIGITS:
            last = bisect_left(numbers, Fraction(value) + step)
        else:
            last = bisect_right(numbers, Fraction(value) + step / 2)
        origins = ids[first:last]
        if len(origins) == 1:
            return origins[0]
        if not (origins or scientific):
            return text
        named = " or ".join(map(quoted, origins[:3])) + (" or others" if len(origins) > 3 else "")
        which = f"could be {named}" if origins else "fits no id of the shop"
        raise BadValue(
            f"the id {quoted(text)} may have lost digits in a spreadsheet, and {which}", LOST_DIGITS_MEND
        )

    @cached_property
    def _in_order(self) -> tuple[list[Fraction], list[str]]:
        """The ids that are numbers, and their values."""
        values = ((_likeness(known), known) for known in self._ids)
        pairs = sorted((Fraction(value), known) for value, known in values if isinstance(value, Decimal))
        return [value for value, _ in pairs], [known for _, known in pairs]

    @cached_property
    def _by_likeness(self) -> dict[Decimal | str, str | None]:
        alike: dict[Decimal | str, str | None] = {}
        for known in self._ids:
            likeness = _likeness(known)
            alike[likeness] = None if likeness in alike else known
        return alike


def proves_digits_kept(cell: str) -> bool:
    """Whether the cell is a number that no spreadsheet would have left whole."""
    value = _likeness(cell) if len(cell) > KEPT_DIGITS else cell
    return isinstance(value, Decimal) and any(value.as_tuple().digits[KEPT_DIGITS:])


def may_have_lost_digits(cell: str) -> bool:
    long_number = len(cell) > KEPT_DIGITS and isinstance(_likeness(cell), Decimal)
    return bool(_SCIENTIFIC.fullmatch(cell.strip())) or (long_number and not proves_digits_kept(cell))


def _likeness(text: str) -> Decimal | str:
    """What Excel keeps of an id: it saves 0010 as 10, 1.10 as 1.1, and true as TRUE."""
    text = " ".join(text.split())
    if _NUMBER.fullmatch(text):
        return Decimal(text.replace(",", "."))
    return text.lower() if text.lower() in ("true", "false") else text
