"""The shop file's keys. The descriptions go into its JSON Schema."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    PlainValidator,
    Tag,
    WithJsonSchema,
    model_validator,
)

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.values.durations import parse_duration
from fjsp_daemon.formats.values.fields import (
    DayField,
    DurationField,
    ExactNumber,
    Flag,
    InstantField,
    Name,
    Number,
    ShareOrOff,
    Text,
    ZoneField,
    flag_in,
    spelled,
)
from fjsp_daemon.formats.values.instants import Instant
from fjsp_daemon.formats.values.numbers import parse_number
from fjsp_daemon.formats.values.shifts import parse_days, parse_shifts
from fjsp_daemon.shop_state import DEFAULT_STABILITY
from fjsp_daemon.time.timescale import DAY, Unit
from fjsp_solver import Objective, Span

FORMAT = 1
Kind = Literal["jobs", "downtime", "pins"]
_TIME_WITHOUT_SPACE = re.compile(r"(.+?):(\d[\d.:hms]*)")


def _parse_format(text: str) -> int:
    if parse_number(text) != FORMAT:
        cause = f"this release reads format {FORMAT}, not {quoted(text)}"
        raise BadValue(cause, f"Write format {FORMAT}, or install a later release.")
    return FORMAT


def _parse_count(text: str) -> int:
    if (count := parse_number(text)).denominator != 1:
        raise BadValue(f"{quoted(text)} is not a whole number", "Write it without separators, like 1200.")
    return int(count)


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


def _checked_days(text: str) -> str:
    parse_days(text)
    return text


def _refuse_times_without_space(blanks: Iterable[str]) -> None:
    """YAML reads `{M1:5}` as a machine `M1:5` without a time."""
    for name in blanks:
        if match := _TIME_WITHOUT_SPACE.fullmatch(name):
            raise BadValue(f"{quoted(name)} has no space after its colon", f"Write {match[1]}: {match[2]}.")


Days = Annotated[str, AfterValidator(_checked_days)]
Shifts = Annotated[tuple[Span, ...], spelled(parse_shifts, "string")]
MachineChoices = Annotated[
    Annotated[dict[Name, DurationField | None], Tag("<times>")] | Annotated[tuple[Name, ...], Tag("<names>")],
    Discriminator(lambda value: "<times>" if isinstance(value, dict) else "<names>"),
]
Snapshot = Annotated[
    Kind | Flag | tuple[Kind, ...],
    PlainValidator(_parse_snapshot),
    WithJsonSchema(
        {"anyOf": [{"type": ["boolean", "string"]}, {"type": "array", "items": {"enum": [*get_args(Kind)]}}]}
    ),
]


class Entry(BaseModel):
    model_config = ConfigDict(frozen=True)


class CalendarEntry(Entry):
    id: Name
    hours: dict[Days, tuple[Shifts, ...]] | None = Field(
        None, description='Shifts by day, as in {mon-fri: ["06:00-14:00"]}. Default: around the clock.'
    )
    closed: tuple[DayField, ...] = Field((), description="No shift starts on these days.")

    def weekly_shifts(self) -> Iterator[tuple[int, Span]]:
        """Each shift with its day of the week."""
        for days, lists in ({"daily": (((0, DAY),),)} if self.hours is None else self.hours).items():
            yield from ((day, shift) for day in parse_days(days) for shifts in lists for shift in shifts)


class MachineEntry(Entry):
    id: Name
    groups: tuple[Name, ...] = Field((), description="Names by which operations can ask for it.")
    calendar: Name | None = Field(None, description="Default: always open.")
    family: Name | None = Field(None, description="What it is set up for at first.")
    default_setup: DurationField | None = Field(None, description="Between two different families.")
    setups: dict[Name, dict[Name, DurationField]] = Field({}, description="By family before, then after.")


class OperationEntry(Entry):
    id: Name | None = Field(None, description="Default: its position in the job, from 1.")
    machines: MachineChoices = Field(description="Machines and groups: a list, or each with its time.")
    duration: DurationField | None = Field(None, description="On every machine that has no time of its own.")
    unit_duration: DurationField | None = Field(None, description="Added for each piece.")
    quantity: ExactNumber | None = Field(None, description="Default: the job's.")
    family: Name | None = Field(None, description="Default: the job's.")
    release: InstantField | None = Field(None, description="Its own earliest start.")
    lag: DurationField | None = Field(None, description="Elapsed time before the next operation may start.")
    interruptible: Flag = Field(True, description="Whether it may pause over closed time.")
    after: tuple[Name, ...] = Field((), description="Jobs whose end it also waits for.")

    @model_validator(mode="after")
    def _has_times(self) -> Self:
        if not self.machines:
            raise BadValue("no machine is named", "Name at least one, as in machines: {LATHE-1: 30}.")
        times = list(self.machines.values()) if isinstance(self.machines, dict) else [None]
        if isinstance(self.machines, dict) and self.duration is None and not all(times):
            _refuse_times_without_space(name for name, time in self.machines.items() if time is None)
        if not any(times) and self.duration is None and self.unit_duration is None:
            raise BadValue("no time is given", "Add a duration, or write machines: {LATHE-1: 30}.")
        if all(times) and self.duration is not None and self.duration.numerator:
            raise BadValue("both a duration and a time for each machine are given", "Keep one of them.")
        return self

    @property
    def fills_blanks(self) -> bool:
        """Whether a machine without a time of its own can do it. If not, a blank means that it cannot."""
        return (
            self.duration is not None
            or not isinstance(self.machines, dict)
            or not any(self.machines.values())
        )


class JobEntry(Entry):
    id: Name
    name: Text | None = None
    release: InstantField | None = Field(
        None, description="Its earliest start. A bare date: that day's start."
    )
    due: InstantField | None = Field(None, description="A bare date: the end of that day.")
    weight: Number = Field(1, description="How much its tardiness or flow time counts.")
    quantity: ExactNumber | None = Field(None, description="Default: 1.")
    family: Name | None = Field(None, description="Setups depend on it.")
    operations: tuple[OperationEntry, ...] = Field(description="In routing order.")

    @model_validator(mode="after")
    def _has_operations(self) -> Self:
        if not self.operations:
            raise BadValue("it has no operations", "List at least one, or leave the job out.")
        return self

    def pieces(self, step: OperationEntry) -> Fraction | int:
        return next((quantity for quantity in (step.quantity, self.quantity) if quantity is not None), 1)

    @property
    def operation_ids(self) -> list[str]:
        return [step.id or str(position) for position, step in enumerate(self.operations, 1)]


class DowntimeEntry(Entry):
    id: Name | None = Field(None, description="Matches entries in place of machine and `from`.")
    machine: Name
    start: InstantField = Field(alias="from")
    end: InstantField | None = Field(None, alias="to", description="Default: until further notice.")
    reason: Text | None = None


class PinEntry(Entry):
    job: Name
    operation: Name
    machine: Name | None = None
    start: InstantField | None = None

    @model_validator(mode="after")
    def _fixes_something(self) -> Self:
        if self.machine is None and self.start is None:
            raise BadValue("it fixes nothing", "Give a machine, a start or both.")
        return self


class ProgressEntry(Entry):
    job: Name
    operation: Name
    status: Literal["open", "setup", "running", "paused", "done"]
    machine: Name | None = None
    start: InstantField | None = None
    end: InstantField | None = Field(None, description="Of done work.")
    remaining: DurationField | None = Field(
        None, description="Of paused work, or of running work from this file's `now`, else from its arrival."
    )
    quantity_done: ExactNumber | None = Field(None, description="Pieces finished. `remaining` beats it.")


class ShopDocument(Entry):
    """Any part of a shop. Files add up in the order of their arrival."""

    model_config = ConfigDict(title="Shop file")

    format: Annotated[int, spelled(_parse_format, "number", "string")] = FORMAT
    timezone: ZoneField | None = Field(
        None, description="Of timestamps without an offset. Default: the host's."
    )
    unit: Unit | None = Field(None, description="Of durations that are bare numbers. Default: minute.")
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
    job_count: Annotated[int, spelled(_parse_count, "integer", "string")] | None = Field(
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
    jobs: tuple[JobEntry, ...] = ()
    downtime: tuple[DowntimeEntry, ...] = ()
    pins: tuple[PinEntry, ...] = ()
    progress: tuple[ProgressEntry, ...] = ()
    cancel: tuple[Name, ...] = Field((), description="Jobs to withdraw, until a newer file lists them again.")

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
    "downtime": {"from": "start", "to": "end"},
    "pins": {"start": "start"},
    "progress": {"start": "start", "end": "end"},
}
