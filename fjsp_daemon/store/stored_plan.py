"""The stored form of a plan: its fields by name, without those that have their default.

So a field with a default can be added to a plan, or to the kernel's classes in it, without converting
what is stored.
"""

import json
import zlib
from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel, ConfigDict

from fjsp_daemon.plan import Cause, Plan
from fjsp_daemon.store.errors import too_new
from fjsp_daemon.store.migrations import PLAN_UPGRADES

FORMAT = len(PLAN_UPGRADES) + 1


class _Stored(BaseModel):
    # A field that was renamed without an upgrade must fail, not vanish.
    model_config = ConfigDict(extra="forbid", defer_build=True)

    format: int
    plan: Plan


def encode_plan(plan: Plan) -> bytes:
    document = _Stored(format=FORMAT, plan=plan).model_dump(exclude_defaults=True)
    return zlib.compress(json.dumps(document, separators=(",", ":")).encode(), level=3)


def decode_plan(blob: bytes) -> Plan:
    document = json.loads(zlib.decompress(blob), object_hook=_with_tuples)
    if document["format"] > FORMAT:
        raise too_new("plan format", document["format"], FORMAT)
    for upgrade in PLAN_UPGRADES[document["format"] - 1 :]:
        document = upgrade(document)
    return _Stored.model_validate(document).plan


def encode_causes(causes: Iterable[Cause]) -> str:
    return json.dumps([[cause.summary, cause.file] for cause in causes])


def decode_causes(text: str) -> tuple[Cause, ...]:
    return tuple(Cause(summary=summary, file=file) for summary, file in json.loads(text))


def _with_tuples(fields: dict[str, Any]) -> dict[str, Any]:
    """pydantic keeps a Sequence's type, and a list would not equal the tuple that was stored."""
    return {name: tuple(value) if type(value) is list else value for name, value in fields.items()}
