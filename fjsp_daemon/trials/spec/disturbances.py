"""The `disturbances` of a trial file. An entry with `at` is scripted; one without is random."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from fjsp_daemon.errors import BadValue
from fjsp_daemon.formats.values.fields import Flag, Name, Number, ShareField
from fjsp_daemon.trials.spec.timeline import Length, LengthOrOff, Moment, PositiveLength
from fjsp_daemon.trials.spec.validation import Entry

MAX_FACTOR = 1000


class Breakdowns(Entry):
    """A machine stops without warning."""

    at: Moment | None = None
    machine: Name | None = None
    duration: PositiveLength | None = None
    """How long a scripted breakdown truly lasts."""
    mtbf: PositiveLength | None = None
    """Mean elapsed time from a machine's repair to its next breakdown."""
    mttr: PositiveLength | None = None
    """Mean time to repair."""
    machines: list[Name] = Field(default_factory=list)
    """Those that break at random. Default: all."""
    announced: Flag = False
    """Whether the planner is told the true repair time when the machine stops."""
    estimate: LengthOrOff | None = None
    """What it is told otherwise. Default: the mttr; for a scripted one, off (until further notice)."""

    @model_validator(mode="after")
    def _scripted_or_random(self) -> Self:
        _check_outage(self, "breakdown", "machine")
        return self


class Absences(Entry):
    """An operator or a tool is missing without warning."""

    at: Moment | None = None
    resource: Name | None = None
    """Of a group, one member is drawn."""
    duration: PositiveLength | None = None
    """How long a scripted absence truly lasts."""
    mtbf: PositiveLength | None = None
    """Mean elapsed time from a resource's return to its next absence."""
    mttr: PositiveLength | None = None
    """Mean length of an absence."""
    resources: list[Name] = Field(default_factory=list)
    """The resources, and groups of them, that are each absent at random. Default: all."""
    announced: Flag = False
    """Whether the planner is told the true length when the absence begins."""
    estimate: LengthOrOff | None = None
    """What it is told otherwise. Default: the mttr; for a scripted one, off (until further notice)."""

    @model_validator(mode="after")
    def _scripted_or_random(self) -> Self:
        _check_outage(self, "absence", "resource")
        return self


def _check_outage(entry: Breakdowns | Absences, kind: str, subject: str) -> None:
    if entry.at is None and entry.duration is None:
        entry._needs(f"a random {kind}", "mtbf", "mttr")
        entry._refuses(f"a random {kind}, which lists '{subject}s',", subject)
    else:
        entry._needs(f"a scripted {kind}", "at", subject, "duration")
        entry._refuses(f"a scripted {kind}", "mtbf", "mttr", f"{subject}s")
    if entry.announced:
        entry._refuses(f"an announced {kind}", "estimate")


class Arrivals(Entry):
    """New jobs: copies of the shop's own, or those of a file."""

    at: Moment | None = None
    every: PositiveLength | None = None
    """Mean time between random arrivals."""
    like: list[Name] = Field(default_factory=list)
    """The jobs from which one is drawn and copied. Default: all."""
    id: Name | None = None
    """Of a scripted copy."""
    file: Name | None = None
    """A shop file whose jobs arrive, in place of a copy."""
    due_in: Length | None = None
    """Time from arrival to the due date."""
    due_factor: Number | None = None
    """The same, as a multiple of the job's shortest possible length."""
    weight: Number | None = None

    @model_validator(mode="after")
    def _scripted_or_random(self) -> Self:
        if self.at is None:
            self._needs("an arrival without 'at'", "every")
            self._refuses("a random arrival", "id", "file")
        else:
            self._refuses("a scripted arrival", "every")
        if self.file is not None:
            self._refuses("an arrival from a file", "like", "id")
        if self.due_in is not None:
            self._refuses("an arrival with 'due_in'", "due_factor")
        return self


class Cancellations(Entry):
    """A job is called off, and work on it stops."""

    at: Moment | None = None
    job: Name | None = None
    probability: ShareField | None = None
    """That any one job is cancelled, at a random time within the horizon."""

    @model_validator(mode="after")
    def _scripted_or_random(self) -> Self:
        if self.at is None and self.job is None:
            self._needs("a random cancellation", "probability")
        else:
            self._needs("a scripted cancellation", "at", "job")
            self._refuses("a scripted cancellation", "probability")
        if (self.probability or 0) > 1:
            raise BadValue("the probability is above 100%", "Give at most 100%.")
        return self


class Durations(Entry):
    """Work takes longer or shorter than given."""

    factor: Annotated[Number, Field(gt=0, le=MAX_FACTOR)] = 1
    """True duration over given duration, on average."""
    spread: Annotated[ShareField, Field(le=10)] = 0
    """Its standard deviation over its mean. The distribution is log-normal."""
    job: Name | None = None
    """Default: all."""
    operation: Name | None = None
    """Default: all of the job."""
    announced: Flag = False
    """Whether the planner is told the true duration when the work starts."""

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not self.model_fields_set & {"factor", "spread"}:
            raise BadValue("this changes no duration", "Add 'spread' or 'factor'.")
        if self.operation is not None:
            self._needs("an entry with 'operation'", "job")
        return self


class Disturbances(Entry):
    breakdowns: list[Breakdowns] = Field(default_factory=list)
    absences: list[Absences] = Field(default_factory=list)
    arrivals: list[Arrivals] = Field(default_factory=list)
    rush_orders: list[Arrivals] = Field(default_factory=list)
    """Arrivals that by default have a due_factor of 1.5 and a weight of 5."""
    cancellations: list[Cancellations] = Field(default_factory=list)
    durations: list[Durations] = Field(default_factory=list)
