"""An adapter's sources and queries in one database, ready to be run as often as needed."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import duckdb

from fjsp_daemon.adapters.messages import Query
from fjsp_daemon.adapters.sources.source import ROW, Cells, Source, listed
from fjsp_daemon.adapters.sql.cell_functions import CellFunctions
from fjsp_daemon.adapters.sql.database import TAGS, Database
from fjsp_daemon.adapters.sql.lacking_columns import add_lacking_column
from fjsp_daemon.adapters.sql.lineage import Lineage, StoredTable
from fjsp_daemon.adapters.sql.pivots import list_values
from fjsp_daemon.adapters.sql.results import fetch
from fjsp_daemon.adapters.sql.row_tags import Tagging, first_tag
from fjsp_daemon.adapters.sql.scopes import Column, Origin, Relation, SourceColumn, either, named
from fjsp_daemon.adapters.sql.syntax import (
    Node,
    Syntax,
    descendants,
    engine_words,
    mentioned_names,
    quoted_words,
)
from fjsp_daemon.errors import BadValue, Fault, InputError, quoted
from fjsp_daemon.formats.suggestions import did_you_mean

MAX_CELLS_NAMED = 20

Row = tuple[Any, ...]
"""With its tags last."""


@dataclass(slots=True, eq=False)
class Step:
    query: Query
    stored: str
    sql: str
    headings: list[str]
    origins: list[Origin]
    lineage: Lineage
    """Of this query alone."""
    reads: list["Step"]
    keeps_order: bool = True
    """Whether all its rows can be followed back to those of the sources."""

    def and_before(self) -> list["Step"]:
        """With all that it needs, each after what it reads."""
        return list(dict.fromkeys([*(each for step in self.reads for each in step.and_before()), self]))


class SourceChanged(Exception):
    """It has gained a column that earlier tables lack, so all must begin again."""


class Pipeline:
    """Its methods raise InputError."""

    def __init__(
        self, database: Database, sources: Sequence[Source], announce: Callable[[Query], None]
    ) -> None:
        self.database, self.sources, self._announce = database, sources, announce
        self.syntax = Syntax(database)
        self.functions = CellFunctions(database, sources)
        self.steps: list[Step] = []
        self._tables: dict[str, tuple[StoredTable, Step | None]] = {}
        for number, source in enumerate(sources):
            self.load(number, source.columns)

    def load(self, number: int, columns: Sequence[Cells]) -> None:
        """Stores a source, with these cells. Any further rows are numbered 0."""
        source = self.sources[number]
        numbers = [*source.numbers, *[0] * (max(map(len, columns), default=0) - len(source.numbers))]
        typed = [(name, "VARCHAR", cells) for name, cells in zip(source.headings, columns, strict=True)]
        self.database.store(f"source_{number}", [*typed, (ROW, "BIGINT", numbers)], first_tag(number))
        known = [
            Column(name, Origin(frozenset([SourceColumn(number, at)])))
            for at, name in enumerate(source.headings)
        ]
        relation = Relation("", [*known, Column(ROW, Origin())], source.other_names, number)
        self.add_table("sources", source.options.name, StoredTable(f"source_{number}", relation))

    def add_table(self, schema: str, name: str, table: StoredTable, step: Step | None = None) -> None:
        """A bare name means the source, if there is one of that name."""
        self._tables[f"{schema}.{name}".lower()] = table, step
        if schema == "sources" or name.lower() not in self._tables:
            self._tables[name.lower()] = table, step

    def add(self, query: Query, *, keeps_row: bool = False) -> Step:
        """Runs the query for the first time."""
        self._announce(query)
        step, root = self._bound(query, keeps_row)
        with self._explained(step):
            plain = step.sql
            if not self._run_with_tags(step, root):
                step.keeps_order = False
                step.sql = f"SELECT *, [row_number() OVER ()] AS {TAGS} FROM ({plain})"
                self._run(step)
            stored = self.database.describe(f"SELECT * EXCLUDE ({TAGS}) FROM {step.stored}")
        if query.role == "table":
            columns = [Column(name, origin) for (name, _), origin in zip(stored, step.origins, strict=True)]
            self.add_table("tables", query.name, StoredTable(step.stored, Relation("", columns)), step)
        self.steps.append(step)
        return step

    def check(self, query: Query) -> None:
        """Without running it."""
        self._announce(query)
        self._bound(query, keeps_row=False)

    def rows(self, step: Step) -> list[Row]:
        with self._explained(step):
            return fetch(self.database, step.stored)

    def rerun(self, wanted: Sequence[Step]) -> list[list[Row]]:
        """Their rows, after a change to the sources or to what bad cells give."""
        needed = {each for step in wanted for each in step.and_before()}
        for step in filter(needed.__contains__, self.steps):
            with self._explained(step):
                self._run(step)
        return [self.rows(step) for step in wanted]

    def _run(self, step: Step) -> None:
        create = partial(self.database.run, f"CREATE OR REPLACE TABLE {step.stored} AS {step.sql}")
        create()
        while self.functions.retype():
            create()

    def _run_with_tags(self, step: Step, root: Node) -> bool:
        """False if they fail, or change the columns or the number of rows, which they must not."""
        plain, database = step.sql, self.database
        with suppress(duckdb.BinderException, duckdb.ParserException, duckdb.NotImplementedException):
            tagging = Tagging(self.syntax)
            step.sql = self.syntax.sql(tagging.tagged(root))
            step.keeps_order = tagging.complete
            *columns, (last, _) = database.describe(step.sql)
            if last == TAGS and [kind for _, kind in columns] == [
                kind for _, kind in database.describe(plain)
            ]:
                self._run(step)
                counts = database.run(
                    f"SELECT count(*) FROM {step.stored} UNION ALL SELECT count(*) FROM ({plain})"
                )
                return bool(counts[0] == counts[1])
        return False

    def _bound(self, query: Query, keeps_row: bool) -> tuple[Step, Node]:
        root, reads = self.syntax.parse(query), list[Step]()

        def find_table(path: Sequence[str]) -> StoredTable:
            name = ".".join(path)
            if (found := self._tables.get(name.lower().removeprefix("main."))) is None:
                known = [each for each in self._tables if "." not in each]
                mend = did_you_mean(name, known) or f"It can read {listed(known)}."
                raise BadValue(f"there is no source or earlier table {quoted(name)}", mend)
            reads.extend(filter(None, found[1:]))
            return found[0]

        lineage = Lineage(self.syntax, self.functions, find_table, keeps_row or mentions_row(root))
        step = Step(query, f"result_{len(self.steps)}", "", [], [], lineage, reads)
        with self._explained(step):
            columns = lineage.query(root, None, {})
            try:
                list_values(self.syntax, self.database, root, [])
                step.sql = self.syntax.sql(root)
                step.headings = [name for name, _ in self.database.describe(step.sql)]
            except duckdb.BinderException as error:
                number = add_lacking_column(self.sources, lineage.unknown_names, query, engine_words(error))
                if number is None:
                    raise
                if any(column.source == number for each in reads for column in either(each.origins).columns):
                    raise SourceChanged from None
                self.load(number, self.sources[number].columns)
                return self._bound(query, keeps_row)
        step.origins = _origins(columns, step.headings)
        return step, root

    @contextmanager
    def _explained(self, step: Step) -> Iterator[None]:
        try:
            yield
        except BadValue as error:
            raise InputError([step.query.fault(error.cause, error.mend)]) from None
        except OverflowError:
            raise InputError(
                [step.query.fault("it gives a date or an interval that is far too large")]
            ) from None
        except duckdb.OutOfMemoryException:
            raise MemoryError from None
        except duckdb.Error as error:
            message = re.sub(r"\b(number|instant|duration)_\d+\b", r"\1", engine_words(error))
            if isinstance(error, duckdb.BinderException) and "VARCHAR" in message and self.sources:
                message += " Cells are text: read them with number() or instant()."
            data = isinstance(error, duckdb.DataError | duckdb.InvalidInputException)
            faults = self._cells_quoted(step, message) if data else []
            raise InputError(faults or [step.query.fault(message)]) from None

    def _cells_quoted(self, step: Step, message: str) -> list[Fault]:
        """For a cast or the like that failed on a cell."""
        text = next(iter(quoted_words(message)), None)
        cause = f"{step.query.name!r} in {step.query.file} fails on it: {message}"
        faults = [
            self.sources[number].fault(row, position, cause)
            for number, position in sorted(step.lineage.used)
            for row, cell in enumerate(self.sources[number].columns[position])
            if text and cell == text
        ]
        return faults[:MAX_CELLS_NAMED]


def mentions_row(root: Node) -> bool:
    return ROW in {name.lower() for name in mentioned_names(root)}


def tables_read(root: Node) -> set[str]:
    return {node["table_name"].lower() for node in descendants(root) if node.get("type") == "BASE_TABLE"}


def _origins(columns: Sequence[Column], headings: Sequence[str]) -> list[Origin]:
    if len(columns) == len(headings) and not any(column.several for column in columns):
        return [column.origin for column in columns]
    anything = either(column.origin for column in columns).computed
    return [column.origin if (column := named(columns, name)) else anything for name in headings]
