"""Tells a shop file in JSON from other JSON. It is then read as YAML, whose parser keeps the lines."""

import json
import re

from fjsp_daemon.errors import Fault, InputError, Unrecognised, refusal
from fjsp_daemon.formats.shop_file import ShopFile
from fjsp_daemon.formats.shop_model import ShopDocument
from fjsp_daemon.formats.validation.date_order import DateOrder
from fjsp_daemon.formats.validation.shapes import Key, Shape, folded, model_shape
from fjsp_daemon.formats.yaml.shop import read_yaml_shop

_KEY = re.compile(r'"([\w -]{1,30})"\s*:')
_BARE_KEY = re.compile(r"""(\w{1,30})["']?\s*:""")


def read_json_shop(name: str, text: str, shape: Shape | None, date_order: DateOrder | None) -> ShopFile:
    keys = model_shape(ShopDocument).keys or {}
    foreign = Unrecognised(
        [
            Fault(
                name,
                None,
                "this JSON is not a shop file",
                f"Its keys are: {', '.join(k.name for k in keys.values())}.",
            )
        ]
    )
    try:
        if not _is_shop(json.loads(text), keys):
            raise foreign
    except (ValueError, RecursionError) as error:
        try:
            # It may have comments, or a comma too many.
            file = read_yaml_shop(name, text, shape, date_order)
            if file.faults and keys.keys().isdisjoint(map(folded, _BARE_KEY.findall(text))):
                raise foreign
            return file
        except InputError:
            if keys.keys().isdisjoint(map(folded, _KEY.findall(text))):
                raise foreign from None
            if not isinstance(error, json.JSONDecodeError):
                raise
            mend = "If the file was cut off, send it again in full."
            raise refusal(name, error.lineno, f"this is not JSON: {error.msg}", mend) from None
    return read_yaml_shop(name, text, shape, date_order)


def _is_shop(value: object, keys: dict[str, Key]) -> bool:
    if not isinstance(value, dict):
        return False
    given = {folded(key): each for key, each in value.items()}
    given.pop("format", None)  # Many kinds of file have one.
    known = [key for key in given if key in keys]
    if "operations" in given:  # Such as our own plan.json.
        jobs = given.get("jobs")
        return isinstance(jobs, list) and any(isinstance(job, dict) and "operations" in job for job in jobs)
    return 2 * len(known) >= len(given) or any(_holds_entries(given[k], keys[k]) for k in known)


def _holds_entries(value: object, key: Key) -> bool:
    if key.name in ("jobs", "cancel") and isinstance(value, list):
        return (
            not value or key.name == "cancel" or any("operations" in map(folded, _keys(job)) for job in value)
        )
    entry_keys = key.shape.items.keys if key.shape.items else None
    if not (entry_keys and isinstance(value, list) and value):
        return False
    names = [folded(name) for name in _keys(value[0])]
    return 2 * sum(name in entry_keys for name in names) > len(names)


def _keys(entry: object) -> list[str]:
    return list(entry) if isinstance(entry, dict) else []
