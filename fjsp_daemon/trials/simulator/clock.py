"""The floor's time, which jumps to the next instant that anything waits for."""

from fjsp_solver import MAX_TICKS

NEVER = MAX_TICKS


class Clock:
    def __init__(self, now: int) -> None:
        self.now = now
        self.alarm = NEVER
        """The first instant after now that was asked about since the clock was last set."""

    def set(self, now: int) -> None:
        self.now, self.alarm = now, NEVER

    def has_reached(self, instant: int) -> bool:
        if instant > self.now:
            self.alarm = min(self.alarm, instant)
        return instant <= self.now


def or_never(instant: int | None) -> int:
    return NEVER if instant is None else instant
