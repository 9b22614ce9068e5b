"""The top of a shop file: its settings, and its lists of entries."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, get_args

from pydantic import (
    AfterValidator,
    ConfigDict,
    Field,
    PlainValidator,
    WithJsonSchema,
)
from pydantic.json_schema import SkipJsonSchema

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.shop_model.entry import Entry
from fjsp_daemon.formats.shop_model.events import DowntimeEntry, PinEntry, ProgressEntry
from fjsp_daemon.formats.shop_model.jobs import JobEntry, JobRow
from fjsp_daemon.formats.shop_model.plant import CalendarEntry, MachineEntry, ResourceEntry, SetupRow
from fjsp_daemon.formats.validation.shapes import Internal
from fjsp_daemon.formats.values.amounts import parse_count
from fjsp_daemon.formats.values.durations import parse_duration
from fjsp_daemon.formats.values.fields import (
    DurationField,
    DurationOrOff,
    Flag,
    InstantField,
    Name,
    ShareOrOff,
    Spread,
    ZoneField,
    flag_in,
    spelled,
)
from fjsp_daemon.formats.values.instants import Instant
from fjsp_daemon.formats.values.numbers import parse_number
from fjsp_daemon.shop_state import DEFAULT_STABILITY
from fjsp_daemon.time.timescale import Unit
from fjsp_solver import Objective

FORMAT = 1
Kind = Literal["jobs", "downtime", "pins"]


def _parse_format(text: str) -> int:
    if parse_number(text) != FORMAT:
        cause = f"this release reads format {FORMAT}, not {quoted(text)}"
        raise BadValue(cause, f"Write format {FORMAT}, or install a later release.")
    return FORMAT


def _checked_limit(share: float | None) -> float | None:
    if share is not None and share > 1:
        raise BadValue("a share of the jobs cannot pass 100%", "Write it like 50%.")
    return share


def _checked_timestamp(instant: Instant) -> Instant:
    if not instant.dated:
        raise BadValue(f"{quoted(instant.text)} is not a timestamp", "Write it like 2026-03-02 06:00.")
    return instant


def _parse_snapshot(value: object) -> bool | tuple[Kind, ...]:
    if isinstance(value, str) and (flag := flag_in(value)) is not None:
        return flag
    kinds: list[Any] = value if isinstance(value, list) else [value]
    for kind in kinds:
        if kind not in get_args(Kind):
            cause = f"{quoted(kind) if isinstance(kind, str) else 'this'} is neither true, false nor a kind"
            raise BadValue(cause, "Write true, or a list of any of jobs, downtime and pins.")
    return tuple(kinds)


Snapshot = Annotated[
    Kind | Flag | tuple[Kind, ...],
    PlainValidator(_parse_snapshot),
    WithJsonSchema(
        {"anyOf": [{"type": ["boolean", "string"]}, {"type": "array", "items": {"enum": [*get_args(Kind)]}}]}
    ),
]


class ShopDocument(Entry):
    """Any part of a shop. Files add up in the order of their arrival."""

    model_config = ConfigDict(title="Shop file")

    format: Annotated[int, spelled(_parse_format, "number", "string")] = FORMAT
    timezone: ZoneField | None = Field(
        None, description="Of timestamps without an offset. Default: the host's."
    )
    unit: Unit | None = Field(None, description="Of durations that are bare numbers. Default: minute.")
    date_order: Literal["dmy", "mdy"] | None = Field(None, description="Settles dates like 03/04/2026.")
    now: InstantField | None = None
    clock: Literal["files", "wall"] | None = Field(None, description="The latest `now`, or the real clock.")
    objective: Objective | None = Field(
        None, description="Default: tardiness if a job is due, else makespan."
    )
    stability: ShareOrOff = Field(
        DEFAULT_STABILITY,
        description="The share of the objective that may be given up for fewer changes, or off.",
    )
    freeze: DurationField | None = Field(None, description="Work this near keeps its machine and its turn.")
    hold: DurationField = Field(
        parse_duration("15m"), description="The longest that work waits only to keep its last start or turn."
    )
    handover: DurationOrOff = Field(
        parse_duration("1h"),
        description="The shortest absence that another operator covers, and stop that frees one; or off.",
    )
    anticipate: Flag | None = Field(
        None,
        description="Plan for the lateness to expect. Default: in a dated shop planned for tardiness.",
    )
    spread: Spread | None = Field(
        None, description="The relative standard deviation of real times. Default: as reported, at first 20%."
    )
    tracking: Literal["reported", "assumed"] | None = Field(
        None, description="Whether only `progress` counts, or the last plan is taken as followed."
    )
    strict: Flag = Field(False, description="Whether an unknown key is an error.")
    on_error: Literal["reject", "skip"] = Field(
        "reject", description="Whether a faulty entry rejects its file, or is left out."
    )
    withdrawal_limit: Annotated[ShareOrOff, AfterValidator(_checked_limit)] = Field(
        None, description="The share of the unfinished jobs that one file may withdraw by leaving them out."
    )
    job_count: Annotated[int, spelled(parse_count, "integer", "string")] | None = Field(
        None, description="The number of jobs in this file. Write it first."
    )
    exported: Annotated[InstantField, AfterValidator(_checked_timestamp)] | None = Field(
        None, description="Files that carry it apply in this order, whenever they arrive."
    )
    snapshot: Snapshot = Field(
        False, description="The kinds of entry that this file lists in full. True means jobs."
    )
    calendars: tuple[CalendarEntry, ...] = ()
    machines: tuple[MachineEntry, ...] = ()
    resources: tuple[ResourceEntry, ...] = ()
    jobs: tuple[JobEntry, ...] = ()
    downtime: tuple[DowntimeEntry, ...] = ()
    pins: tuple[PinEntry, ...] = ()
    progress: tuple[ProgressEntry, ...] = ()
    cancel: tuple[Name, ...] = Field((), description="Jobs to withdraw, until a newer file lists them again.")
    job_rows: Annotated[SkipJsonSchema[tuple[JobRow, ...]], Internal()] = ()
    setups: Annotated[SkipJsonSchema[tuple[SetupRow, ...]], Internal()] = ()
    dates_read_as: Annotated[SkipJsonSchema[str | None], Internal()] = None
    """The `date_order` that it took from its shop, if it needed one."""
    open_end: Annotated[SkipJsonSchema[Flag], Internal()] = False
    """It is a table whose text does not end with a line break."""

    def lists_in_full(self, kind: str) -> bool:
        return (
            kind in self.snapshot
            if isinstance(self.snapshot, tuple)
            else bool(self.snapshot) and kind == "jobs"
        )

    def instants(self) -> Iterator[tuple[tuple[str | int, ...], InstantField]]:
        """Each instant on the shop's time line, with its path."""
        if self.now is not None:
            yield ("now",), self.now
        for index, job in enumerate(self.jobs):
            for position, step in enumerate(job.operations):
                if step.release is not None:
                    yield ("jobs", index, "operations", position, "release"), step.release
        for section, fields in _INSTANT_FIELDS.items():
            for index, entry in enumerate(getattr(self, section)):
                for key, attribute in fields.items():
                    if (instant := getattr(entry, attribute)) is not None:
                        yield (section, index, key), instant


_INSTANT_FIELDS = {
    "jobs": {"release": "release", "due": "due"},
    "job_rows": {"release": "release", "due": "due"},
    "downtime": {"from": "start", "to": "end"},
    "pins": {"start": "start"},
    "progress": {"start": "start", "end": "end"},
}
