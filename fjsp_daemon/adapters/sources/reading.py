"""Reads an export as its source's options say."""

import codecs
from collections.abc import Collection

from fjsp_daemon.adapters.messages import Export, SourceOptions
from fjsp_daemon.adapters.sources.nested import nested_source
from fjsp_daemon.adapters.sources.records import Document, read_json, read_xml
from fjsp_daemon.adapters.sources.source import MAX_COLUMNS, Source, listed, loose
from fjsp_daemon.adapters.sources.tabular import tabular_source
from fjsp_daemon.errors import quoted, refusal
from fjsp_daemon.formats.encoding import check_size
from fjsp_daemon.formats.suggestions import did_you_mean
from fjsp_daemon.formats.tables.sheets import Sheets, read_sheets

_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")


class SourceReader:
    """Reads each export once, however many sources it holds."""

    def __init__(self, legacy_encoding: str, mentioned: Collection[str] = ()) -> None:
        """The names that the queries mention help to find the headings."""
        self._legacy_encoding, self._mentioned = legacy_encoding, set(map(loose, mentioned))
        self._contents: dict[tuple[str, str | None, str | None], Sheets | Document] = {}

    def source(self, options: SourceOptions, export: Export | None) -> Source:
        source = export and self._found(options, export)
        source = source or Source(options, options.name, ["value"], [[]], (), nested=True)
        for name in options.optional_columns:
            if source.position(name) is None:
                source.add_empty_column(name)
        _fill_down(source)
        return source

    def _found(self, options: SourceOptions, export: Export) -> Source | None:
        content = self.content(options, export)
        if isinstance(content, Document):
            source = nested_source(options, export.name, content, self._mentioned)
        elif found := tabular_source(options, export.name, content.sheets, self._mentioned):
            source = found
        else:
            return None
        if len(source.headings) > MAX_COLUMNS:
            raise refusal(export.name, None, f"it has more than the limit of {MAX_COLUMNS:,} columns")
        source.warnings += content.warnings
        return source

    def content(self, options: SourceOptions, export: Export) -> Sheets | Document:
        key = export.name, options.encoding, options.delimiter
        if key not in self._contents:
            self._contents[key] = self._read(options, export)
        return self._contents[key]

    def _read(self, options: SourceOptions, export: Export) -> Sheets | Document:
        name, data = export
        check_size(name, data)
        start = data[:200].removeprefix(codecs.BOM_UTF8).lstrip()
        by_content = options.path is not None
        if name.lower().endswith(".xml") or (by_content and start.startswith(b"<")):
            return read_xml(name, data, options.encoding, self._legacy_encoding)
        if name.lower().endswith(_JSON_SUFFIXES) or by_content:
            return read_json(name, data, options.encoding, self._legacy_encoding)
        return read_sheets(
            name,
            data,
            encoding=options.encoding,
            legacy_encoding=self._legacy_encoding,
            delimiter=options.delimiter,
        )


def _fill_down(source: Source) -> None:
    for name in source.options.fill_down if source.numbers else ():
        if (position := source.position(name)) is None:
            mend = did_you_mean(name, source.headings) or f"Its columns are {listed(source.headings)}."
            raise refusal(source.export, None, f"it has no column {quoted(name)} to fill down", mend)
        last = None
        source.columns[position] = [last := cell or last for cell in source.columns[position]]
