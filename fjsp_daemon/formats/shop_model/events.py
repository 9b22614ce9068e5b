"""Downtime, pins and progress."""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from fjsp_daemon.errors import BadValue
from fjsp_daemon.formats.shop_model.entry import Entry
from fjsp_daemon.formats.validation.shapes import RequiredUnless
from fjsp_daemon.formats.values.fields import DurationField, ExactNumber, InstantField, Name, Text


class DowntimeEntry(Entry):
    model_config = ConfigDict(
        json_schema_extra={"anyOf": [{"required": ["machine"]}, {"required": ["resource"]}]}
    )

    id: Name | None = Field(None, description="Matches entries in place of machine and `from`.")
    machine: Annotated[Name | None, RequiredUnless("resource")] = Field(None, description="Or a group.")
    resource: Name | None = Field(None, description="Or a group of resources. In place of `machine`.")
    start: InstantField = Field(alias="from")
    end: InstantField | None = Field(None, alias="to", description="Default: until further notice.")
    reason: Text | None = None

    @model_validator(mode="after")
    def _names_one(self) -> Self:
        if self.machine is None and self.resource is None:
            raise BadValue("'machine' is missing or empty", "Add it, or a 'resource'.")
        if self.machine is not None and self.resource is not None:
            raise BadValue("both a machine and a resource are given", "Give each an entry of its own.")
        return self

    @property
    def kind(self) -> Literal["machine", "resource"]:
        return "machine" if self.resource is None else "resource"

    @property
    def subject(self) -> str:
        """The machine, resource or group that is down."""
        return self.resource or self.machine or ""


class PinEntry(Entry):
    job: Name
    operation: Name
    machine: Name | None = None
    start: InstantField | None = None
    resources: tuple[Name, ...] = Field((), description="They must be among those that it gets.")

    @model_validator(mode="after")
    def _fixes_something(self) -> Self:
        if self.machine is None and self.start is None and not self.resources:
            raise BadValue("it fixes nothing", "Give a machine, a start or resources.")
        return self


class ProgressEntry(Entry):
    job: Name
    operation: Name
    status: Literal["open", "setup", "running", "paused", "done"]
    machine: Name | None = None
    start: InstantField | None = None
    end: InstantField | None = Field(None, description="Of done work, or of a setup that is finished.")
    remaining: DurationField | None = Field(
        None,
        description="Of paused work, or of running work from this file's `now`, else from its arrival. "
        "0 says that a setup is finished.",
    )
    quantity_done: ExactNumber | None = Field(None, description="Pieces finished. `remaining` beats it.")
    resources: tuple[Name, ...] = Field((), description="Who and what does it, or sets it up.")
