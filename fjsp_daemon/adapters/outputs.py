"""The files that adapters make of a plan."""

import csv
import io
import re
import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from fjsp_daemon.adapters import sandbox
from fjsp_daemon.adapters.messages import Limits, Query, Writing
from fjsp_daemon.errors import InputError
from fjsp_daemon.formats.schedule_csv.writer import CsvDialect, inert, marks_of
from fjsp_daemon.plan import Plan
from fjsp_daemon.publish.tables import dated_columns, plan_tables

_NEGATIVE_NUMBER = re.compile(r"-\d+([.,]\d+)?", re.ASCII)


class Outputs(NamedTuple):
    files: dict[str, bytes]
    faults: dict[str, str]
    """Both by name."""


def make_outputs(
    queries: Sequence[Query],
    plan: Plan,
    dialect: CsvDialect,
    limits: Limits,
    cancel: threading.Event | None = None,
) -> Outputs:
    """One that fails holds up no other."""
    tables = {name: (table.columns, table.rows) for name, table in plan_tables(plan).items()}
    request = Writing(tables, queries, plan.timescale.timezone or "UTC")
    outputs = _made(request, dialect, limits, cancel)
    if outputs.faults and not plan.jobs and not plan.timescale.dated:
        # A shop whose only dates were those of its jobs has lost them with the last job.
        dated = {name: (columns, ()) for name, columns in dated_columns().items()}
        failed = [query for query in queries if query.name in outputs.faults]
        files, faults = _made(replace(request, tables=dated, queries=failed), dialect, limits, cancel)
        return Outputs(outputs.files | files, faults)
    return outputs


def _made(request: Writing, dialect: CsvDialect, limits: Limits, cancel: threading.Event | None) -> Outputs:
    separator, decimal_mark = marks_of(dialect)
    outputs, left = Outputs({}, {}), list(request.queries)
    while left:
        try:
            written = sandbox.run(replace(request, queries=left, decimal_mark=decimal_mark), limits, cancel)
        except InputError as error:
            failed = [error.query] if isinstance(error, sandbox.LimitPassed) and error.query else left
            outputs.faults.update(dict.fromkeys((query.name for query in failed), str(error)))
            left = [query for query in left if query not in failed]
            continue
        outputs.faults.update(written.faults)
        for name, rows in written.cells.items():
            text = io.StringIO()
            writer = csv.writer(text, delimiter="\t" if name.lower().endswith(".tsv") else separator)
            writer.writerows(map(_guarded, row) for row in rows)
            # Only Excel needs the byte-order mark, and many importers take it for part of the first heading.
            outputs.files[name] = text.getvalue().encode("utf-8" if dialect == "standard" else "utf-8-sig")
        break
    return outputs


def _guarded(cell: str) -> str:
    return cell if _NEGATIVE_NUMBER.fullmatch(cell) else inert(cell)
