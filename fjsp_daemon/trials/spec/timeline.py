"""Times in a trial file. They may be shares of the horizon, so that one file suits shops of any size."""

from dataclasses import dataclass
from typing import Annotated

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.limits import MAX_DATED_DURATION_YEARS
from fjsp_daemon.formats.values.durations import parse_duration
from fjsp_daemon.formats.values.fields import spelled
from fjsp_daemon.formats.values.instants import parse_instant
from fjsp_daemon.formats.values.numbers import parse_share, spelling_of
from fjsp_daemon.time.timescale import YEAR, Timescale

OFF = "off"


@dataclass(frozen=True, slots=True)
class Timeline:
    """One shop's time in a trial, in ticks."""

    timescale: Timescale
    start: int
    horizon: int
    """How long after the start random events go on."""

    @property
    def end(self) -> int:
        return self.start + self.horizon

    def length(self, text: str) -> int:
        if _is_share(text):
            share = parse_share(text)
            ticks = max(round(share * self.horizon), 1 if share else 0)
        else:
            ticks = parse_duration(text).ticks(self.timescale)
        if self.timescale.dated and ticks > MAX_DATED_DURATION_YEARS * YEAR:
            raise BadValue(f"{quoted(text)} is more than {MAX_DATED_DURATION_YEARS} years", "Check the unit.")
        return ticks

    def instant(self, text: str) -> int:
        """A timestamp, or a length counted from the start."""
        if _is_length(text):
            return self.start + self.length(text)
        tick = parse_instant(text).tick(self.timescale)
        if tick < self.start:
            start = self.timescale.text(self.start)
            raise BadValue(f"{quoted(text)} is before the trial starts, at {start}", "Give a later time.")
        return tick


def _is_share(text: str) -> bool:
    return spelling_of(text).endswith("%")


def _is_length(text: str) -> bool:
    try:
        _length(text)
    except BadValue:
        return False
    return True


def _length(text: str) -> str:
    (parse_share if _is_share(text) else parse_duration)(text)
    return text


def _positive_length(text: str) -> str:
    if not (parse_share(text) if _is_share(text) else parse_duration(text).numerator):
        raise BadValue(f"{quoted(text)} is no time at all", "Give more than zero.")
    return text


def _length_or_off(text: str) -> str:
    return OFF if spelling_of(text) in (OFF, "none", "no", "false") else _positive_length(text)


def _moment(text: str) -> str:
    if not _is_length(text):
        (parse_share if _is_share(text) else parse_instant)(text)
    return text


# These stay text until a shop's timeline gives them a meaning.
Length = Annotated[str, spelled(_length, "number", "string")]
PositiveLength = Annotated[str, spelled(_positive_length, "number", "string")]
LengthOrOff = Annotated[str, spelled(_length_or_off, "number", "string", "boolean")]
Moment = Annotated[str, spelled(_moment, "number", "string")]
