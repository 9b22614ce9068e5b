"""What an adapter makes of its exports, as one file of a shop."""

import json
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

from fjsp_daemon.adapters import sandbox
from fjsp_daemon.adapters.adapter import Adapter
from fjsp_daemon.adapters.messages import BAD_CELL, Conversion, Converted, Export, Limits, ResultTable, Rows
from fjsp_daemon.adapters.tracing import Tracer, place_words
from fjsp_daemon.errors import InputError
from fjsp_daemon.formats.shop_file import ShopFile
from fjsp_daemon.formats.tables.shop import shop_from_tables
from fjsp_daemon.formats.tables.table import Kind, Source, Table
from fjsp_daemon.formats.validation.date_order import DateOrder
from fjsp_daemon.ledger import IncomingFile


@dataclass(frozen=True)
class Result:
    adapter: Adapter
    converted: Converted

    def incoming(self, arrival: float | None, *, retry: bool = False) -> IncomingFile:
        return IncomingFile(self.adapter.name, self._content, arrival, retry, self._shop_file)

    def traced(self, error: InputError) -> InputError:
        """With each fault that lies in a known row as one of that export."""
        traced = Tracer(self.converted).traced
        faults = (traced(fault) if fault.file == self.adapter.name else fault for fault in error.faults)
        return type(error)(dict.fromkeys(faults))

    @cached_property
    def _content(self) -> bytes:
        """Without the places, so that a new export that says nothing new makes no new plan."""
        tables = [(table.name, table.headings, table.rows) for table in self.converted.tables]
        return json.dumps(
            [tables, self.converted.warnings, list(map(str, self.converted.bad_cells))]
        ).encode()

    def _shop_file(self, date_order: DateOrder | None) -> ShopFile:
        tables = [_table(table) for table in self.converted.tables]
        file = shop_from_tables(
            self.adapter.name, tables, date_order=date_order, open_end=self.converted.open_end
        )
        if self.converted.bad_cells and not any(BAD_CELL in fault.cause for fault in file.faults):
            raise InputError(self.converted.bad_cells)  # The validation had no use for what they spoil.
        return replace(file, warnings=(*self.converted.warnings, *file.warnings))


def run_adapter(
    adapter: Adapter,
    exports: Sequence[Export | None],
    *,
    zone: str,
    legacy_encoding: str,
    limits: Limits,
    cancel: threading.Event | None = None,
) -> Result:
    """Takes an export for each source, or None for an optional one. Raises as `sandbox.run` does."""
    sources = list(zip(adapter.sources, exports, strict=True))
    return Result(
        adapter, sandbox.run(Conversion(sources, adapter.queries, zone, legacy_encoding), limits, cancel)
    )


def _table(table: ResultTable) -> Table:
    def source(rows: Rows | None) -> Source:
        return Source(place_words(table, rows), rows.numbers if rows else ())

    origins = {
        at: (source(rows), rows.heading or table.headings[at]) for at, rows in table.column_origins.items()
    }
    return Table(cast(Kind, table.name), table.headings, table.rows, source(table.origin), origins)
