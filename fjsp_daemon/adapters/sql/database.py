"""A database in memory that can reach nothing outside itself."""

import json
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import duckdb

TAGS = "__tags"
"""The column of each stored table that says which rows of the sources a row comes from. See `row_tags`."""

_SETTINGS: dict[str, Any] = {
    "enable_external_access": False,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "allow_community_extensions": False,
    "allow_persistent_secrets": False,
    "python_enable_replacements": False,
    "temp_directory": "",
    "threads": 1,  # So that the same exports always give the same rows.
}


class Database:
    def __init__(self, megabytes: int, zone: str = "UTC") -> None:
        self.connection = duckdb.connect(config=_SETTINGS | {"memory_limit": f"{megabytes}MiB"})
        self.run("SET lambda_syntax = 'ENABLE_SINGLE_ARROW'")
        self.run("SET enable_progress_bar = false")
        self.run("SET allowed_configs = ['TimeZone']")
        self.run("SET lock_configuration = true")
        self.set_zone(zone)
        self._functions: set[str] = set()

    def define(self, name: str, function: Callable[..., object], takes: list[str], gives: str) -> None:
        """In place of any earlier one. It is also called for NULL."""
        if name in self._functions:
            self.connection.remove_function(name)
        create: Any = self.connection.create_function
        create(name, function, takes, gives, null_handling="special")
        self._functions.add(name)

    def set_zone(self, zone: str) -> None:
        self.run("SET TimeZone = ?", zone)

    def run(self, sql: str, *values: object) -> list[Any]:
        return self.connection.execute(sql, values or None).fetchall()

    def describe(self, sql: str) -> list[tuple[str, str]]:
        """The names and types of a query's columns."""
        return [(name, kind) for name, kind, *_ in self.run(f"DESCRIBE {sql}")]

    def store(self, table: str, columns: Sequence[tuple[str, str, Sequence[object]]], first_tag: int) -> None:
        """Takes each column's name, type and values. The values go in as a parameter, never as SQL."""
        selected = ", ".join(
            f"CAST(unnest(from_json(?, '[\"VARCHAR\"]')) AS {kind}) AS {identifier(name)}"
            for name, kind, _ in columns
        )
        self.run(
            f"CREATE OR REPLACE TABLE {table} AS "
            f"SELECT *, [{first_tag - 1} + row_number() OVER ()] AS {TAGS} FROM (SELECT {selected})",
            *(json.dumps(list(values), ensure_ascii=False) for _, _, values in columns),
        )


@cache
def aggregate_functions() -> frozenset[str]:
    query = "SELECT DISTINCT function_name FROM duckdb_functions() WHERE function_type = 'aggregate'"
    with duckdb.connect(config=_SETTINGS) as connection:
        return frozenset(name for (name,) in connection.execute(query).fetchall())


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
