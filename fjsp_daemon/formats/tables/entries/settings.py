"""The table `settings`."""

from collections.abc import Iterator
from functools import cache

from fjsp_daemon.errors import quoted
from fjsp_daemon.formats.shop_model import ShopDocument
from fjsp_daemon.formats.suggestions import did_you_mean
from fjsp_daemon.formats.tables.columns import plain
from fjsp_daemon.formats.tables.entries.rows import Rows, list_of, section, split
from fjsp_daemon.formats.validation.normalising import UnknownKey, as_keyword
from fjsp_daemon.formats.validation.shapes import Key, model_shape
from fjsp_daemon.formats.validation.tree import Node, Pairs


@cache
def setting_keys() -> dict[str, Key]:
    """By their plain spellings."""
    keys = (model_shape(ShopDocument).keys or {}).values()
    return {plain(key.name): key for key in keys if not (key.shape.items and key.shape.items.keys)}


def add_settings(root: Pairs, rows: Rows) -> None:
    first: dict[str, int] = {}
    for row in rows.distinct():
        key, text = setting_keys().get(plain(rows.text(row, "key"))), rows.text(row, "value")
        line = rows.line(row, rows.known["value"])
        if key is None or not text or ("settings", key.name) in rows.unread:
            continue
        if key.name == "cancel":
            for name in split(text):
                section(root, "cancel", rows).add(name, line)
        elif (earlier := first.setdefault(key.name, row)) == row:
            root.add(key.name, _value(key, text, line), line)
        elif text != rows.text(earlier, "value"):
            rows.differs(row, rows.known["value"], (rows, earlier), f"{quoted(key.name)} is given twice")


def _value(key: Key, text: str, line: int) -> Node:
    if key.name == "snapshot" and "|" in text:
        return list_of([as_keyword(kind, key.shape) for kind in split(text)], line)
    if key.name == "withdrawal_limit" and text == "1":
        return "100%"  # A workbook's cell holds 1 where it shows that.
    return as_keyword(text, key.shape)


def unknown_settings(rows: Rows) -> Iterator[UnknownKey]:
    names = [key.name for key in setting_keys().values()]
    for row in rows.distinct():
        if plain(text := rows.text(row, "key")) not in setting_keys() and rows.text(row, "value"):
            mend = (row < 100 and did_you_mean(text, names)) or f"The keys are: {', '.join(names)}."
            yield UnknownKey(text, rows.line(row, rows.known["key"]), None, mend)
