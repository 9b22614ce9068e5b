"""From a file's name and bytes to its part of a shop."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from fjsp_daemon.errors import InputError, Unrecognised
from fjsp_daemon.formats.encoding import DEFAULT_LEGACY_ENCODING, decode_text
from fjsp_daemon.formats.fjs.shop import begins_like_fjs, read_fjs
from fjsp_daemon.formats.shop_file import ShopFile
from fjsp_daemon.formats.validation.date_order import DateOrder
from fjsp_daemon.formats.validation.locations import in_order
from fjsp_daemon.formats.validation.shapes import Shape

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")


@contextmanager
def collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no cycles; the collector would only walk them again and again."""
    was_enabled = gc.isenabled()
    if was_enabled:  # Else another thread's pause may just be ending, and nobody would end ours.
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def parse_file(
    name: str, data: bytes, *, legacy_encoding: str = DEFAULT_LEGACY_ENCODING, shape: Shape | None = None
) -> ShopFile:
    """Checks all that can be checked without the rest of the shop."""
    file = salvage_named_file(name, data, legacy_encoding=legacy_encoding, shape=shape)
    if file.faults:
        raise InputError(in_order(file.faults))
    return file


def salvage_named_file(
    name: str,
    data: bytes,
    date_order: DateOrder | None = None,
    *,
    legacy_encoding: str = DEFAULT_LEGACY_ENCODING,
    shape: Shape | None = None,
) -> ShopFile:
    """A file that someone names may hold YAML or FJS under any extension, unlike a stray one in an inbox."""
    try:
        return salvage_file(name, data, legacy_encoding=legacy_encoding, shape=shape, date_order=date_order)
    except Unrecognised:
        with suppress(InputError):
            text, warnings = decode_text(name, data, legacy_encoding=legacy_encoding)
            if begins_like_fjs(text) or not name.lower().endswith(".json"):
                file = _read_yaml_or_fjs(name, text, shape, date_order)
                if not file.faults:
                    return replace(file, warnings=warnings + file.warnings)
        raise


def salvage_file(
    name: str,
    data: bytes,
    *,
    legacy_encoding: str = DEFAULT_LEGACY_ENCODING,
    shape: Shape | None = None,
    date_order: DateOrder | None = None,
) -> ShopFile:
    """Like `parse_file`, but a file that can be read in part is returned with its faults.

    `date_order` is the shop's. Each reader is imported when it is needed, to keep start-up short.
    """
    with collector_paused():
        if name.lower().endswith(TABLE_SUFFIXES):
            from fjsp_daemon.formats.tables.plain import read_table_shop

            return read_table_shop(name, data, legacy_encoding, date_order)
        text, warnings = decode_text(name, data, legacy_encoding=legacy_encoding)
        if name.lower().endswith(".json"):
            from fjsp_daemon.formats.json_shop import read_json_shop

            file = read_json_shop(name, text, shape, date_order)
        else:
            file = _read_yaml_or_fjs(name, text, shape, date_order)
    return replace(file, warnings=warnings + file.warnings)


def _read_yaml_or_fjs(name: str, text: str, shape: Shape | None, date_order: DateOrder | None) -> ShopFile:
    if _is_fjs(name.lower(), text):
        return read_fjs(name, text)
    from fjsp_daemon.formats.yaml.shop import read_yaml_shop

    return read_yaml_shop(name, text, shape, date_order)


def _is_fjs(name: str, text: str) -> bool:
    if name.endswith((".yaml", ".yml")):
        return False
    return name.endswith((".fjs", ".txt")) or begins_like_fjs(text)
