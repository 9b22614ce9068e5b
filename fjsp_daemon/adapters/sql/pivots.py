"""A PIVOT that does not list its values. DuckDB makes two statements of it, and gives a tree of neither."""

from collections.abc import Iterator

import duckdb

UNLISTED = "fjsp_unlisted"
"""Stands for the values, as the name of a type that is yet to be made."""
_NEXT_CLAUSES = (b"using", b"group", b"order", b"limit", b")", b";", b",")


def with_values_named(sql: str) -> str:
    text = sql.encode() + b"\n;"
    for position in sorted(_ends_of_keys(text), reverse=True):
        text = text[:position] + f" IN {UNLISTED} ".encode() + text[position:]
    return text.decode()


def _ends_of_keys(text: bytes) -> Iterator[int]:
    """The positions after each expression in ON that has no IN."""
    starts = [start for start, _ in duckdb.tokenize(text.decode())]
    states = [""]  # For each depth of brackets.
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        token = text[start:end].split()[0].lower()
        if states[-1] in ("key", "listed") and token in _NEXT_CLAUSES:
            if states[-1] == "key":
                yield start
            states[-1] = "key" if token == b"," else ""
        if token == b"(":
            states.append("")
        elif token == b")":
            states.pop()
        else:
            steps = {("", b"pivot"): "source", ("source", b"on"): "key", ("key", b"in"): "listed"}
            states[-1] = steps.get((states[-1], token), states[-1])
