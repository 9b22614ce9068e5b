"""Times and counts as the heads of the pages spell them."""

from datetime import datetime
from zoneinfo import ZoneInfo

from fjsp_daemon.timescale import Timescale

UNIT_SIGNS = {"second": "s", "minute": "min", "hour": "h"}


def instant_text(scale: Timescale, tick: int) -> str:
    if not scale.dated:
        return scale.text(tick)
    moment = scale.moment(tick)
    return f"{moment:%a} {moment.day} {moment:%b %H:%M}"


def length_text(scale: Timescale, ticks: float) -> str:
    if not scale.dated:
        return f"{scale.text(round(ticks))} {UNIT_SIGNS[scale.unit]}"
    minutes, seconds = divmod(round(ticks), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    parts = [(days, "d"), (hours, "h"), (minutes, "min"), (seconds, "s")]
    while len(parts) > 1 and not parts[0][0]:
        del parts[0]
    return " ".join(f"{number} {sign}" for number, sign in parts[:2] if number) or "0 min"


def real_time_text(scale: Timescale, seconds: float) -> str:
    """A time of the real clock, in the shop's zone or else the host's."""
    zone = ZoneInfo(scale.timezone) if scale.timezone else None
    moment = datetime.fromtimestamp(seconds, zone).astimezone(zone)
    return f"{moment:%a} {moment.day} {moment:%b %Y, %H:%M %Z}"
