"""The YAML shop file."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from fjsp_daemon.errors import refusal
from fjsp_daemon.formats.limits import MAX_OPERATIONS, too_many
from fjsp_daemon.formats.new_keys import NewKey, with_keys_that_fit
from fjsp_daemon.formats.shop_checks import checked_shop
from fjsp_daemon.formats.shop_file import ShopFile
from fjsp_daemon.formats.shop_model import ShopDocument
from fjsp_daemon.formats.validation.date_order import DateOrder
from fjsp_daemon.formats.validation.shapes import Shape, leaving_unread, model_shape
from fjsp_daemon.formats.yaml.documents import read_document


def read_yaml_shop(
    name: str, text: str, shape: Shape | None = None, date_order: DateOrder | None = None
) -> ShopFile:
    """With the `shape` of an earlier release, later keys are ignored as they were then."""
    _refuse_plainly_too_many(name, text)
    return with_keys_that_fit(partial(_read, name, text, shape or model_shape(ShopDocument), date_order))


def _read(
    name: str, text: str, shape: Shape, date_order: DateOrder | None, unread: Collection[NewKey]
) -> ShopFile:
    for key in unread:
        shape = leaving_unread(shape, key.path)
    document = read_document(name, text, shape)
    if document.foreign and not document.faults:
        keys = document.warnings[0].removeprefix(f"{name}: ").rpartition(". ")[0]
        known = ", ".join(key.name for key in (model_shape(ShopDocument).keys or {}).values())
        raise refusal(name, 1, f"this is not a shop file ({keys})", f"Its keys are: {known}.")
    file = checked_shop(name, document.root, document.faults, date_order)
    warnings = document.warnings + file.warnings
    return replace(file, warnings=warnings, empty=document.empty, unknown_keys=document.unknown_keys)


def _refuse_plainly_too_many(name: str, text: str) -> None:
    """Each operation has this key, and counting it is quick. The exact count comes with the whole shop."""
    if text.count("machines:") > MAX_OPERATIONS + 1:
        raise too_many(name, MAX_OPERATIONS, "operations")
