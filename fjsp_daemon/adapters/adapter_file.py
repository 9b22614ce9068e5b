"""The keys of an adapter's file."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from fjsp_daemon.adapters.messages import DateOrder, Decimal
from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.encoding import known_encoding
from fjsp_daemon.formats.values.fields import Flag

SHOP_FILE_SUFFIXES = (".yaml", ".yml", ".fjs")


def _file_pattern(pattern: str) -> str:
    if re.search(r"[/\\]", pattern):
        raise BadValue(f"{quoted(pattern)} names a folder", "Give a file's name alone, like orders*.csv.")
    if pattern.lower().endswith(SHOP_FILE_SUFFIXES):
        raise BadValue(f"{quoted(pattern)} is a shop file", "Name an export: a table, JSON or XML.")
    return pattern


def _delimiter(text: str) -> str:
    mark = {"tab": "\t", "\\t": "\t", "space": " "}.get(text.lower(), text)
    if len(mark) != 1 or mark in '"\r\n':
        raise BadValue(f"{quoted(text)} cannot stand between cells", "Give one character, tab or space.")
    return mark


def _one_or_more(given: object) -> object:
    return [given] if isinstance(given, str) else given


Names = Annotated[tuple[str, ...], BeforeValidator(_one_or_more, json_schema_input_type=str | list[str])]


class _Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class SourceEntry(_Keys):
    """An export, or a part of one, as a table of text."""

    file: Annotated[str, AfterValidator(_file_pattern)] = Field(
        description="A name in any letter case, with * and ?. Of several matches, the newest is read."
    )
    sheet: Names = Field(
        (), description="Its name, or its number from 1. Of several, the first that is there."
    )
    header_row: int | None = Field(None, ge=1, description="The row of the headings. Default: it is found.")
    fill_down: Names = Field((), description="Columns whose empty cells repeat the one above.")
    encoding: Annotated[str, AfterValidator(known_encoding)] | None = Field(
        None, description="Default: UTF-8 or UTF-16, else the config's legacy_encoding."
    )
    delimiter: Annotated[str, AfterValidator(_delimiter)] | None = Field(
        None, description="Between the cells of a text file. Default: it is found."
    )
    decimal: Decimal = Field("point", description="The decimal mark, for number().")
    dates: DateOrder | None = Field(None, description="The order of day, month and year, for instant().")
    path: str | None = Field(None, description="Of the records in JSON or XML, such as d.results.")
    optional: Flag = Field(False, description="Without its file or sheet, it is an empty table.")
    optional_columns: Names = Field((), description="Columns that are empty if the export lacks them.")


class CheckEntry(_Keys):
    """A query whose rows are faults."""

    model_config = ConfigDict(json_schema_extra={"type": ["object", "string"]})

    sql: str
    warn: Flag = Field(False, description="Its rows are only warnings.")

    @model_validator(mode="before")
    @classmethod
    def _sql_alone(cls, given: Any) -> Any:
        return {"sql": given} if isinstance(given, str) else given


class AdapterFile(_Keys):
    """Turns a system's exports into a shop's tables, and plans into files for that system."""

    model_config = ConfigDict(title="fjsp-daemon adapter")

    format: int = Field(1, ge=1, le=1, description="The version of this file's format.")
    sources: dict[str, SourceEntry] = Field({}, description="Each becomes a SQL table of that name.")
    tables: dict[str, str] = Field({}, description="A query for each table, in DuckDB's SQL.")
    checks: dict[str, CheckEntry] = Field({}, description="By what is wrong if the query has rows.")
    outputs: dict[str, str] = Field({}, description="CSV files, from the tables schedule and jobs.")
