"""From a file's bytes to its text, however it was saved."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from fjsp_daemon.errors import BadValue, quoted, refusal
from fjsp_daemon.formats.code_pages import likelier_encoding
from fjsp_daemon.formats.limits import MAX_FILE_BYTES

DEFAULT_LEGACY_ENCODING = "cp1252"

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_STRAYS = re.compile("[\udc80-\udcff]+")
_SAVE_AS_TEXT = "Save it as plain text in UTF-8."


class DecodedText(NamedTuple):
    text: str
    """Its lines end in a line feed."""
    warnings: tuple[str, ...]


def read_bytes(path: Path) -> bytes:
    """A file named on the command line."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise refusal(str(path), None, f"cannot be read: {error.strerror}", "Check the path.") from error
    check_size(str(path), data)
    return data


def known_encoding(name: str) -> str:
    try:
        b"text".decode(name, "ignore")
    except (LookupError, ValueError):
        raise BadValue(
            f"the encoding {quoted(name)} is unknown", "Write cp1252, cp1250, gbk or the like."
        ) from None
    return name


def decode_text(name: str, data: bytes, *, legacy_encoding: str = DEFAULT_LEGACY_ENCODING) -> DecodedText:
    """Goes by a byte-order mark, then tries UTF-8, then the legacy encoding, with a warning."""
    check_size(name, data)
    warnings: tuple[str, ...] = ()
    if encoding := _marked_encoding(data) or _unmarked_utf16(data):
        text = _decode(name, data, encoding, _SAVE_AS_TEXT)
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text, warnings = _decode_legacy(name, data, legacy_encoding)
    return DecodedText(_with_plain_line_ends(name, text), warnings)


def decode_as(name: str, data: bytes, encoding: str) -> str:
    """For a file whose encoding is known."""
    return _with_plain_line_ends(name, _decode(name, data, encoding, "Check the encoding given for it."))


def check_size(name: str, data: bytes) -> None:
    if len(data) > MAX_FILE_BYTES:
        cause = f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB"
        raise refusal(name, None, cause, "Split it, or leave out finished jobs.")


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    """Our formats are mostly ASCII, which in UTF-16 leaves every other byte zero."""
    sample = data[:2000]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= len(sample) / 4 or min(even, odd) > len(sample) / 20:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _decode(name: str, data: bytes, encoding: str, mend: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise refusal(name, line, f"this is not text in {encoding}", mend) from error


def _decode_legacy(name: str, data: bytes, encoding: str) -> DecodedText:
    """A few legacy bytes pasted into a UTF-8 file must not garble all its other names."""
    mend = "Save it as UTF-8, or set legacy_encoding in the config."
    mixed = data.decode("utf-8", "surrogateescape")
    sound = mixed.encode("utf-8", "ignore")
    strays, letters = len(data) - len(sound), len(sound.decode()) - len(sound.decode("ascii", "ignore"))
    # In the double-byte encodings of East Asia, many pairs of bytes are valid UTF-8 by chance.
    if letters <= strays or len(b"\xe0\xe0".decode(encoding, "ignore")) != 2:
        likelier = likelier_encoding(data, encoding)
        if likelier:
            mend = f"It looks more like {likelier}. {mend}"
        advice = mend if likelier else f"If names look wrong: {mend}"
        warning = f"{name} is not UTF-8 and was read as {encoding}. {advice}"
        return DecodedText(_decode(name, data, encoding, mend), (warning,))
    line = _STRAYS.split(mixed, maxsplit=1)[0].count("\n") + 1
    text = _STRAYS.sub(
        lambda run: run[0].encode("utf-8", "surrogateescape").decode(encoding, "replace"), mixed
    )
    warning = f"{name}, line {line}: bytes that are not UTF-8 were read as {encoding}. Save it as UTF-8."
    return DecodedText(text, (warning,))


def _with_plain_line_ends(name: str, text: str) -> str:
    # Files joined end to end have marks in the middle; DOS tools end theirs with Ctrl-Z or padding.
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (position := text.find("\0")) >= 0:
        line = text.count("\n", 0, position) + 1
        raise refusal(name, line, "this is not a text file: it holds a zero byte", _SAVE_AS_TEXT)
    return text
