"""Joins the rows of a `jobs` table to the routings that other files give."""

from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from fjsp_daemon.formats import ShopFile
from fjsp_daemon.formats.shop_model import JobEntry, JobRow

if TYPE_CHECKING:
    from fjsp_daemon.ledger.merging import Sourced

_KEYS = ("name", "release", "due", "weight", "quantity", "family")

# A job is only worked out again if its entry is another object, so the same two must give the same one.
_JOINED: WeakKeyDictionary[ShopFile, dict[int, tuple[JobEntry, bool, JobEntry]]] = WeakKeyDictionary()


def joined(job: "Sourced[JobEntry]", row: "Sourced[JobRow]") -> "Sourced[JobEntry]":
    """If both give a key, the later file wins."""
    known, row_is_later = _JOINED.setdefault(row.file.parsed, {}), row.file.rank >= job.file.rank
    before = known.get(row.position)
    if before is None or before[0] is not job.entry or before[1] != row_is_later:
        entry = job.entry.model_copy(update=_changes(job.entry, row.entry, row_is_later))
        before = known[row.position] = job.entry, row_is_later, entry
    return job._replace(entry=before[2])


def _changes(job: JobEntry, row: JobRow, row_is_later: bool) -> dict[str, Any]:
    def wins(key: str) -> bool:
        return row_is_later or key not in job.model_fields_set or _is_that_of_a_step(job, key)

    changes = {key: getattr(row, key) for key in _KEYS if key in row.model_fields_set and wins(key)}
    if row.extra:
        own = job.extra or {}
        changes["extra"] = row.extra | {
            k: text for k, text in own.items() if not (row_is_later and k in row.extra)
        }
    return changes


def _is_that_of_a_step(job: JobEntry, key: str) -> bool:
    """An `operations` table lends a job the quantity and family of one of its rows."""
    return key in ("quantity", "family") and getattr(job, key) in (
        getattr(step, key) for step in job.operations
    )
