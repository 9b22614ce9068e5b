"""Random draws, and the faults that only show when a disturbance meets a shop."""

import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from random import Random

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.suggestions import did_you_mean
from fjsp_daemon.formats.validation.tree import KeyPath

MAX_EVENTS = 20_000


class MisfitError(ValueError):
    """The entry at this path of the trial file does not fit the shop."""

    def __init__(self, path: KeyPath, cause: str, mend: str) -> None:
        super().__init__(path, cause, mend)
        self.path, self.cause, self.mend = path, cause, mend

    def __str__(self) -> str:
        return f"{self.cause}. {self.mend}"


@contextmanager
def blaming(path: KeyPath) -> Iterator[None]:
    try:
        yield
    except BadValue as error:
        raise MisfitError(path, error.cause, error.mend) from error


@dataclass(frozen=True, slots=True)
class Dice:
    """Each source of chance has a stream of its own, so adding one leaves the others as they were."""

    seed: str

    def of(self, *names: object) -> "Dice":
        return Dice(f"{self.seed}/{names!a}")

    def stream(self) -> Random:
        return Random(self.seed)


def exponential(stream: Random, mean: int) -> int:
    """From `random()` alone: Python promises the same sequence in every version for nothing else."""
    return max(1, round(-mean * math.log(1 - stream.random())))


def log_normal(stream: Random, spread: float) -> float:
    """With a mean of 1 and this standard deviation."""
    variance = math.log1p(spread**2)
    normal = math.sqrt(-2 * math.log(1 - stream.random())) * math.cos(math.tau * stream.random())
    return math.exp(math.sqrt(variance) * normal - variance / 2)


def check_known(kind: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise BadValue(f"there is no {kind} {quoted(name)}", did_you_mean(name, known) or "Check the name.")


def check_count(events: float) -> None:
    if events > MAX_EVENTS:
        raise BadValue(
            f"this makes some {events:,.0f} events a run, and the limit is {MAX_EVENTS:,}",
            "Check the unit, give longer times, or shorten the horizon.",
        )
