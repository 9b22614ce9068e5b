"""A shop file with only some of its keys and entries. What remains keeps its lines."""

from collections.abc import Callable, Collection

from fjsp_daemon.errors import EntryPlace
from fjsp_daemon.formats.shop_file import ShopFile
from fjsp_daemon.formats.shop_model import ShopDocument
from fjsp_daemon.formats.validation.places import PLACES
from fjsp_daemon.formats.validation.tree import Items, Pairs, pack_tree

ENTRY_LISTS = ("jobs", "job_rows", "progress", "pins", "downtime")
"""Those whose entries can be left out one by one."""


def with_entries(
    root: Pairs, keep: Callable[[EntryPlace], bool], keys: Collection[str] | None = None
) -> Pairs:
    """With `keys`, nothing else remains beside the entries."""
    excerpt = Pairs(root.line)
    for key, value in root.items():
        if key in ENTRY_LISTS and isinstance(value, Items):
            entries = Items(value.line)
            for position, entry in enumerate(value):
                if keep((key, position)):
                    entries.add(entry, value.lines[position])
            excerpt.add(key, entries, root.lines[key])
        elif keys is None or key in keys or key == PLACES:
            excerpt.add(key, value, root.lines[key])
    return excerpt


def file_of(name: str, root: Pairs, warnings: tuple[str, ...] = ()) -> ShopFile:
    """The tree must be free of faults."""
    return ShopFile(name, ShopDocument.model_validate(root), pack_tree(root), warnings)
