"""Time zones: the host's, and what their clocks show."""

import os
import warnings
from bisect import bisect_left
from datetime import datetime
from zoneinfo import ZoneInfo


def host_zone() -> str | None:
    """The IANA name of this machine's zone, if it can be found."""
    import tzlocal

    try:
        with warnings.catch_warnings(action="ignore"):
            name: str | None = tzlocal.get_localzone_name()
    except (LookupError, ValueError, OSError):
        return None
    if not name or not zone_exists(name):
        return None
    # tzlocal ignores a TZ that names no zone, such as CET-1CEST, and answers from /etc instead.
    if os.environ.get("TZ", name).removeprefix(":") != name:
        ours, hosts = datetime.now(ZoneInfo(name)), datetime.now().astimezone()
        return name if (ours.utcoffset(), ours.tzname()) == (hosts.utcoffset(), hosts.tzname()) else None
    return name


def wall_clock_tick(naive: datetime, zone: ZoneInfo) -> int:
    """The first second at which the zone's clocks show this time or a later one."""
    first, second = (int(naive.replace(tzinfo=zone, fold=fold).timestamp()) for fold in (0, 1))
    if first <= second:
        return first

    def shown(tick: int) -> datetime:
        return datetime.fromtimestamp(tick, zone).replace(tzinfo=None)

    # The time is skipped, and the change lies between its two readings.
    return second + bisect_left(range(second, first), naive, key=shown)


def zone_exists(name: str) -> bool:
    try:
        ZoneInfo(name)
    except (LookupError, ValueError, OSError, ImportError, TypeError):
        return False
    return True
