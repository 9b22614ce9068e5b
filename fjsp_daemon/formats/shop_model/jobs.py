"""Jobs and their operations."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Annotated, Self

from pydantic import Field, Tag, model_validator

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.shop_model.entry import Entry, by_form
from fjsp_daemon.formats.shop_model.needs import Needs
from fjsp_daemon.formats.values.amounts import parse_lot_size
from fjsp_daemon.formats.values.durations import Duration
from fjsp_daemon.formats.values.fields import (
    DurationField,
    DurationOrOff,
    ExactNumber,
    Flag,
    InstantField,
    Name,
    Number,
    Spread,
    Text,
    spelled,
)

_TIME_WITHOUT_SPACE = re.compile(r"(.+?):(\d[\d.:hms]*)")


def _refuse_times_without_space(blanks: Iterable[str]) -> None:
    """YAML reads `{M1:5}` as a machine `M1:5` without a time."""
    for name in blanks:
        if match := _TIME_WITHOUT_SPACE.fullmatch(name):
            raise BadValue(f"{quoted(name)} has no space after its colon", f"Write {match[1]}: {match[2]}.")


class MachineTime(Entry):
    """An operation's times on one machine or group. What it leaves out is the operation's."""

    duration: DurationField | None = None
    unit_duration: DurationField | None = None
    setup: DurationField | None = None
    by: dict[Name, DurationField | None] | None = Field(
        None, description="It needs one of these resources or groups, whose time stands for `duration`."
    )

    @model_validator(mode="after")
    def _has_one_time(self) -> Self:
        if self.by is not None:
            _refuse_times_without_space(name for name, time in self.by.items() if time is None)
            if not any(self.by.values()):
                raise BadValue("'by' gives nobody a time", "Write it like by: {TURNER-1: 30}.")
            if self.duration is not None and self.duration.numerator:
                raise BadValue("both a duration and a time for each resource are given", "Keep one of them.")
        return self


_Time = Annotated[
    Annotated[MachineTime, Tag("<keys>")] | Annotated[DurationField, Tag("<time>")],
    by_form(mapping="<keys>", other="<time>"),
]
MachineChoices = Annotated[
    Annotated[dict[Name, _Time | None], Tag("<times>")] | Annotated[tuple[Name, ...], Tag("<names>")],
    by_form(mapping="<times>", other="<names>"),
]
Extra = Annotated[dict[Name, Text] | None, Field(description="Any text, passed through to the outputs.")]


def _has_duration(time: MachineTime | Duration | None) -> bool:
    return bool(time.duration or time.by) if isinstance(time, MachineTime) else time is not None


class OperationEntry(Entry):
    id: Name | None = Field(None, description="Default: its position in the job, from 1.")
    name: Text | None = None
    machines: MachineChoices = Field(description="Machines and groups: a list, or each with its time.")
    duration: DurationField | None = Field(None, description="On every machine that has no time of its own.")
    unit_duration: DurationField | None = Field(None, description="Added for each piece.")
    quantity: ExactNumber | None = Field(None, description="Default: the job's.")
    family: Name | None = Field(None, description="Default: the job's.")
    release: InstantField | None = Field(None, description="Its own earliest start.")
    lag: DurationField | None = Field(None, description="Elapsed time before the next operation may start.")
    interruptible: Flag = Field(True, description="Whether it may pause over closed time.")
    after: tuple[Name, ...] = Field((), description="Jobs whose end it also waits for.")
    follows: tuple[Name, ...] | None = Field(
        None, description="The steps of its job that it waits for. Default: the one listed before."
    )
    setup: DurationField | None = Field(
        None, description="Its own setup time, saved if the machine is set up for its family."
    )
    needs: Needs = Field((), description="Resources and groups: a list, or each with its count.")
    setup_needs: Needs | None = Field(None, description="They take the place of `needs` during the setup.")
    handover: DurationOrOff | None = Field(None, description="Default: the shop's.")
    spread: Spread | None = Field(None, description="Of its real time. Default: its machine's.")
    transfer_quantity: Annotated[Fraction, spelled(parse_lot_size, "number", "string")] | None = Field(
        None, description="What follows may start once this many pieces are done."
    )
    extra: Extra = None

    @model_validator(mode="after")
    def _has_times(self) -> Self:
        if not self.machines:
            raise BadValue("no machine is named", "Name at least one, as in machines: {LATHE-1: 30}.")
        times = self.machines if isinstance(self.machines, dict) else {}
        if self.duration is not None:
            if times and self.duration.numerator and all(map(_has_duration, times.values())):
                raise BadValue("both a duration and a time for each machine are given", "Keep one of them.")
            return self
        if not all(times.values()):
            _refuse_times_without_space(name for name, time in times.items() if time is None)
        if self.unit_duration is None:
            if not any(times.values()):
                raise BadValue("no time is given", "Add a duration, or write machines: {LATHE-1: 30}.")
            for name, time in times.items():
                if isinstance(time, MachineTime) and not (time.unit_duration or _has_duration(time)):
                    raise BadValue(f"no time is given for {quoted(name)}", "Add a duration or unit_duration.")
        return self

    @property
    def fills_blanks(self) -> bool:
        """Whether a machine without a time of its own can do it. If not, a blank means that it cannot."""
        return (
            self.duration is not None
            or not isinstance(self.machines, dict)
            or (self.unit_duration is not None and not any(map(_has_duration, self.machines.values())))
        )


class _JobKeys(Entry):
    id: Name
    name: Text | None = None
    release: InstantField | None = Field(
        None, description="Its earliest start. A bare date: that day's start."
    )
    due: InstantField | None = Field(None, description="A bare date: the end of that day.")
    weight: Number = Field(1, description="How much its tardiness or flow time counts.")
    quantity: ExactNumber | None = Field(None, description="Default: 1.")
    family: Name | None = Field(None, description="Setups depend on it.")


class JobRow(_JobKeys):
    """A row of a `jobs` table whose operations are in another file."""

    extra: Extra = None
    cancelled: Flag = False


class JobEntry(_JobKeys):
    operations: tuple[OperationEntry, ...] = Field(description="In routing order.")
    extra: Extra = None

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

    @property
    def predecessors(self) -> dict[str, tuple[str, ...]]:
        """The steps that each one follows."""
        ids = self.operation_ids
        return {
            ids[at]: tuple(ids[max(at - 1, 0) : at]) if step.follows is None else step.follows
            for at, step in enumerate(self.operations)
        }

    @property
    def last_steps(self) -> list[str]:
        """Those that no step follows. If a cycle, which the ledger refuses, leaves none: the last."""
        predecessors = self.predecessors
        followed = {name for names in predecessors.values() for name in names}
        return [name for name in predecessors if name not in followed] or self.operation_ids[-1:]
