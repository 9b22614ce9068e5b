"""One file of a shop, read by itself."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from fjsp_daemon.errors import Fault
from fjsp_daemon.formats.shop_model import ShopDocument
from fjsp_daemon.formats.validation.locations import Problem, locate
from fjsp_daemon.formats.validation.normalising import UnknownKey
from fjsp_daemon.formats.validation.places import PLACES
from fjsp_daemon.formats.validation.tree import KeyPath, unpack_tree


@dataclass(frozen=True, eq=False)
class ShopFile:
    name: str
    content: ShopDocument
    packed: bytes
    """The normalised tree that `content` was validated from, without the keys that were ignored.

    This is what the store keeps, so a key that a later release gives a meaning cannot change the file's.
    """
    warnings: tuple[str, ...] = ()
    empty: bool = False
    """It holds nothing but blank lines and comments."""
    faults: tuple[Fault, ...] = ()
    """If there are any, `content` is what could be salvaged, and serves only to find more of them."""
    lost_names: frozenset[str] = frozenset()
    """Of the entries that could not be salvaged."""
    unknown_keys: tuple[UnknownKey, ...] = ()
    written: bytes | None = None
    """The tree before it was salvaged, if it was. The entries of `faults` are counted in this one."""

    def locate(self, problems: Iterable[Problem]) -> list[Fault]:
        root = unpack_tree(self.packed)
        return [locate(self.name, root, problem) for problem in problems]

    @cached_property
    def from_tables(self) -> bool:
        return self.packed.startswith(f'{{"{PLACES}"'.encode())

    @cached_property
    def dated_by(self) -> KeyPath | None:
        """The first thing in the file that makes its shop dated."""
        if self.content.timezone:
            return ("timezone",)
        if self.content.calendars:
            return ("calendars",)
        return next((path for path, instant in self.content.instants() if instant.dated), None)
