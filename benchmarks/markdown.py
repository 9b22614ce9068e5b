"""The tables that the solver benchmarks print."""

import sys
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Bar(NamedTuple):
    """A target, what was measured, and whether that meets it: None if the runs made cannot tell."""

    what: str
    target: str
    measured: str
    met: bool | None


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def bars_table(bars: Iterable[Bar]) -> str:
    verdicts = {True: "yes", False: "NO", None: "not run in full"}
    return table(["", "Target", "Measured", "Met"], ([*bar[:3], verdicts[bar.met]] for bar in bars))


def note(text: str) -> None:
    """Progress, kept out of the tables on standard output."""
    print(text, file=sys.stderr, flush=True)
