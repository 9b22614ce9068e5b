"""The files that users write, from their bytes to checked models."""

from fjsp_daemon.formats.limits import MAX_FILE_BYTES
from fjsp_daemon.formats.reading import parse_file
from fjsp_daemon.formats.shop_file import ShopFile

__all__ = ["MAX_FILE_BYTES", "ShopFile", "parse_file"]
