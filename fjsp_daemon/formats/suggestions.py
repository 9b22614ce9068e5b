"""What a mistyped word was probably meant to be."""

import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

from fjsp_daemon.errors import MAX_QUOTED_LENGTH, quoted


def closest(word: str, known: Iterable[str]) -> str | None:
    if len(word) > MAX_QUOTED_LENGTH:
        return None
    spellings = {name.lower(): name for name in known}
    word = word.lower()
    # Two swapped letters leave too little of a short word for difflib.
    matches = get_close_matches(word, spellings, n=1, cutoff=0.75) or [
        spelling for spelling in spellings if len(spelling) == len(word) and sorted(spelling) == sorted(word)
    ]
    return spellings[matches[0]] if matches else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A question to put in a mend, or nothing."""
    names = list(known)
    composed = unicodedata.normalize("NFC", word)
    if (
        not composed.isascii()
        and word not in names
        and composed in (unicodedata.normalize("NFC", n) for n in names)
    ):
        return (
            "One that is known looks the same, but its accents are stored another way (Unicode NFC and NFD)."
        )
    match = closest(word, names)
    return "" if match is None else f"Did you mean {quoted(match)}?"
