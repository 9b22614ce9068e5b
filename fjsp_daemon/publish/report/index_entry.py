"""A shop's entry in the index. Each report carries its own near its top, so the two cannot disagree."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from fjsp_daemon.publish.report.key_figures import Figure

_OPENING = b'<script type="application/json" id="card">'
_WITHIN_BYTES = 1 << 16


class IndexEntry(BaseModel):
    model_config = ConfigDict(defer_build=True)

    format: Literal[1] = 1
    shop: str
    revision: int | None = None
    final: bool = False
    planned: str = ""
    figures: list[Figure] = []
    proven: str | None = None
    alerts: list[tuple[str, str]] = []
    """The tone and the title of each."""


def read_index_entry(report: Path) -> IndexEntry | None:
    """None if the file is not a report of ours, or cannot be read."""
    try:
        with report.open("rb") as file:
            top = file.read(_WITHIN_BYTES)
        return IndexEntry.model_validate_json(top.partition(_OPENING)[2].partition(b"</script>")[0])
    except (OSError, ValidationError):
        return None
