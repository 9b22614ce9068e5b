"""Follows each value in a query back to the columns of the sources, and readies the query to be run.

On the way, tables get their stored names, and each call of number() or instant() a function of its own.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fjsp_daemon.adapters.sources.source import ROW, loose
from fjsp_daemon.adapters.sql.cell_functions import FUNCTIONS, CellFunctions
from fjsp_daemon.adapters.sql.database import TAGS
from fjsp_daemon.adapters.sql.scopes import (
    Column,
    Origin,
    Relation,
    Scope,
    SourceColumn,
    either,
    named,
    renamed,
)
from fjsp_daemon.adapters.sql.syntax import (
    Node,
    Syntax,
    arguments,
    become,
    descendants,
    expressions_in,
    function_name,
)

STORED, WIDTH, RELATIONS_BEFORE, FIELDS = "fjsp_stored", "fjsp_width", "fjsp_relations_before", "fjsp_fields"
"""Keys that we add for `row_tags`: to a stored table, to a select for its number of columns, to a reference
like `#3`, and to a reference to a whole row for the names of its columns."""

_GIVES_FIRST_ARGUMENT = (
    *("nullif", "trim", "ltrim", "rtrim", "min", "max", "first", "last", "any_value", "arbitrary", "mode"),
    *("arg_min", "arg_max", "argmin", "argmax", "min_by", "max_by", "first_value", "last_value"),
)
_GIVES_ANY_ARGUMENT = ("ifnull", "least", "greatest", "lag", "lead")
_EQUALITIES = ("COMPARE_EQUAL", "COMPARE_NOT_DISTINCT_FROM")

Ctes = Mapping[str, list[Column]]


class StoredTable(NamedTuple):
    name: str
    relation: Relation


class UnknownName(NamedTuple):
    name: str
    sources: list[int]
    """Those that it may have been meant to be a column of."""


@dataclass
class Lineage:
    """Used for one query."""

    syntax: Syntax
    functions: CellFunctions
    find_table: Callable[[Sequence[str]], StoredTable]
    keeps_row: bool
    """Unless a query asks for `_row`, it is left out, or it would spoil DISTINCT * and NATURAL JOIN."""
    unknown_names: list[UnknownName] = field(default_factory=list)
    equalities: set[tuple[SourceColumn, SourceColumn]] = field(default_factory=set)
    used: set[SourceColumn] = field(default_factory=set)
    calls: list[int] = field(default_factory=list)
    _trying: int = 0

    def query(self, node: Node, outer: Scope | None, ctes: Ctes) -> list[Column]:
        for cte in node["cte_map"]["map"]:
            columns = self.query(cte["value"]["query_node"], outer, ctes)
            ctes = {**ctes, cte["key"].lower(): renamed(columns, cte["value"]["aliases"])}
        scope = Scope(outer)
        if node["type"] == "SELECT_NODE":
            columns = self._select(node, scope, ctes)
        elif node["type"] == "RECURSIVE_CTE_NODE":
            scope.columns = columns = self._recursion(node, outer, ctes)
        else:
            branches = [self.query(child, outer, ctes) for child in node["children"]]
            scope.columns = columns = _combined(branches, by_name=node["setop_type"] == "UNION_BY_NAME")
        self._visit(node["modifiers"], scope, ctes)
        return columns

    def _recursion(self, node: Node, outer: Scope | None, ctes: Ctes) -> list[Column]:
        """Values may move between columns from round to round, so each may come from any that is read."""
        first = renamed(self.query(node["left"], outer, ctes), node["aliases"])
        origins = [column.origin for column in first]
        for each in descendants(node["right"]):
            if each.get("type") == "BASE_TABLE" and each["table_name"].lower() != node["cte_name"].lower():
                read = ctes.get(each["table_name"].lower())
                read = read or self.find_table(each["qualified_name"]["path"]).relation.columns
                origins += [column.origin for column in read]
        columns = [column._replace(origin=either(origins).computed) for column in first]
        self.query(node["right"], outer, {**ctes, node["cte_name"].lower(): columns})
        return columns

    def _select(self, node: Node, scope: Scope, ctes: Ctes) -> list[Column]:
        scope.columns = self._from(node["from_table"], scope, ctes)
        columns: list[Column] = []
        for item in node["select_list"]:
            if item["class"] == "STAR":
                columns += self._star(item, scope, ctes)
                continue
            origin = self._origin(item, scope, ctes)
            inside = list(descendants(item, into_subqueries=False))
            several = any(each.get("class") == "STAR" or _unnests_fields(each) for each in inside)
            name = item["alias"] or (item["column_names"][-1] if item["class"] == "COLUMN_REF" else None)
            columns.append(Column(None if several else name, origin, several))
            if item["alias"]:
                scope.aliases.append(Column(item["alias"], origin))
        self._visit(
            [node[key] for key in ("where_clause", "group_expressions", "having", "qualify")], scope, ctes
        )
        node[WIDTH] = None if any(column.several for column in columns) else len(columns)
        return columns

    def _star(self, node: Node, scope: Scope, ctes: Ctes) -> list[Column]:
        relation = scope.relation(node["relation_name"]) if node["relation_name"] else None
        columns = relation.columns if relation else scope.columns
        if node["expr"] or (node["relation_name"] and not relation):
            return [Column(None, either(column.origin for column in columns), several=True)]
        left_out = {name.lower() for name in node["exclude_list"]}
        columns = [column for column in columns if (column.name or "").lower() not in left_out]
        for entry in node["qualified_exclude_list"]:
            owner = scope.relation(entry["table"])
            excluded = owner and named(owner.columns, entry["column"])
            columns = [column for column in columns if column is not excluded]
        replaced = {
            each["key"].lower(): self._origin(each["value"], scope, ctes) for each in node["replace_list"]
        }
        names = {each["key"]["column"].lower(): each["value"] for each in node["rename_list"]}
        keyed = (((column.name or "").lower(), column) for column in columns)
        listed = [
            Column(names.get(key, column.name), replaced.get(key, column.origin), column.several)
            for key, column in keyed
        ]
        return listed + [
            Column(None, origin, True) for key, origin in replaced.items() if not named(columns, key)
        ]

    def _from(self, node: Node, scope: Scope, ctes: Ctes) -> list[Column]:
        """Adds its relations to the scope, and returns its columns."""
        kind = node["type"]
        if kind == "EMPTY":
            return []
        if kind == "JOIN":
            return self._join(node, scope, ctes)
        names = node.get("column_name_alias", ())
        if kind == "BASE_TABLE":
            relation = self._table(node, ctes)
        elif kind == "SUBQUERY":
            relation = Relation(node["alias"], self.query(node["subquery"]["node"], scope, ctes))
        elif kind == "PIVOT":
            relation = Relation(node["alias"], self._pivot(node, scope, ctes))
        else:  # A table function, or VALUES.
            origin = self._visit(node, scope, ctes)
            if kind == "EXPRESSION_LIST":
                columns = [Column(f"col{at}", origin) for at in range(len(node["values"][0]))]
            else:
                columns = [Column(None, origin.computed, several=True)]
            relation = Relation(node["alias"], columns, is_function=kind == "TABLE_FUNCTION")
        relation.columns = renamed(relation.columns, names)
        scope.relations.append(relation)
        return relation.columns

    def _table(self, node: Node, ctes: Ctes) -> Relation:
        path, alias = node["qualified_name"]["path"], node["alias"] or node["table_name"]
        if len(path) == 1 and path[0].lower() in ctes:
            return Relation(alias, ctes[path[0].lower()])
        stored, relation = self.find_table(path)
        hidden = [TAGS] if self.keeps_row or not named(relation.columns, ROW) else [TAGS, ROW]
        inner = self.syntax.select(f"SELECT * EXCLUDE ({', '.join(hidden)}) FROM {stored}")
        sample = node["sample"]
        become(
            node,
            self.syntax.subquery(inner, alias, node["column_name_alias"]) | {STORED: True, "sample": sample},
        )
        columns = [Column(*column) for column in relation.columns if column.name not in hidden]
        return Relation(alias, columns, relation.other_names, relation.source)

    def _join(self, node: Node, scope: Scope, ctes: Ctes) -> list[Column]:
        before, left = scope.columns, self._from(node["left"], scope, ctes)
        scope.columns, count = before + left, len(scope.relations)
        right = self._from(node["right"], scope, ctes)
        if node["ref_type"] == "NATURAL":
            shared = [column.name for column in left if column.name and named(right, column.name)]
        else:
            shared = node["using_columns"] = [_spelt_as_in(left, name) for name in node["using_columns"]]
        for name in shared:
            ours, theirs = named(left, name), named(right, name)
            for relations, column in ((scope.relations[:count], ours), (scope.relations[count:], theirs)):
                if column is None:
                    self._note_unknown(name, relations)
            if ours and theirs:
                self._note_equality(ours.origin, theirs.origin)
                right = [column for column in right if column is not theirs]
                if node["join_type"] not in ("INNER", "LEFT", "SEMI", "ANTI"):
                    merged = ours._replace(origin=either([ours.origin, theirs.origin]))
                    left = [merged if column is ours else column for column in left]
        scope.columns = before + left + right
        self._visit([node["condition"]], scope, ctes)
        scope.columns = before
        if node["join_type"] in ("SEMI", "ANTI"):
            del scope.relations[count:]
            return left
        return left + right

    def _pivot(self, node: Node, scope: Scope, ctes: Ctes) -> list[Column]:
        inner = Scope(scope.outer)
        inner.columns = self._from(node["source"], inner, ctes)
        if not node["unpivot_names"]:
            self._visit([node["aggregates"], node["pivots"]], inner, ctes)
            return [Column(None, inner.anything(), several=True)]
        turned: list[Column] = []
        for entry in (entry["star_expr"] for pivot in node["pivots"] for entry in pivot["entries"]):
            parts = list(descendants(entry))
            stars = [part for part in parts if part.get("class") == "STAR"]
            for star in stars:
                if not star["expr"] and named(inner.columns, ROW) and ROW not in star["exclude_list"]:
                    star["exclude_list"].append(ROW)
                turned += self._star(star, inner, ctes)
            origin = self._origin(entry, inner, ctes) if entry else inner.anything()
            turned += [Column(part["column_names"][-1], origin) for part in parts if "column_names" in part]
        origin = either(column.origin for column in turned)
        kept = [column for column in inner.columns if not (column.name and named(turned, column.name))]
        unknown = [Column(None, Origin(), several=True)] if any(column.several for column in turned) else []
        headings = [
            Column(name, origin.computed) for pivot in node["pivots"] for name in pivot["unpivot_names"]
        ]
        return [*kept, *unknown, *headings, *(Column(name, origin) for name in node["unpivot_names"])]

    def _visit(self, tree: object, scope: Scope, ctes: Ctes) -> Origin:
        return either([self._origin(each, scope, ctes) for each in expressions_in(tree)])

    def _origin(self, node: Node, scope: Scope, ctes: Ctes) -> Origin:
        kind = node["class"]
        if kind in ("CONSTANT", "TYPE"):
            return Origin()
        if kind == "COLUMN_REF":
            return self._reference(node, scope)
        if kind == "POSITIONAL_REFERENCE":
            node[RELATIONS_BEFORE], origin = scope.at_position(node["index"])
            return origin
        if kind == "STAR":
            return either(column.origin for column in self._star(node, scope, ctes))
        if kind in ("FUNCTION", "WINDOW"):
            return self._call(node, scope, ctes)
        if kind == "SUBQUERY":
            self._visit([node["child"]], scope, ctes)
            origin = either(column.origin for column in self.query(node["subquery"]["node"], scope, ctes))
            return origin if node["subquery_type"] == "SCALAR" else Origin(verbatim=False)
        if kind == "CASE":
            self._visit([check["when_expr"] for check in node["case_checks"]], scope, ctes)
            return self._visit(
                [*(check["then_expr"] for check in node["case_checks"]), node["else_expr"]], scope, ctes
            )
        if kind == "COMPARISON" and node["type"] in _EQUALITIES:
            sides = [self._origin(node[side], scope, ctes) for side in ("left", "right")]
            self._note_equality(*sides)
            return either(sides).computed
        self._trying += (trying := node["type"] == "OPERATOR_TRY")
        origin = self._visit(node, scope, ctes)
        self._trying -= trying
        return origin if node["type"] == "OPERATOR_COALESCE" or trying else origin.computed

    def _reference(self, node: Node, scope: Scope) -> Origin:
        names = node["column_names"]
        origin = scope.find(names)
        # In XML, `a.b` may be an attribute of an element that is a column too.
        if (origin is None or (len(names) > 1 and not origin.verbatim)) and (respelt := scope.respelt(names)):
            node["column_names"], origin = respelt, scope.find(respelt)
        if origin is None:
            owners = [each.relation(names[0]) for each in scope.outwards()] if len(names) > 1 else []
            if owner := next(filter(None, owners), None):
                self._note_unknown(".".join(names[1:]), [owner])
            else:
                self._note_unknown(".".join(names), scope.relations)
            origin = (either(c.origin for c in owner.columns) if owner else scope.anything()).computed
        elif row := scope.whole_row(names):
            node[FIELDS] = [column.name for column in row.columns]
        self.used |= origin.columns
        return origin

    def _call(self, node: Node, scope: Scope, ctes: Ctes) -> Origin:
        name, path = function_name(node), node["qualified_name"]["path"]
        if len(path) > 1 and path[0].lower() not in ("main", "system", "pg_catalog"):  # As in x.trim().
            subject = self.syntax.expression("x") | {"column_names": path[:-1]}
            node["arguments"].insert(0, {"name": "", "expression": subject})
            node.update(schema="", catalog="", qualified_name={"path": path[-1:]})
        origins: list[Origin] = []
        for argument in arguments(node):
            if argument["class"] == "LAMBDA" and origins:
                parameters = [
                    each["column_names"][-1]
                    for each in descendants(argument["lhs"])
                    if "column_names" in each
                ]
                inner = Scope(scope, aliases=[Column(each, either(origins).computed) for each in parameters])
                origins.append(self._origin(argument["expr"], inner, ctes))
            else:
                origins.append(self._origin(argument, scope, ctes))
        self._visit({key: value for key, value in node.items() if key != "arguments"}, scope, ctes)
        if name in FUNCTIONS:
            origin = origins[0] if origins else Origin()
            return self.functions.bind(node, origin, self.calls, lenient=self._trying > 0)
        if name in _GIVES_FIRST_ARGUMENT and origins and not (name.endswith("trim") and len(origins) > 1):
            return origins[0]
        return either(origins) if name in _GIVES_ANY_ARGUMENT else either(origins).computed

    def _note_unknown(self, name: str, relations: Sequence[Relation]) -> None:
        sources: list[int] = []
        for relation in relations:
            read = {column.source for each in relation.columns for column in each.origin.columns}
            sources += sorted(read) if relation.source is None else [relation.source]
        self.unknown_names.append(UnknownName(name, list(dict.fromkeys(sources))))

    def _note_equality(self, left: Origin, right: Origin) -> None:
        if len(left.columns) == len(right.columns) == 1:
            (one,), (other,) = left.columns, right.columns
            if one.source != other.source:
                self.equalities |= {(one, other), (other, one)}


def _combined(branches: Sequence[Sequence[Column]], *, by_name: bool) -> list[Column]:
    every = [column for branch in branches for column in branch]
    if any(column.several for column in every) or (not by_name and len(set(map(len, branches))) > 1):
        origin = either(column.origin for column in every)
        return [*(Column(column.name, origin) for column in branches[0]), Column(None, origin, several=True)]
    if not by_name:
        return [Column(same[0].name, either(c.origin for c in same)) for same in zip(*branches, strict=True)]
    groups: dict[object, list[Column]] = {}
    for position, column in enumerate(every):
        groups.setdefault(column.name.lower() if column.name else position, []).append(column)
    return [Column(same[0].name, either(column.origin for column in same)) for same in groups.values()]


def _spelt_as_in(columns: Sequence[Column], name: str) -> str:
    alike = (column.name for column in columns if column.name and loose(column.name) == loose(name))
    return name if named(columns, name) else next(alike, name)


def _unnests_fields(node: Node) -> bool:
    """With `recursive` or `max_depth`, a record becomes a column for each field."""
    return function_name(node) == "unnest" and len(arguments(node)) > 1
