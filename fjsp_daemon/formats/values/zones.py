"""The names of time zones."""

from functools import cache
from zoneinfo import available_timezones

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.suggestions import did_you_mean
from fjsp_daemon.time.zones import zone_exists


def parse_zone(text: str) -> str:
    """The IANA name of a zone, given in any letter case or by its Windows name."""
    name = text.strip()
    if zone_exists(name):
        return name
    names = _names_by_spelling()
    if name.lower() in names:
        return names[name.lower()]
    mend = did_you_mean(name, names.values()) or "Give an IANA name such as Europe/Berlin."
    raise BadValue(f"{quoted(text)} is not a time zone", mend)


@cache
def _names_by_spelling() -> dict[str, str]:
    from tzlocal.windows_tz import win_tz

    names = {**win_tz, **{name: name for name in sorted(available_timezones())}}
    return {spelling.lower(): name for spelling, name in names.items() if zone_exists(name)}
