"""What a sheet holds, apart from how a file spells it."""

from collections.abc import Sequence
from datetime import date
from typing import Literal, NamedTuple

from fjsp_daemon.publish.tables import Cell


class Line(NamedTuple):
    cells: Sequence[Cell | date]
    style: Literal["plain", "alert", "title", "note"] = "plain"
    """A title starts a new page. It and a note are one text that runs across the columns."""


class Sheet(NamedTuple):
    name: str
    headings: Sequence[str]
    lines: Sequence[Line]
    for_paper: bool = False
    """Then it has ruled lines and wraps its text. The others have filters."""
