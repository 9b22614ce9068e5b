"""The tables in which a row is an entry: machines, resources, setups, downtime, pins and progress."""

from itertools import product

from fjsp_daemon.errors import quoted
from fjsp_daemon.formats.shop_model import ProgressEntry, ResourceEntry
from fjsp_daemon.formats.tables.entries.rows import Rows, section, split
from fjsp_daemon.formats.validation.normalising import as_keyword
from fjsp_daemon.formats.validation.shapes import model_shape
from fjsp_daemon.formats.validation.tree import Pairs, text_of

_MAX_CHANGES = 1000


def add_entries(root: Pairs, rows: Rows) -> None:
    entries = section(root, rows.kind, rows)
    renamed = {"machines": {"machine": "id"}, "resources": {"resource": "id"}}.get(rows.kind, {})
    keys = model_shape(ResourceEntry if rows.kind == "resources" else ProgressEntry).keys or {}
    keywords = [key for key in keys.values() if key.shape.keywords]
    for row in rows.distinct():
        entry = rows.entry(row, renamed)
        for key in keywords:
            if word := text_of(entry, key.name):
                entry[key.name] = as_keyword(word, key.shape)
        rows.entries[row] = rows.kind, len(entries)
        entries.add(entry, entry.line)


def add_setups(root: Pairs, rows: Rows) -> None:
    """A cell may list several machines or families. `*` is like an empty cell."""
    entries, first = section(root, "setups", rows), dict[tuple[str, ...], int]()
    for row in rows.distinct():
        named = [
            ["" if n == "*" else n for n in split(rows.text(row, key))] for key in ("machine", "from", "to")
        ]
        if len(named[0]) * len(named[1]) * len(named[2]) > _MAX_CHANGES:
            rows.fault(
                row, None, f"it lists more than {_MAX_CHANGES:,} changes", "Use a group, or fewer families."
            )
            continue
        for change in product(*named):
            if (earlier := first.setdefault(change, row)) == row:
                entry = rows.entry(row, {})
                for key, name in zip(("machine", "from", "to"), change, strict=True):
                    entry[key] = name
                    if not name:
                        del entry[key]
                entries.add(entry, entry.line)
            elif rows.text(row, "duration") != rows.text(earlier, "duration"):
                what = f"the change from {quoted(change[1])} to {quoted(change[2])} is given twice"
                rows.differs(row, rows.known["duration"], (rows, earlier), what)
