"""Gives a query a last, hidden column: a list that tells which rows of the sources each row comes from.

Sorted by it, a result follows its sources' rows, which DuckDB's joins and groupings do not. A tag is a
source's number, from 1, in its high bits and a row's position in the low ones. Smaller numbers in the list
only keep an order, such as that of an inner ORDER BY.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from itertools import count
from typing import NamedTuple

from fjsp_daemon.adapters.sql.database import TAGS, aggregate_functions, identifier
from fjsp_daemon.adapters.sql.lineage import FIELDS, RELATIONS_BEFORE, STORED, WIDTH
from fjsp_daemon.adapters.sql.syntax import (
    Node,
    Syntax,
    become,
    descendants,
    function_name,
    mentioned_names,
    modifier,
)

_ROW_BITS = 32
_NONE = "CAST([] AS BIGINT[])"
_ORDERED_AGGREGATES = (
    *("list", "array_agg", "string_agg", "group_concat", "listagg"),
    *("first", "last", "arbitrary", "any_value"),
)
_ORDERED_WINDOWS = ("row_number", "lag", "lead")
_OF_ONE_COLUMN = ("unnest", "range", "generate_series")

Ctes = Mapping[str, str]
"""For each, the name of its hidden column, which is also the name of its copy with that column."""


def first_tag(source: int) -> int:
    return (source + 1) << _ROW_BITS


def source_rows(tags: Sequence[int] | None) -> list[tuple[int, int]]:
    """Each as a source and a position in it."""
    return [((tag >> _ROW_BITS) - 1, tag % (1 << _ROW_BITS)) for tag in tags or () if tag >> _ROW_BITS]


class _Hidden(NamedTuple):
    name: str
    alias: str
    """Of its relation."""


class Tagging:
    """Where a construct cannot carry tags, such as EXCEPT or a recursion, its rows are only numbered."""

    def __init__(self, syntax: Syntax) -> None:
        self._syntax = syntax
        self._numbers = count()
        self._mentioned: set[str] = set()
        self.complete = True
        """Whether no such construct was met."""

    def tagged(self, plain: Node) -> Node:
        root = deepcopy(plain)
        self._mentioned = {name.lower() for name in mentioned_names(root)}
        for node in [node for node in descendants(root) if all(node.get(FIELDS) or [None])]:
            self._spell_out(node)
        name = self._query(root, {})
        self._wrap(root, f"* RENAME ({name} AS {TAGS})", f"ORDER BY {name}, row_number() OVER ()")
        return root

    def _spell_out(self, row: Node) -> None:
        """A reference to a whole row would take in the hidden column."""
        (alias,) = row["column_names"]
        fields = ", ".join(f"{name} := {identifier(alias)}.{name}" for name in map(identifier, row[FIELDS]))
        become(row, self._syntax.expression(f"struct_pack({fields})") | {"alias": row["alias"]})

    def _fresh(self) -> str:
        return f"{TAGS}_{next(self._numbers)}"

    def _wrap(self, node: Node, columns: str, clauses: str = "") -> None:
        become(node, self._syntax.around(dict(node), columns, clauses))

    def _query(self, node: Node, ctes: Ctes) -> str:
        """Changes it in place, and returns the name of its hidden column."""
        if not _can_carry_tags(node):
            self.complete = False
            self._wrap(node, f"*, [row_number() OVER ()] AS {(name := self._fresh())}")
            return name
        ctes = self._with_tagged_copies(node["cte_map"], ctes)
        ordered = modifier(node, "ORDER") is not None
        selected = descendants(node.get("select_list"), into_subqueries=False)
        multiplies = any(function_name(each) == "unnest" for each in selected)
        name = self._select(node, ctes) if node["type"] == "SELECT_NODE" else self._union(node, ctes)
        self._break_ties(node, name)
        if ordered:
            self._wrap(node, f"* REPLACE (list_prepend(row_number() OVER (), {name}) AS {name})")
        elif multiplies:
            self._wrap(node, f"* REPLACE (list_append({name}, row_number() OVER ()) AS {name})")
        return name

    def _with_tagged_copies(self, cte_map: Node, ctes: Ctes) -> Ctes:
        """The originals stay, for subqueries that must not gain a column."""
        entries = []
        for entry in cte_map["map"]:
            name = ""
            if entry["value"]["query_node"]["type"] != "RECURSIVE_CTE_NODE":
                entries.append(copy := deepcopy(entry))
                copy["key"] = name = self._query(copy["value"]["query_node"], ctes)
            ctes = {**ctes, entry["key"].lower(): name}
            entries.append(entry)
        cte_map["map"] = entries
        return ctes

    def _select(self, node: Node, ctes: Ctes) -> str:
        hidden, name = self._from(node["from_table"], ctes), self._fresh()
        tags = f"list_concat({', '.join([*(each.name for each in hidden), _NONE, _NONE])})"
        self._hide_from_stars([node["select_list"], node["where_clause"]], hidden)
        for part in _positional_references(node):
            part["index"] += part.get(RELATIONS_BEFORE, 0)
        grouped = self._is_grouped(node)
        first = f"min({tags})" if grouped else tags
        for call in descendants([node["select_list"], node["qualify"]], into_subqueries=False):
            if call.get("class") == "WINDOW" and function_name(call) in _ORDERED_WINDOWS:
                call["orders"] += self._syntax.ordering(first)["orders"]
            elif call.get("class") == "FUNCTION" and function_name(call) in _ORDERED_AGGREGATES:
                call["order_bys"]["orders"] += (
                    [] if call["distinct"] else self._syntax.ordering(tags)["orders"]
                )
        node["select_list"].append(self._syntax.expression(f"{first} AS {name}"))
        if (distinct := modifier(node, "DISTINCT")) and not distinct["distinct_on_targets"]:
            if node.get(WIDTH) is None:
                self._keep_first_of_like_rows(node, name, [])
            else:
                distinct["distinct_on_targets"] = [
                    self._syntax.expression(str(at + 1)) for at in range(node[WIDTH])
                ]
        return name

    def _keep_first_of_like_rows(self, node: Node, name: str, modifiers: list[Node]) -> None:
        node["modifiers"] = []
        self._wrap(node, f"* EXCLUDE ({name}), min({name}) AS {name}", "GROUP BY ALL")
        node["modifiers"] = modifiers

    def _hide_from_stars(self, tree: object, hidden: Sequence[_Hidden]) -> None:
        for star in descendants(tree, into_subqueries=False):
            if star.get("class") != "STAR":
                continue
            if not star["expr"]:
                owner = star["relation_name"].lower()
                star["exclude_list"] += [each.name for each in hidden if owner in ("", each.alias.lower())]
            elif _matches_any(star["expr"], hidden):
                # A pattern can exclude nothing, but the star within a lambda's form can, and is met next.
                pattern = star["expr"]["literal"]["text"].replace("'", "''")
                filtered = f"COLUMNS(lambda heading: regexp_matches(heading, '{pattern}'))"
                star["expr"] = self._syntax.expression(filtered)["expr"]

    def _is_grouped(self, node: Node) -> bool:
        if node["group_sets"] or node["having"] or node["aggregate_handling"] == "FORCE_AGGREGATES":
            return True
        parts = descendants(node["select_list"], into_subqueries=False)
        calls = {
            function_name(each)
            for each in parts
            if each.get("class") == "FUNCTION" and not each["is_operator"]
        }
        return bool(calls) and not calls.isdisjoint(aggregate_functions())

    def _union(self, node: Node, ctes: Ctes) -> str:
        name = self._fresh()
        for position, child in enumerate(node["children"]):
            own = self._query(child, ctes)
            self._wrap(child, f"* EXCLUDE ({own}), list_prepend({position}, {own}) AS {name}")
        if not node["setop_all"]:
            node["setop_all"] = True
            self._keep_first_of_like_rows(node, name, node["modifiers"])
        return name

    def _break_ties(self, node: Node, name: str) -> None:
        """Also decides which rows DISTINCT ON and LIMIT keep."""
        by_tags = self._syntax.ordering(name)
        if (order := modifier(node, "ORDER")) is not None:
            if order["orders"][0]["expression"]["class"] != "STAR":  # ORDER BY ALL has the tags already.
                order["orders"] += by_tags["orders"]
        elif node["modifiers"]:
            node["modifiers"].insert(modifier(node, "DISTINCT") is not None, by_tags)

    def _from(self, node: Node, ctes: Ctes) -> list[_Hidden]:
        kind, syntax = node["type"], self._syntax
        if kind == "JOIN":
            left = self._from(node["left"], ctes)
            return left if node["join_type"] in ("SEMI", "ANTI") else left + self._from(node["right"], ctes)
        alias, names, name = node["alias"], node.get("column_name_alias"), self._fresh()
        if node.get(STORED):
            node["subquery"]["node"]["select_list"].append(syntax.expression(f"{TAGS} AS {name}"))
        elif kind == "SUBQUERY":
            name = self._query(node["subquery"]["node"], ctes)
        elif kind == "BASE_TABLE" and (copy := ctes.get(node["table_name"].lower())):
            alias = alias or node["table_name"]
            become(
                node,
                syntax.subquery(
                    syntax.select(f"SELECT * RENAME ({copy} AS {name}) FROM {copy}"), alias, names
                ),
            )
        elif kind == "PIVOT" and node["unpivot_names"]:
            hidden = self._from(node["source"], ctes)
            self._hide_from_stars(node["pivots"], hidden)
            own = ", ".join(each.name for each in hidden)
            columns = f"* EXCLUDE ({own}), list_concat({own}, " if hidden else f"*, list_concat({_NONE}, "
            self._select_from(node, f"{columns}[row_number() OVER ()]) AS {name}")
        elif kind == "TABLE_FUNCTION" and node["with_ordinality"] != "WITH_ORDINALITY":
            function = function_name(node["function"])
            alias = alias or function
            if not names and function in _OF_ONE_COLUMN:  # Its column has two names, but can keep only one.
                node["column_name_alias"] = [function if function in self._mentioned else alias]
            node.update(with_ordinality="WITH_ORDINALITY", alias=alias)
            self._select_from(node, f"* EXCLUDE (ordinality), [ordinality] AS {name}")
        elif kind == "EMPTY":
            return []
        else:
            self.complete &= kind in ("EXPRESSION_LIST", "TABLE_FUNCTION")
            alias = alias or node.get("table_name", "")
            self._select_from(node, f"*, [row_number() OVER ()] AS {name}", alias)
        return [_Hidden(name, alias)]

    def _select_from(self, node: Node, columns: str, alias: str = "") -> None:
        inner = self._syntax.select(f"SELECT {columns} FROM t") | {"from_table": dict(node)}
        become(node, self._syntax.subquery(inner, alias or node["alias"]))


def _can_carry_tags(node: Node) -> bool:
    if node["type"] == "SELECT_NODE":
        if any(part.get(RELATIONS_BEFORE, 0) is None for part in _positional_references(node)):
            return False
        distinct = modifier(node, "DISTINCT")
        if distinct is None or distinct["distinct_on_targets"]:
            return True
        return node.get(WIDTH) is not None or len(node["modifiers"]) == 1
    return str(node.get("setop_type")).startswith("UNION")


def _positional_references(select: Node) -> list[Node]:
    """Those that count the columns of the FROM clause, where each relation gains a hidden one."""
    clauses = [
        select[key] for key in ("select_list", "where_clause", "group_expressions", "having", "qualify")
    ]
    parts = descendants(clauses, into_subqueries=False)
    return [part for part in parts if part.get("class") == "POSITIONAL_REFERENCE"]


def _matches_any(pattern: Node, hidden: Sequence[_Hidden]) -> bool:
    with suppress(KeyError, re.error):
        return any(re.search(pattern["literal"]["text"], each.name) for each in hidden)
    return "literal" in pattern
