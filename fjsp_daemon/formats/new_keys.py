"""Keys that an earlier release ignored. A file that was accepted then stays so, whatever it means by them."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from fjsp_daemon.errors import InputError, quoted
from fjsp_daemon.formats.shop_file import ShopFile
from fjsp_daemon.formats.tables.table import Kind
from fjsp_daemon.formats.validation.locations import in_order
from fjsp_daemon.formats.validation.normalising import UnknownKey
from fjsp_daemon.formats.validation.tree import packed_values


class NewKey(NamedTuple):
    table: Kind
    name: str

    @property
    def path(self) -> tuple[str, ...]:
        """In a shop file."""
        lists = {"settings": (), "operations": ("jobs", "operations"), "shifts": ("calendars",)}
        return *lists.get(self.table, (self.table,)), self.name


NEW_KEYS = (
    *(NewKey("settings", name) for name in ("handover", "anticipate", "spread")),
    *(NewKey("operations", name) for name in ("handover", "spread")),
    NewKey("machines", "spread"),
    NewKey("resources", "kind"),
)


def with_keys_that_fit(read: Callable[[Collection[NewKey]], ShopFile]) -> ShopFile:
    """`read` reads a file without some keys. A key does not fit if a fault goes away without it."""
    file, unread, warnings, under_strict = read(()), list[NewKey](), [], []
    for key in NEW_KEYS:
        if not file.faults or not _holds(packed_values(file.written or file.packed), key.path):
            continue
        with suppress(InputError):
            without = read([*unread, key])
            if misfits := in_order(set(file.faults).difference(without.faults)):
                file, unread, first = without, [*unread, key], misfits[0]
                column = file.from_tables and key.table != "settings"
                warnings.append(
                    f"{first} Until then, {quoted(key.name)} has no effect in this file's {key.table}."
                )
                if not column:  # `strict` has always let other columns pass.
                    under_strict.append(
                        UnknownKey(
                            key.name, first.line or 0, first.entry, first.mend, first.where, first.cause
                        )
                    )
    return replace(
        file, warnings=(*warnings, *file.warnings), unknown_keys=(*file.unknown_keys, *under_strict)
    )


def _holds(node: object, path: Sequence[str]) -> bool:
    if isinstance(node, list):
        return any(_holds(entry, path) for entry in node)
    return isinstance(node, dict) and path[0] in node and (not path[1:] or _holds(node[path[0]], path[1:]))
