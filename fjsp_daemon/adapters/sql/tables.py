"""Runs an adapter's tables and checks on its exports."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from zoneinfo import ZoneInfo

from fjsp_daemon.adapters.messages import Conversion, Converted, Query
from fjsp_daemon.adapters.sources.reading import SourceReader
from fjsp_daemon.adapters.sources.source import ROW
from fjsp_daemon.adapters.sql.bad_cells import BadCells
from fjsp_daemon.adapters.sql.database import Database
from fjsp_daemon.adapters.sql.lost_rows import lost_row_warnings
from fjsp_daemon.adapters.sql.pipeline import Pipeline, Row, SourceChanged, Step, mentions_row, tables_read
from fjsp_daemon.adapters.sql.result_tables import is_validated, result_table
from fjsp_daemon.adapters.sql.results import cell_text
from fjsp_daemon.adapters.sql.row_order import order_warnings
from fjsp_daemon.adapters.sql.row_tags import source_rows
from fjsp_daemon.adapters.sql.syntax import Node, Syntax, descendants, mentioned_names
from fjsp_daemon.errors import MAX_FAULTS_SHOWN, Fault, InputError, quoted
from fjsp_daemon.formats.tables.table import KINDS

MAX_FAULTS = 10 * MAX_FAULTS_SHOWN
MAX_WARNED_ROWS = 10
_ZONED_WORDS = (
    "now",
    "today",
    "current_",
    "local",
    "timezone",
    "timestamptz",
    "timestamp with",
    "to_timestamp",
)


def convert(request: Conversion, database: Database, announce: Callable[[Query], None]) -> Converted:
    """Raises InputError."""
    trees = {query: Syntax(database).parse(query) for query in request.queries}
    reader = SourceReader(
        request.legacy_encoding, {name for tree in trees.values() for name in mentioned_names(tree)}
    )
    sources = [reader.source(options, export) for options, export in request.sources]
    while True:
        with suppress(SourceChanged):
            return _converted(Pipeline(database, sources, announce), trees)


def _converted(pipeline: Pipeline, trees: dict[Query, Node]) -> Converted:
    results: dict[Step, list[Row]] = {}
    own_zone = False
    for query in _settings_first(trees):
        step = pipeline.add(query, keeps_row=_row_is_read_later(query, trees))
        if query.role != "table" or query.name in KINDS:
            results[step] = pipeline.rows(step)
        if query.role == "table" and query.name == "settings":
            own_zone = _take_zone(pipeline.database, results[step])
    bad_cells = BadCells(pipeline, results)
    faults = bad_cells.faults()[:MAX_FAULTS]
    spoilt = bad_cells.spoilt_values(faults) if faults else {}
    found = {
        step: list(_check_faults(pipeline, step, rows))
        for step, rows in results.items()
        if step.query.role != "table"
    }
    failed = [fault for step, of_check in found.items() if step.query.role == "check" for fault in of_check]
    if (
        spoilt is None
        or failed
        or (faults and not spoilt)
        or not all(is_validated(step, at) for step, _, at in spoilt)
    ):
        raise InputError(faults or failed)
    tables = [
        result_table(pipeline, step, rows, spoilt) for step, rows in results.items() if step not in found
    ]
    zoned = any(call.zoned for call in pipeline.functions.calls) or any(map(_mentions_zone, trees.values()))
    return Converted(
        tables=tables,
        warnings=list(dict.fromkeys(_warnings(pipeline, results, found))),
        uses_zone=zoned and not own_zone,
        open_end=any(source.open_end for source in pipeline.sources),
        bad_cells=faults,
    )


def _warnings(
    pipeline: Pipeline, results: Mapping[Step, list[Row]], found: Mapping[Step, list[Fault]]
) -> Iterator[str]:
    """`found` has the faults of each check that only warns."""
    for step, faults in found.items():
        yield from map(str, faults[:MAX_WARNED_ROWS])
        if (more := len(results[step]) - MAX_WARNED_ROWS) > 0:
            yield f"{step.query.name}: and {more:,} more."
    told = {pair for step in found for row in results[step] for pair in source_rows(row[-1])}
    for step, rows in results.items():
        jobs = [at for at, name in enumerate(step.headings) if name.lower() == "job"]
        if step.query.name == "operations" and step not in found and jobs:
            yield from lost_row_warnings(pipeline, step, rows, jobs[0], told)
            yield from order_warnings(pipeline, step, rows, jobs[0])
    for source in pipeline.sources:
        yield from source.warnings


def _settings_first(trees: dict[Query, Node]) -> list[Query]:
    """If they need no other table, since they may give the time zone."""
    names = {query.name.lower() for query in trees if query.role == "table"}
    return sorted(
        trees, key=lambda query: query.name != "settings" or bool(tables_read(trees[query]) & names)
    )


def _take_zone(database: Database, rows: Sequence[Row]) -> bool:
    for row in rows:
        if len(row) > 2 and cell_text(row[0]).lower() == "timezone":
            with suppress(Exception):  # The shop's own validation says what is wrong with it.
                database.set_zone(ZoneInfo(cell_text(row[1])).key)
                return True
    return False


def _row_is_read_later(query: Query, trees: dict[Query, Node]) -> bool:
    later = list(trees)[list(trees).index(query) + 1 :]
    readers = [
        each for each in later if query.role == "table" and query.name.lower() in tables_read(trees[each])
    ]
    return any(mentions_row(trees[each]) or _row_is_read_later(each, trees) for each in readers)


def _mentions_zone(tree: Node) -> bool:
    keys = ("function_name", "type_name")
    names = [
        *mentioned_names(tree),
        *(node[key] for node in descendants(tree) for key in keys if key in node),
    ]
    return any(name.lower().startswith(_ZONED_WORDS) for name in names)


def _check_faults(pipeline: Pipeline, step: Step, rows: Sequence[Row]) -> Iterator[Fault]:
    """Each names the row of the first source that the check reads."""
    for *values, tags in rows[:MAX_FAULTS]:
        pairs = zip(step.headings, map(cell_text, values), strict=True)
        shown = [f"{name} {quoted(text)}" for name, text in pairs if text and name != ROW]
        cause = ": ".join(filter(None, (step.query.name, ", ".join(shown[:12]))))
        if origin := source_rows(tags):
            number, position = origin[0]
            yield pipeline.sources[number].fault(position, None, cause)
        else:
            yield Fault(step.query.file, step.query.line, cause)
