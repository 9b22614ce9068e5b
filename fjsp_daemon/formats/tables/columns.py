"""The columns of each table, and the headings that name them."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from fjsp_daemon.formats.new_keys import NEW_KEYS, NewKey
from fjsp_daemon.formats.suggestions import closest
from fjsp_daemon.formats.tables.table import Kind

Holds = Literal["id", "name", "text", "number", "duration", "instant", "word"]
"""An id is a name that must be given. A word is a keyword, a flag or the like."""

_JOB: dict[str, Holds] = {"due": "instant", "weight": "number", "quantity": "number", "family": "name"}
_OWNER: dict[str, Holds] = {"name": "text", "groups": "name", "calendar": "name", "capacity": "number"}
_NEEDS: dict[str, Holds] = {"needs": "name", "setup_needs": "name"}
_STEP: dict[str, Holds] = {"job": "id", "operation": "id", "machine": "name", "resources": "name"}
COLUMNS: Mapping[Kind, Mapping[str, Holds]] = {
    "operations": {
        **{"job": "id", "operation": "id", "machine": "id", "sequence": "number", "name": "text"},
        **{"duration": "duration", "unit_duration": "duration", "setup": "duration", "by": "name"},
        **{"release": "instant", "lag": "duration", "interruptible": "word", "transfer_quantity": "number"},
        **{
            "after": "name",
            "follows": "name",
            "handover": "duration",
            "spread": "number",
            **_NEEDS,
            **_JOB,
            "job_name": "text",
            "job_release": "instant",
        },
        **{"job_quantity": "number", "job_family": "name"},
        **{"operation_quantity": "number", "operation_family": "name"},
    },
    "jobs": {"job": "id", "name": "text", "release": "instant", **_JOB, "cancelled": "word"},
    "machines": {
        **{"machine": "id", **_OWNER, **_NEEDS},
        **{"family": "name", "default_setup": "duration", "efficiency": "number", "spread": "number"},
    },
    "resources": {"resource": "id", **_OWNER, "kind": "word"},
    "setups": {"machine": "name", "from": "name", "to": "name", "duration": "duration"},
    "shifts": {"calendar": "id", "days": "word", "from": "word", "to": "word"},
    "downtime": {
        **{"machine": "name", "resource": "name", "from": "instant", "to": "instant"},
        **{"reason": "text", "id": "name"},
    },
    "pins": {**_STEP, "start": "instant"},
    "progress": {
        **{**_STEP, "status": "word", "start": "instant", "end": "instant"},
        **{"remaining": "duration", "quantity_done": "number"},
    },
    "settings": {"key": "id", "value": "text"},
}
REQUIRED: Mapping[Kind, Sequence[Sequence[str]]] = {
    "operations": [["job"], ["machine"]],
    "jobs": [["job"]],
    "machines": [["machine"]],
    "resources": [["resource"]],
    "setups": [["from"], ["to"], ["duration"]],
    "shifts": [["calendar"], ["days"]],
    "downtime": [["machine", "resource"], ["from"]],
    "pins": [["job"], ["operation"]],
    "progress": [["job"], ["operation"], ["status"]],
    "settings": [["key"], ["value"]],
}
"""A table needs one column of each list."""

# These count only where the table lacks the column's own heading.
_ALSO = {
    "job": "job_id job_no job_number",
    "operation": "operation_id operation_no operation_number op",
    "machine": "machines machine_id machine_no",
    "resource": "resource_id",
    "resources": "resource",
    "sequence": "seq",
    "quantity": "qty",
    "quantity_done": "qty_done",
    "transfer_quantity": "transfer_qty",
    "due": "due_date job_due",
    "weight": "job_weight",
    "release": "release_date",
    "setup": "setup_time setup_duration",
    "groups": "group",
    "days": "day date weekdays",
    "cancelled": "cancel canceled",
    "key": "setting",
}
_ALSO_IN: Mapping[Kind, Mapping[str, str]] = {
    "operations": {"name": "operation_name", "operation": "id", "release": "operation_release"},
    "jobs": {"job": "id", "name": "job_name", "release": "job_release", "quantity": "job_quantity"},
    "machines": {"machine": "id", "name": "machine_name"},
    "resources": {"resource": "id", "name": "resource_name"},
    "setups": {"from": "from_family", "to": "to_family", "duration": "setup setup_time"},
    "shifts": {"calendar": "id", "from": "start", "to": "end"},
    "downtime": {"from": "start", "to": "end until"},
}
_UNIT = re.compile(
    r"(.+?)[\s_]*[\s_(\[/](?:in )?(s|secs?|seconds|mins?|minutes|h|hrs?|hours|days)\.?[)\]]?", re.I
)
_EXTRA = re.compile(r"extra\s*[.:]\s*(.+)", re.IGNORECASE)


class Headings(NamedTuple):
    known: dict[str, int]
    """The position of each column."""
    units: dict[str, str]
    """Of the durations whose headings give one."""
    others: dict[int, str]
    repeats: dict[int, int]
    """The known columns that stand twice, with the position of the first."""

    def lacks(self, kind: Kind) -> list[Sequence[str]]:
        return [keys for keys in REQUIRED[kind] if self.known.keys().isdisjoint(keys)]


@lru_cache(maxsize=4096)
def plain(heading: str) -> str:
    """What `unit_duration`, `Unit-Duration *` and `unit` above `duration` have in common."""
    return re.sub(r"[\s_.:*\u00ad\u200b–-]", "", unicodedata.normalize("NFKC", heading)).lower()


def _spellings(kind: Kind) -> dict[str, tuple[bool, str]]:
    """Each with whether it is a second choice, and its column."""
    others = {
        plain(word): (True, key)
        for also in (_ALSO, _ALSO_IN.get(kind, {}))
        for key in COLUMNS[kind]
        for word in also.get(key, "").split()
    }
    return others | {plain(key): (False, key) for key in COLUMNS[kind]}


_SPELLINGS = {kind: _spellings(kind) for kind in COLUMNS}
ANY_HEADING = frozenset(
    spelling
    for kind, spellings in _SPELLINGS.items()
    for spelling, (_, key) in spellings.items()
    if (kind, key) not in NEW_KEYS
)


def read_headings(kind: Kind, cells: Sequence[str], unread: Collection[NewKey] = NEW_KEYS) -> Headings:
    """New keys count only once a table's kind and rows are settled, so that they cannot change those."""
    found, headings = [], Headings({}, {}, {}, {})
    for at, cell in enumerate(cells):
        text, unit = " ".join(cell.split()), ""
        match = _SPELLINGS[kind].get(plain(text))
        if match is None and len(text) < 60 and (parts := _UNIT.fullmatch(text)):
            match, unit = _SPELLINGS[kind].get(plain(parts[1])), parts[2][0].lower()
            match = match if match and COLUMNS[kind][match[1]] == "duration" else None
        if match and (kind, match[1]) not in unread:
            found.append((match[0], at, match[1], unit))
        if text:
            headings.others[at] = text
    for second_choice, at, key, unit in sorted(found):
        if key not in headings.known:
            headings.known[key] = at
            headings.units.update({key: unit} if unit else {})
            del headings.others[at]
        elif not second_choice and (kind, key) not in NEW_KEYS:
            headings.repeats[at] = headings.known[key]
            del headings.others[at]
    return headings


def extra_key(heading: str) -> str:
    """`extra.due` passes a column through under a name that would be taken for a known one."""
    return marked[1] if (marked := _EXTRA.fullmatch(heading)) else heading


def probably_meant(kind: Kind, heading: str, headings: Headings) -> str | None:
    """A column that the table lacks."""
    if _EXTRA.fullmatch(heading):
        return None
    absent = {spelling: key for spelling, (_, key) in _SPELLINGS[kind].items() if key not in headings.known}
    bare = plain(re.sub(r"\s*[(\[].*", "", heading))
    # A word in common, as in `part_name` and `job_name`, makes long headings look alike.
    alike = [spelling for spelling in absent if abs(len(spelling) - len(bare)) <= 2]
    match = closest(bare, [each for each in alike if each[0] == bare[:1] or each[1:] in (bare, bare[1:])])
    if match and (match == bare or len(match) > 2) and _differences(match, bare) <= 2:
        return absent[match]
    return None


def _differences(first: str, second: str) -> int:
    return sum(abs(first.count(letter) - second.count(letter)) for letter in {*first, *second})
