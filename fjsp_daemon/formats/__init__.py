"""The files that users write, from their bytes to checked models."""

from importlib import import_module
from typing import TYPE_CHECKING

from fjsp_daemon.formats.limits import MAX_FILE_BYTES

if TYPE_CHECKING:
    from fjsp_daemon.formats.reading import parse_file
    from fjsp_daemon.formats.shop_file import ShopFile

__all__ = ["MAX_FILE_BYTES", "ShopFile", "parse_file"]


def __getattr__(name: str) -> object:
    """These two bring the solver with them, which an adapter's process should not wait for."""
    if name not in __all__:
        raise AttributeError(name)
    return getattr(import_module("fjsp_daemon.formats.reading"), name)
