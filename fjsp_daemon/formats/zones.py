"""Time zones: their names, and what their clocks show."""

import warnings
from bisect import bisect_left
from datetime import datetime
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.suggestions import did_you_mean


def parse_zone(text: str) -> str:
    """The IANA name of a zone, given in any letter case or by its Windows name."""
    name = text.strip()
    if _exists(name):
        return name
    names = _names_by_spelling()
    if name.lower() in names:
        return names[name.lower()]
    mend = did_you_mean(name, names.values()) or "Give an IANA name such as Europe/Berlin."
    raise BadValue(f"{quoted(text)} is not a time zone", mend)


def host_zone() -> str:
    """The IANA name of this machine's zone, or UTC if it has none."""
    import tzlocal

    try:
        with warnings.catch_warnings(action="ignore"):
            name = tzlocal.get_localzone_name()
    except (LookupError, ValueError, OSError):
        return "UTC"
    return name if name and _exists(name) else "UTC"


def wall_clock_tick(naive: datetime, zone: ZoneInfo) -> int:
    """The first second at which the zone's clocks show this time or a later one."""
    first, second = (int(naive.replace(tzinfo=zone, fold=fold).timestamp()) for fold in (0, 1))
    if first <= second:
        return first

    def shown(tick: int) -> datetime:
        return datetime.fromtimestamp(tick, zone).replace(tzinfo=None)

    # The time is skipped, and the change lies between its two readings.
    return second + bisect_left(range(second, first), naive, key=shown)


def _exists(name: str) -> bool:
    try:
        ZoneInfo(name)
    except (LookupError, ValueError, OSError, ImportError, TypeError):
        return False
    return True


@cache
def _names_by_spelling() -> dict[str, str]:
    from tzlocal.windows_tz import win_tz

    names = {**win_tz, **{name: name for name in sorted(available_timezones())}}
    return {spelling.lower(): name for spelling, name in names.items() if _exists(name)}
