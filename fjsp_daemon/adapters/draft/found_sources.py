"""The sources that some exports hold, with the options that their contents call for."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import PurePath

from fjsp_daemon.adapters.draft.vocabulary import meanings
from fjsp_daemon.adapters.messages import DateOrder, Decimal, Export, SourceOptions
from fjsp_daemon.adapters.sources.paths import record_paths
from fjsp_daemon.adapters.sources.reading import SourceReader
from fjsp_daemon.adapters.sources.records import Document
from fjsp_daemon.adapters.sources.source import Cells, Source
from fjsp_daemon.adapters.sources.tabular import likeliest_heading
from fjsp_daemon.formats.code_pages import likelier_encoding

MAX_PATHS = 8
_DECIMAL_COMMA = re.compile(r"-?(\d+,(\d\d?|\d{4,})|0,\d+|\d{1,3}(\.\d{3})+,\d+|\d{1,3}(\.\d{3}){2,})")
_DECIMAL_POINT = re.compile(r"-?(\d+\.(\d\d?|\d{4,})|0\.\d+|\d{1,3}(,\d{3})+\.\d+|\d{1,3}(,\d{3}){2,})")
_EITHER_MARK = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DATE = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4}|\d\d)(?: .*)?")


@dataclass(slots=True)
class FoundSource:
    source: Source
    options: SourceOptions
    pattern: str
    meanings: dict[str, str]
    doubts: list[str]

    def cells(self, heading: str) -> Cells:
        return self.source.columns[self.source.headings.index(heading)]


def find_sources(exports: Sequence[Export], legacy_encoding: str) -> list[FoundSource]:
    reader, found = SourceReader(legacy_encoding), list[FoundSource]()
    for export in exports:
        pattern = _pattern(export.name, [each.name for each in exports])
        for options, semicolons in _parts(reader, export, legacy_encoding):
            options = replace(options, name=_sql_name(options.name, [each.options.name for each in found]))
            source = reader.source(options, export)
            cells, doubts = {cell for column in source.columns for cell in column if cell}, list[str]()
            known = meanings(source.headings)
            options = replace(
                options,
                decimal=_decimal(cells - source.typed_numbers, semicolons, doubts),
                dates=_dates(cells, doubts),
                fill_down=() if source.nested else _given_once(source, known),
            )
            found.append(FoundSource(reader.source(options, export), options, pattern, known, doubts))
    return found


def _parts(
    reader: SourceReader, export: Export, legacy_encoding: str
) -> Iterator[tuple[SourceOptions, bool]]:
    """Each with whether semicolons stand between its cells."""
    options = SourceOptions(re.sub(r"[\W_\d]+$", "", PurePath(export.name).stem))
    content = reader.content(options, export)
    if content.warnings:
        options = replace(
            options, encoding=likelier_encoding(export.data, legacy_encoding) or legacy_encoding
        )
        content = reader.content(options, export)
    if isinstance(content, Document):
        paths = [path for path, _ in record_paths(content).most_common(MAX_PATHS)]
        for path in sorted(paths, key=len) or [()]:
            name = path[-1] if len(paths) > 1 and path else options.name
            yield replace(options, name=name, path=".".join(path) or None), False
        return
    for sheet in content.sheets:
        if not sheet.hidden and (top := likeliest_heading(sheet)) is not None:
            name = sheet.name if sheet.name and len(content.sheets) > 1 else options.name
            row = sheet.numbers[top] if top else None
            yield (
                replace(options, name=name, sheet=(sheet.name,) if sheet.name else (), header_row=row),
                sheet.delimiter == ";",
            )


def _pattern(path: str, all_paths: Sequence[str]) -> str:
    """A number or a date at the end of a name is likely to change from export to export."""
    file = PurePath(path)
    literal = re.sub(r"[*?[]", r"[\g<0>]", file.name)
    stem = re.sub(r"[-_ .(]*\d[-_ .\dT)]*$", "", file.stem)
    pattern = f"{stem}*{file.suffix}"
    alike = [other for other in all_paths if fnmatchcase(PurePath(other).name.lower(), pattern.lower())]
    return pattern if stem and stem != file.stem and literal == file.name and len(alike) == 1 else literal


def _sql_name(text: str, taken: Sequence[str]) -> str:
    base = name = re.sub(r"\W+", "_", text.lower()).strip("_") or "export"
    count = 1
    while name in taken:
        count += 1
        name = f"{base}_{count}"
    return name


def _decimal(cells: set[str], semicolons: bool, doubts: list[str]) -> Decimal:
    commas, points = (
        sum(1 for cell in cells if form.fullmatch(cell)) for form in (_DECIMAL_COMMA, _DECIMAL_POINT)
    )
    if commas != points:
        return "comma" if commas > points else "point"
    if example := min(filter(_EITHER_MARK.fullmatch, cells), default=None):
        doubts.append(
            f"Check `decimal`: {example} is read with a decimal {'comma' if semicolons else 'point'}."
        )
    return "comma" if semicolons else "point"


def _dates(cells: set[str], doubts: list[str]) -> DateOrder | None:
    dates = [found for cell in sorted(cells) if (found := _DATE.fullmatch(cell))]
    votes = Counter[DateOrder]()
    for found in dates:
        if int(found[1]) > 12 or (found[2] == "." and int(found[3]) <= 12):
            votes["dmy"] += 1
        elif int(found[3]) > 12:
            votes["mdy"] += 1
    if dates and not votes:
        doubts.append(f"Add `dates: dmy` or `dates: mdy`: {dates[0][0]} can be read either way.")
    return votes.most_common(1)[0][0] if votes else None


def _given_once(source: Source, known: dict[str, str]) -> tuple[str, ...]:
    """The columns that are filled only in the first of a job's or a part's operations."""
    key = known.get("job") or known.get("part")
    if key is None or "machine" not in known:
        return ()
    columns = dict(zip(source.headings, source.columns, strict=True))
    steps = [at for at, machine in enumerate(columns[known["machine"]]) if machine]
    filled = [bool(columns[key][at]) for at in steps]
    if all(filled) or not filled[0]:
        return ()
    ours = [known[meaning] for meaning in ("job", "part", "quantity", "due", "status") if meaning in known]
    return tuple(heading for heading in ours if [bool(columns[heading][at]) for at in steps] == filled)
