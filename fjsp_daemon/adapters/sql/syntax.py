"""A query as the tree that DuckDB's own parser makes of it, and back."""

import json
import re
from collections.abc import Iterator
from typing import Any

import duckdb

from fjsp_daemon.adapters.messages import Query
from fjsp_daemon.adapters.sql.database import Database
from fjsp_daemon.adapters.sql.pivots import with_values_named
from fjsp_daemon.errors import InputError, quoted

Node = dict[str, Any]

_TABLE_FUNCTIONS = ("unnest", "range", "generate_series", "json_each", "json_tree", "repeat")
_READING_NODES = ("SELECT_NODE", "SET_OPERATION_NODE", "RECURSIVE_CTE_NODE")
_ONLY_SELECT = "it must be a single SELECT", "An adapter can only read its sources."


class Syntax:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._snippets: dict[str, str] = {}

    def parse(self, query: Query) -> Node:
        """Raises InputError unless it is one query that only reads tables."""
        sql = query.sql
        try:
            if self._kinds(sql) == ["MULTI"]:
                sql = with_values_named(sql)
            kinds = self._kinds(sql)
        except duckdb.Error as error:
            raise InputError([query.fault(engine_words(error), "Correct the SQL.")]) from None
        if kinds != ["SELECT"] or (parsed := self._serialised(sql))["error"]:
            raise InputError([query.fault(*_ONLY_SELECT)])
        root: Node = parsed["statements"][0]["node"]
        for node in descendants(root):
            kind = str(node.get("type"))
            if kind == "SHOW_REF" or (kind.endswith("_NODE") and kind not in _READING_NODES):
                raise InputError([query.fault(*_ONLY_SELECT)])
            if kind == "TABLE_FUNCTION" and (name := function_name(node["function"])) not in _TABLE_FUNCTIONS:
                cause = f"the table function {quoted(name)} is not allowed"
                raise InputError([query.fault(cause, "An adapter can only read its sources.")])
        return root

    def sql(self, root: Node) -> str:
        tree = {"error": False, "statements": [{"node": root, "named_param_map": []}]}
        text: str = self._database.run("SELECT json_deserialize_sql(?)", json.dumps(tree))[0][0]
        return text

    def select(self, sql: str) -> Node:
        """A fresh tree of some SQL of our own."""
        if sql not in self._snippets:
            self._snippets[sql] = json.dumps(self._serialised(sql)["statements"][0]["node"])
        node: Node = json.loads(self._snippets[sql])
        return node

    def expression(self, sql: str) -> Node:
        node: Node = self.select(f"SELECT {sql}")["select_list"][0]
        return node

    def ordering(self, sql: str) -> Node:
        """An ORDER BY clause."""
        node: Node = self.select(f"SELECT 1 ORDER BY {sql}")["modifiers"][0]
        return node

    def subquery(self, inner: Node, alias: str = "", column_names: list[str] | None = None) -> Node:
        """For a FROM clause."""
        node: Node = self.select("FROM (SELECT 1)")["from_table"]
        node["subquery"]["node"] = inner
        return node | {"alias": alias, "column_name_alias": column_names or []}

    def around(self, inner: Node, columns: str, clauses: str = "") -> Node:
        """Selects these columns from that query."""
        return self.select(f"SELECT {columns} FROM t {clauses}") | {"from_table": self.subquery(inner)}

    def _kinds(self, sql: str) -> list[str]:
        return [statement.type.name for statement in self._database.connection.extract_statements(sql)]

    def _serialised(self, sql: str) -> Any:
        return json.loads(self._database.run("SELECT json_serialize_sql(?)", sql)[0][0])


def descendants(tree: object, *, into_subqueries: bool = True) -> Iterator[Node]:
    """The node itself too."""
    if isinstance(tree, dict):
        yield tree
        for key, value in tree.items():
            if into_subqueries or key != "subquery":
                yield from descendants(value, into_subqueries=into_subqueries)
    elif isinstance(tree, list):
        for value in tree:
            yield from descendants(value, into_subqueries=into_subqueries)


def expressions_in(tree: object) -> Iterator[Node]:
    """The outermost expressions below this node or list."""
    for value in tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else ():
        if isinstance(value, dict) and "class" in value:
            yield value
        else:
            yield from expressions_in(value)


def become(node: Node, other: Node) -> None:
    node.clear()
    node.update(other)


def function_name(node: Node) -> str:
    return str(node.get("function_name", "")).lower()


def arguments(node: Node) -> list[Node]:
    return [argument["expression"] for argument in node.get("arguments", ())]


def modifier(node: Node, kind: str) -> Node | None:
    return next((each for each in node["modifiers"] if each["type"] == f"{kind}_MODIFIER"), None)


def mentioned_names(root: Node) -> set[str]:
    """Of columns, as far as that shows without the tables."""
    names: set[str] = set()
    for node in descendants(root):
        names.update(
            node.get("column_names", ())[-1:], node.get("using_columns", ()), node.get("exclude_list", ())
        )
        names.update(each["column"] for each in node.get("qualified_exclude_list", ()))
        names.update(each["key"]["column"] for each in node.get("rename_list", ()))
        names.update(each["key"] for each in node.get("replace_list", ()))
    return names


def quoted_words(message: str) -> list[str]:
    return ["".join(pair) for pair in re.findall(r"'([^']*)'|\"([^\"]*)\"", message)]


def engine_words(error: duckdb.Error) -> str:
    """DuckDB's message on one line, without its excerpt of the SQL, which may be our rewritten one."""
    text = " ".join(str(error).partition("\nLINE ")[0].partition("Candidate functions")[0].split())
    return text if len(text) <= 400 else f"{text[:400]}..."
