"""Turns whatever a file system allows in a name into text that can be stored, shown and used as a name."""

import hashlib
import os
import unicodedata
from typing import Literal

MAIN_SHOP = "main"
SHOP_SUFFIXES = (".yaml", ".yml", ".json", ".csv", ".tsv", ".xlsx", ".xls", ".ods")
FJS_SUFFIXES = (".fjs", ".txt")
SCRATCH_SUFFIXES = (".tmp", ".part", ".bak", ".swp", ".orig", "~")
MAX_NAME_BYTES = 255 - len(".txt")
"""A rejection notice is named after its file."""
UNPRINTABLE = {"Cc", "Cs", "Zl", "Zp"}


def kind_of(name: str) -> Literal["shop", "fjs", "other"]:
    lower = name.lower()
    if lower.endswith(SHOP_SUFFIXES):
        return "shop"
    return "fjs" if lower.endswith(FJS_SUFFIXES) else "other"


def is_scratch(name: str) -> bool:
    """Dotfiles, editors' backups and locks, and copies that are still under way."""
    autosave = name.startswith("#") and name.endswith("#")
    return autosave or name.startswith((".", "~$")) or name.lower().endswith(SCRATCH_SUFFIXES)


def safe_name(name: str) -> str:
    """The name itself, but for control characters, bytes that are not UTF-8, and excess length."""
    raw = os.fsencode(name)
    text = "".join(map(_printable, raw.decode("utf-8", "surrogateescape")))
    if len(text.encode()) <= MAX_NAME_BYTES:
        return text
    # The digest keeps two long names apart, and the tail keeps the extension.
    head = text.encode()[:200].decode(errors="ignore")
    return f"{head}~{hashlib.sha256(raw).hexdigest()[:12]}~{text[-8:]}"


def _printable(character: str) -> str:
    if unicodedata.category(character) not in UNPRINTABLE:
        return character
    return "".join(f"%{byte:02X}" for byte in character.encode("utf-8", "surrogateescape"))
