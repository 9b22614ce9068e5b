"""Calendars, machines and resources."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, Tag, model_validator

from fjsp_daemon.errors import BadValue
from fjsp_daemon.formats.limits import MAX_CLOSED_YEARS
from fjsp_daemon.formats.shop_model.entry import Entry, by_form
from fjsp_daemon.formats.shop_model.needs import Needs
from fjsp_daemon.formats.values.amounts import parse_capacity, parse_efficiency
from fjsp_daemon.formats.values.fields import DayField, DurationField, Name, Spread, Text, spelled
from fjsp_daemon.formats.values.instants import parse_day
from fjsp_daemon.formats.values.shifts import parse_days, parse_shifts
from fjsp_daemon.time.spans import joined
from fjsp_daemon.time.timescale import DAY
from fjsp_solver import Span


def _checked_days(text: str) -> str:
    parse_days(text)
    return text


def _checked_day(text: str) -> str:
    parse_day(text)
    return text


Days = Annotated[str, AfterValidator(_checked_days)]
Day = Annotated[str, AfterValidator(_checked_day)]
Shifts = Annotated[tuple[Span, ...], spelled(parse_shifts, "string")]
Capacity = Annotated[int | None, spelled(parse_capacity, "integer", "string")]


class DayRange(Entry):
    """Both days are included."""

    first: DayField = Field(alias="from")
    last: DayField = Field(alias="to")

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.last < self.first:
            raise BadValue("it ends before it begins", "Correct 'from' or 'to'.")
        if (self.last - self.first).days > 366 * MAX_CLOSED_YEARS:
            raise BadValue(f"it passes the limit of {MAX_CLOSED_YEARS} years", "Check both years.")
        return self


ClosedDays = Annotated[
    Annotated[DayRange, Tag("<range>")] | Annotated[DayField, Tag("<day>")],
    by_form(mapping="<range>", other="<day>"),
]


class CalendarEntry(Entry):
    id: Name
    hours: dict[Days, tuple[Shifts, ...]] | None = Field(
        None, description='Shifts by day, as in {mon-fri: ["06:00-14:00"]}. Default: around the clock.'
    )
    closed: tuple[ClosedDays, ...] = Field((), description="No shift starts on these days.")
    dates: dict[Day, tuple[Shifts, ...] | None] = Field(
        {}, description="The shifts that start on a single day. They beat `hours` and `closed`."
    )

    def weekly_shifts(self) -> Iterator[tuple[int, Span]]:
        """Each shift with its day of the week."""
        for days, lists in ({"daily": (((0, DAY),),)} if self.hours is None else self.hours).items():
            yield from ((day, shift) for day in parse_days(days) for shifts in lists for shift in shifts)

    def closed_days(self) -> Iterator[date]:
        ends = ((days, days) if isinstance(days, date) else (days.first, days.last) for days in self.closed)
        for start, end in joined(sorted((first.toordinal(), last.toordinal() + 1) for first, last in ends)):
            yield from map(date.fromordinal, range(start, end))

    def dated_shifts(self) -> dict[date, list[Span]]:
        days: dict[date, list[Span]] = {}
        for day, lists in self.dates.items():
            days.setdefault(parse_day(day), []).extend(shift for shifts in lists or () for shift in shifts)
        return days


class MachineEntry(Entry):
    id: Name
    name: Text | None = None
    groups: tuple[Name, ...] = Field((), description="Names by which operations can ask for it.")
    calendar: Name | None = Field(None, description="Default: always open.")
    family: Name | None = Field(None, description="What it is set up for at first.")
    default_setup: DurationField | None = Field(None, description="Between two different families.")
    setups: dict[Name, dict[Name, DurationField]] = Field({}, description="By family before, then after.")
    capacity: Capacity = Field(1, description="Operations at once, or unlimited.")
    efficiency: Annotated[float, spelled(parse_efficiency, "number", "string")] = Field(
        1, description="As in 80% or 0.8. Work, but no setup, takes its time divided by this."
    )
    needs: Needs = Field((), description="Resources and groups that each of its operations needs.")
    setup_needs: Needs | None = Field(None, description="They take the place of `needs` during a setup.")
    spread: Spread | None = Field(None, description="Of its real times. Default: the shop's.")


class SetupRow(Entry):
    """A row of a `setups` table. Without families, it gives the `default_setup`."""

    machine: Name | None = None
    """Or a group. None for all."""
    before: Name | None = Field(None, alias="from")
    after: Name | None = Field(None, alias="to")
    duration: DurationField

    @model_validator(mode="after")
    def _names_both_or_neither(self) -> Self:
        if (self.before is None) != (self.after is None):
            raise BadValue("only one family is named", "Give 'from' and 'to', or neither for any change.")
        return self


class ResourceEntry(Entry):
    """An operator, a tool or a fixture."""

    id: Name
    name: Text | None = None
    kind: Literal["operator", "tool"] | None = Field(
        None, description="Default: operator, if it has a calendar."
    )
    groups: tuple[Name, ...] = Field((), description="Names by which `needs` can ask for it.")
    calendar: Name | None = Field(None, description="Default: always there.")
    capacity: Capacity = Field(1, description="How many there are of it, or unlimited.")
