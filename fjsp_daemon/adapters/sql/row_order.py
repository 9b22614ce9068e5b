"""Warns where the order of a job's operations is left to chance."""

from collections.abc import Iterator, Sequence

from fjsp_daemon.adapters.sql.pipeline import Pipeline, Row, Step
from fjsp_daemon.adapters.sql.row_tags import source_rows
from fjsp_daemon.adapters.sql.syntax import modifier
from fjsp_daemon.errors import quoted
from fjsp_daemon.formats.tables.columns import read_headings


def order_warnings(pipeline: Pipeline, step: Step, rows: Sequence[Row], job: int) -> Iterator[str]:
    """Of the `operations` table, whose jobs stand in that column."""
    known, steps = read_headings("operations", step.headings).known, step.and_before()
    if "sequence" in known or "follows" in known or all(each.keeps_order for each in steps):
        return
    if any(modifier(pipeline.syntax.parse(each.query), "ORDER") for each in steps):
        return
    # Two operations of a job are in the exports' order only if they stem from different rows there.
    operations: dict[object, object] = {}
    for at, row in enumerate(rows):
        operation = repr(row[known["operation"]]) if "operation" in known else at
        if operations.setdefault((repr(row[job]), *source_rows(row[-1])), operation) != operation:
            cause = f"its rows do not keep the exports' order, as in job {quoted(str(row[job]))}"
            yield str(step.query.fault(cause, "Give it a column 'sequence', or an ORDER BY."))
            return
