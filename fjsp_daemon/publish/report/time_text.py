"""Times and causes as the heads of the pages spell them."""

from collections.abc import Sequence
from datetime import datetime, time
from itertools import groupby
from zoneinfo import ZoneInfo

from fjsp_daemon.plan import Cause
from fjsp_daemon.time.timescale import Timescale

UNIT_SIGNS = {"second": "s", "minute": "min", "hour": "h"}
LISTED_CAUSES = 20


def instant_text(scale: Timescale, tick: int) -> str:
    if not scale.dated:
        return scale.text(tick)
    moment = scale.moment(tick)
    return f"{moment:%a} {moment.day} {moment:%b %H:%M}"


def deadline_text(scale: Timescale, tick: int) -> str:
    """A due date given as a bare day is the end of that day, and should read as that day."""
    if scale.dated and scale.moment(tick).time() == time():
        return instant_text(scale, tick - 1).removesuffix(" 23:59")
    return instant_text(scale, tick)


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


def reason_text(causes: Sequence[Cause]) -> str:
    """Files that follow one another with the same summary share it."""
    parts = []
    for summary, alike in groupby(causes[:LISTED_CAUSES], key=lambda cause: cause.summary):
        files = dict.fromkeys(cause.file for cause in alike if cause.file and cause.file not in summary)
        parts.append(f"{summary} ({', '.join(files)})" if files else summary)
    unlisted = len(causes) - LISTED_CAUSES
    return "; ".join(parts) + (f" and {unlisted} more" if unlisted > 0 else "")
