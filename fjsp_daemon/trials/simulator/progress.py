"""How far a setup or an operation's work has come over time, as a share of the whole."""

import math
from fractions import Fraction
from typing import NamedTuple

from fjsp_daemon.trials.simulator.clock import NEVER


class Stretch(NamedTuple):
    """Time without a pause or a change of pace. The one under way ends never."""

    start: int
    end: int
    before: Fraction
    whole: int
    """The ticks that the whole would take at this pace."""

    def share_at(self, instant: Fraction | int) -> Fraction:
        return self.before + Fraction(min(instant, self.end) - self.start) / self.whole


class Progress:
    """It takes no account of missing pieces, so its share grows beyond 1 for work that waits for them."""

    def __init__(self) -> None:
        self.stretches: list[Stretch] = []
        self.expected_end = NEVER
        self.at_first = Fraction(0)
        """Of work from before the trial, whose reports may have it further than its time explains."""

    @property
    def is_running(self) -> bool:
        return bool(self.stretches) and self.stretches[-1].end == NEVER

    def run(self, now: int, whole: int) -> None:
        """At another pace, what is left is rounded up to whole ticks."""
        done = self.share_at(now)
        if whole == 0:
            done, whole = max(done, Fraction(1)), 1
        elif self.stretches and self.stretches[-1].whole != whole:
            done = 1 - Fraction(math.ceil((1 - done) * whole), whole)
        self.stretches.append(Stretch(now, NEVER, done, whole))
        self.expected_end = now + max(0, math.ceil((1 - done) * whole))

    def pause(self, now: int) -> None:
        if self.is_running:
            self.stretches[-1] = self.stretches[-1]._replace(end=now)
            self.expected_end = NEVER

    def share_at(self, instant: Fraction | int) -> Fraction:
        for stretch in reversed(self.stretches):
            if stretch.start <= instant:
                return stretch.share_at(instant)
        return self.stretches[0].before if self.stretches else self.at_first

    def reaches(self, share: Fraction | int) -> Fraction:
        """When it did, or will if it goes on as it does now."""
        for start, end, before, whole in self.stretches:
            if (instant := start + max(Fraction(0), share - before) * whole) <= end:
                return instant
        return Fraction(NEVER)
