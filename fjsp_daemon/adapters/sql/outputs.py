"""Runs an adapter's outputs on a plan, and tries an adapter's queries before there is any input."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal

from fjsp_daemon.adapters.messages import Inspection, Query, Writing, Written
from fjsp_daemon.adapters.sources.source import distinct_headings, listed, loose
from fjsp_daemon.adapters.sql.database import Database
from fjsp_daemon.adapters.sql.lacking_columns import names_not_found
from fjsp_daemon.adapters.sql.lineage import StoredTable
from fjsp_daemon.adapters.sql.pipeline import Pipeline, Step, tables_read
from fjsp_daemon.adapters.sql.results import cell_text
from fjsp_daemon.adapters.sql.row_tags import first_tag
from fjsp_daemon.adapters.sql.scopes import Column, Origin, Relation
from fjsp_daemon.adapters.sql.syntax import Node, Syntax, descendants, mentioned_names
from fjsp_daemon.errors import Fault, InputError, quoted
from fjsp_daemon.formats.suggestions import did_you_mean
from fjsp_daemon.formats.tables.table import KINDS

_TYPES = {"text": "VARCHAR", "number": "DOUBLE", "datetime": "TIMESTAMP"}
_NO_DATES = "The shop has no dates, so its times are numbers. Give it a `now` that is a date, or due dates."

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
            step = _run(pipeline, request.tables, query)
            rows = [[spelt(value) for value in row[:-1]] for row in pipeline.rows(step)]
        except InputError as error:
            dated = any("datetime" in kinds.values() for kinds, _ in request.tables.values())
            needs_dates = not dated and "DOUBLE" in str(error)
            written.faults[query.name] = f"{error} {_NO_DATES}" if needs_dates else str(error)
        else:
            written.cells[query.name] = [step.headings, *rows]
    return written


def _run(pipeline: Pipeline, plan: Tables, query: Query) -> Step:
    """A plan has an extra column only while some job has a value for it. Meanwhile it is empty."""
    tables = dict(plan)
    try:
        while True:
            try:
                return pipeline.add(query)
            except InputError as error:
                column = _empty_extra(pipeline.syntax, plan, query, str(error))
                read = tables_read(pipeline.syntax.parse(query))
                # `jobs` gains it only if `schedule` is not enough, or a join would have it twice.
                name = next(
                    (each for each in ("schedule", "jobs") if each in read and column not in tables[each][0]),
                    None,
                )
                if column is None or name is None:
                    raise
            kinds, rows = tables[name]
            tables[name] = {**kinds, column: "text"}, [(*row, None) for row in rows]
            _store(pipeline, tables)
    finally:
        if tables != plan:
            _store(pipeline, plan)


def _empty_extra(syntax: Syntax, plan: Tables, query: Query, message: str) -> str | None:
    """The column that DuckDB misses, unless it may be misspelt or be in the plan's other table."""
    lacking = names_not_found(message) - {loose(name) for kinds, _ in plan.values() for name in kinds}
    if any(rows for _, rows in plan.values()):
        lacking &= _names_in(syntax, query.tables)
    return min(
        (name for name in mentioned_names(syntax.parse(query)) if loose(name) in lacking), default=None
    )


def _names_in(syntax: Syntax, queries: Sequence[Query]) -> set[str]:
    roots = list(map(syntax.parse, queries))
    aliases = {node["alias"] for node in descendants(roots) if "class" in node}
    return set(map(loose, aliases.union(*map(mentioned_names, roots))))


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
            faults += () if query.role == "output" and _depends_on_the_shop(str(error)) else error.faults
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


def _depends_on_the_shop(message: str) -> bool:
    """On its extra columns, or on whether its times are dates or numbers."""
    return "Binder Error" in message and (
        bool(names_not_found(message)) or "TIMESTAMP" in message or "DOUBLE" in message
    )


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
    _store(pipeline, tables)
    return pipeline


def _store(pipeline: Pipeline, tables: Tables) -> None:
    for number, (name, (kinds, rows)) in enumerate(tables.items()):
        headings = distinct_headings(kinds)
        columns = [
            (heading, _TYPES[kind], [_stored(row[at]) for row in rows])
            for at, (heading, kind) in enumerate(zip(headings, kinds.values(), strict=True))
        ]
        pipeline.database.store(f"plan_{number}", columns, first_tag(number))
        relation = Relation("", [Column(heading, Origin()) for heading in headings])
        pipeline.add_table("sources", name, StoredTable(f"plan_{number}", relation))


def _stored(value: object) -> object:
    """Times are those of the shop's clock, without an offset."""
    return value.replace(tzinfo=None).isoformat() if isinstance(value, datetime) else value
