"""The tables that the solver benchmarks print."""

import sys
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Figure(NamedTuple):
    measure: str
    value: str


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def figures_table(figures: Iterable[Figure]) -> str:
    return table(["Measure", "Figure"], figures)


def note(text: str) -> None:
    """Progress, kept out of the tables on standard output."""
    print(text, file=sys.stderr, flush=True)
