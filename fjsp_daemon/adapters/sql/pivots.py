"""A PIVOT that does not list its values. DuckDB makes two statements of it, and gives a tree of neither."""

from collections.abc import Iterator
from itertools import count
from typing import TYPE_CHECKING

import duckdb

from fjsp_daemon.adapters.sql.database import Database

if TYPE_CHECKING:
    from fjsp_daemon.adapters.sql.syntax import Node, Syntax

UNLISTED = "fjsp_unlisted"
"""Stands for the values, as the name of a type that is yet to be made."""
_NUMBERS = count()
_NEXT_CLAUSES = (b"using", b"group", b"order", b"limit", b")", b";", b",")


def with_values_named(sql: str) -> str:
    text = sql.encode() + b"\n;"
    for position in sorted(_ends_of_keys(text), reverse=True):
        text = text[:position] + f" IN {UNLISTED} ".encode() + text[position:]
    return text.decode()


def list_values(syntax: "Syntax", database: Database, tree: object, ctes: list["Node"]) -> None:
    """Makes a type of each PIVOT's values, as DuckDB would. `ctes` are those that are in sight."""
    if isinstance(tree, list):
        for node in tree:
            list_values(syntax, database, node, ctes)
    elif isinstance(tree, dict):
        for cte in tree.get("cte_map", {}).get("map", ()):
            list_values(syntax, database, cte, ctes)
            ctes = [*(each for each in ctes if each["key"] != cte["key"]), cte]
        list_values(syntax, database, [node for key, node in tree.items() if key != "cte_map"], ctes)
        for pivot in (each for each in tree.get("pivots", ()) if each["pivot_enum"] == UNLISTED):
            keys = syntax.select("SELECT 1") | {
                "from_table": tree["source"],
                "cte_map": {"map": ctes},
            }
            keys["select_list"] = [pivot["pivot_expressions"][0] | {"alias": "k"}]
            values = syntax.around(keys, "DISTINCT CAST(k AS VARCHAR)", "WHERE k IS NOT NULL ORDER BY 1")
            pivot["pivot_enum"] = name = f"pivot_{next(_NUMBERS)}"
            database.run(f"CREATE TYPE {name} AS ENUM ({syntax.sql(values)})")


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
