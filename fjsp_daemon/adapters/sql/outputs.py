"""Runs an adapter's outputs on a plan, and tries an adapter's queries before there is any input."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal

from fjsp_daemon.adapters.messages import Inspection, Query, Writing, Written
from fjsp_daemon.adapters.sources.source import distinct_headings, listed
from fjsp_daemon.adapters.sql.database import Database
from fjsp_daemon.adapters.sql.lineage import StoredTable
from fjsp_daemon.adapters.sql.pipeline import Pipeline, tables_read
from fjsp_daemon.adapters.sql.results import cell_text
from fjsp_daemon.adapters.sql.row_tags import first_tag
from fjsp_daemon.adapters.sql.scopes import Column, Origin, Relation
from fjsp_daemon.adapters.sql.syntax import Node, descendants
from fjsp_daemon.errors import Fault, InputError, quoted
from fjsp_daemon.formats.suggestions import did_you_mean
from fjsp_daemon.formats.tables.table import KINDS

_TYPES = {"text": "VARCHAR", "number": "DOUBLE", "datetime": "TIMESTAMP"}
_DEPENDS_ON_THE_SHOP = re.compile(
    "not found|does not have a column|does not exist|before it is|TIMESTAMP|DOUBLE"
)
"""Extra columns, and whether times are dates or numbers."""

Tables = Mapping[str, tuple[Mapping[str, str], Sequence[Sequence[object]]]]


def write(request: Writing, database: Database, announce: Callable[[Query], None]) -> Written:
    pipeline, written = _with_plan(database, request.tables, announce), Written()

    def spelt(value: object) -> str:
        if isinstance(value, float):
            value = Decimal(f"{value:.15g}")
        text = value if isinstance(value, str) else cell_text(value)
        return text.replace(".", request.decimal_mark) if isinstance(value, Decimal) else text

    for query in request.queries:
        try:
            step = pipeline.add(query)
            rows = [[spelt(value) for value in row[:-1]] for row in pipeline.rows(step)]
        except InputError as error:
            written.faults[query.name] = str(error)
        else:
            written.cells[query.name] = [step.headings, *rows]
    return written


def inspect(request: Inspection, database: Database, announce: Callable[[Query], None]) -> None:
    """Raises InputError for what would fail whatever the exports and the plan."""
    tables = {name: (columns, ()) for name, columns in request.plan_columns.items()}
    pipeline, faults = _with_plan(database, tables, announce), list[Fault]()
    known, read = [*request.sources], set[str]()
    for query in request.queries:
        try:
            if query.role == "output":
                pipeline.check(query)
            else:
                root = pipeline.syntax.parse(query)
                read |= tables_read(root)
                faults += _unknown_tables(query, root, known)
        except InputError as error:
            certain = query.role != "output" or "Binder Error" not in str(error)
            faults += error.faults if certain or not _DEPENDS_ON_THE_SHOP.search(str(error)) else ()
        known += [query.name] if query.role == "table" else []
    for query in request.queries:
        if (
            query.role == "table"
            and query.name not in KINDS
            and query.name.lower() not in read
            and not faults
        ):
            mend = did_you_mean(query.name, KINDS) or f"A shop's tables are {listed(KINDS)}."
            faults.append(query.fault("it is no table of a shop, and no later query reads it", mend))
    if faults:
        raise InputError(faults)


def _unknown_tables(query: Query, root: Node, known: Sequence[str]) -> list[Fault]:
    ctes = [cte["key"] for node in descendants(root) if "cte_map" in node for cte in node["cte_map"]["map"]]
    return [
        query.fault(
            f"there is no source or earlier table {quoted(name)}",
            did_you_mean(name, known) or f"It can read {listed(known)}.",
        )
        for name in sorted(tables_read(root) - {name.lower() for name in (*known, *ctes)})
    ]


def _with_plan(database: Database, tables: Tables, announce: Callable[[Query], None]) -> Pipeline:
    pipeline = Pipeline(database, (), announce)
    for number, (name, (kinds, rows)) in enumerate(tables.items()):
        headings = distinct_headings(kinds)
        columns = [
            (heading, _TYPES[kind], [_stored(row[at]) for row in rows])
            for at, (heading, kind) in enumerate(zip(headings, kinds.values(), strict=True))
        ]
        database.store(f"plan_{number}", columns, first_tag(number))
        relation = Relation("", [Column(heading, Origin()) for heading in headings])
        pipeline.add_table("tables", name, StoredTable(f"plan_{number}", relation))
    return pipeline


def _stored(value: object) -> object:
    """Times are those of the shop's clock, without an offset."""
    return value.replace(tzinfo=None).isoformat() if isinstance(value, datetime) else value
