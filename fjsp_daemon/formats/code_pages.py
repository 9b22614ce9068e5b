"""A second opinion on the encoding of a file that is not UTF-8. It only goes into a warning."""

import codecs
import re

# Those that Windows, DOS and the old Mac OS save in. Among all that exist, a few names would fit dozens.
_USUAL = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("gb18030", "big5", "cp932", "cp949", "cp850", "cp852", "cp866", "mac-roman"),
)
_BETTER_KNOWN = {"gb18030": "gbk", "big5hkscs": "big5"}
_WORD = re.compile(rb"[A-Za-z@\[-`{-~\x80-\xff]+")
_SAMPLE_BYTES = 200_000
_FEWEST_BYTES = 3
_MARGIN = 1.2


def likelier_encoding(data: bytes, used: str) -> str | None:
    """None if the one that was used reads about as well as any."""
    import chardet

    # Figures and English headings would drown the few words that tell.
    start = max(next(re.finditer(rb"[\x80-\xff]|$", data)).start() - 100, 0)
    words = dict.fromkeys(
        word for word in _WORD.findall(data[start : start + _SAMPLE_BYTES]) if not word.isascii()
    )
    sample = b" ".join(words)
    if sum(byte > 0x7F for byte in sample) < _FEWEST_BYTES:
        return None
    guesses = chardet.detect_all(sample, ignore_threshold=True, include_encodings=_USUAL, compat_names=False)
    scores = {
        codecs.lookup(each["encoding"]).name: each["confidence"] for each in guesses if each["encoding"]
    }
    if not scores:
        return None
    best, as_used = max(scores, key=scores.__getitem__), sample.decode(used, "replace")
    alike = [score for name, score in scores.items() if sample.decode(name, "replace") == as_used]
    if scores[best] <= _MARGIN * max(alike, default=0):
        return None
    return _BETTER_KNOWN.get(best, best)
