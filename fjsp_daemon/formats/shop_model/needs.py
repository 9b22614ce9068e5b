"""`needs` and `setup_needs`: a list of resources and groups, in which any may have a count."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Tag

from fjsp_daemon.formats.shop_model.entry import by_form
from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.formats.values.amounts import parse_units_needed
from fjsp_daemon.formats.values.fields import Name, spelled

_Units = Annotated[int, spelled(parse_units_needed, "integer", "string")]
_Counts = Annotated[dict[Name, _Units | None], Tag("<counts>")]
_Need = Annotated[_Counts | Annotated[Name, Tag("<name>")], by_form(mapping="<counts>", other="<name>")]
Needs = Annotated[
    _Counts | Annotated[tuple[_Need, ...], Tag("<list>")], by_form(mapping="<counts>", other="<list>")
]


def listed_needs(needs: Needs) -> Iterator[tuple[KeyPath, str, int]]:
    """Each name with its count, after its path within the value."""
    parts = [((), needs)] if isinstance(needs, dict) else [((at,), need) for at, need in enumerate(needs)]
    for path, need in parts:
        if isinstance(need, str):
            yield path, need, 1
        else:
            yield from (((*path, name), name, 1 if count is None else count) for name, count in need.items())
