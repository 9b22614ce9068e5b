"""Notices a table that was cut off within its last cell, where no rule of the format shows it."""

from fjsp_daemon.errors import refusal
from fjsp_daemon.formats import ShopFile
from fjsp_daemon.formats.shop_model import ShopDocument

_LISTS = ("job_rows", "machines", "resources", "setups", "calendars", "downtime", "pins")


def check_not_shortened(new: ShopFile, old: ShopFile) -> None:
    """Many writers never end the last line, so it tells only if this one did before."""
    if new.content.open_end and not old.content.open_end and _size(new.content) < _size(old.content):
        cause = "it lists less than its last version, and unlike that one ends without a line break"
        mend = "If it was cut off, send it again in full. If not, end it with a line break."
        raise refusal(new.name, None, cause, mend)


def _size(content: ShopDocument) -> int:
    operations = sum(len(job.operations) for job in content.jobs)
    shifts = sum(len([*each.weekly_shifts(), *each.closed, *each.dates]) for each in content.calendars)
    return operations + shifts + sum(len(getattr(content, key)) for key in _LISTS)
