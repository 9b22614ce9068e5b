"""The trial file, as it is written."""

from typing import Annotated, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from fjsp_daemon.formats.validation.shapes import folded
from fjsp_daemon.formats.values.fields import DurationField, Flag, InstantField, Name, Number, ShareOrOff
from fjsp_daemon.trials.spec.disturbances import Disturbances
from fjsp_daemon.trials.spec.timeline import Length, PositiveLength
from fjsp_daemon.trials.spec.validation import Entry
from fjsp_solver import Objective

PolicyType = Literal["right-shift", "spt", "edd", "atc", "mwkr", "online", "cold", "warm"]
Floor = Literal["strict", "first-ready"]
REPLANNING = ("cold", "warm")
MAX_REPLICATIONS = 10_000
Positive = Annotated[Number, Field(gt=0)]


class Search(Entry):
    """How each plan is searched for."""

    algorithm: Name | None = None
    iterations: Annotated[int, Field(ge=1, le=10**9)] | None = None
    """Generations for each plan. Unlike a time limit, this makes results repeatable."""
    time_limit: Annotated[Number, Field(gt=0)] | None = None
    """Seconds for each plan."""
    workers: Annotated[int, Field(ge=1, le=1024)] | None = None
    """Search threads within one run. Default: 1."""


class PolicyEntry(Search):
    """One way of answering disturbances."""

    type: PolicyType
    name: Name | None = None
    """Default: its type."""
    stability: ShareOrOff = None
    """Default: for warm the shop's own, for cold off."""
    freeze: Length | None = None
    """Default: for warm the shop's own, for cold none."""
    anticipate: Flag | None = None
    """Default: the shop's own."""
    lookahead: Positive | None = None
    """For online: the slack, in mean operations, that makes a job e times less urgent. Default: 5."""
    setup_scale: Positive | None = None
    """For online: the share of its machine's longest setup that does the same. Default: 1."""
    waiting: Number | None = None
    """For online: the time that a job's later steps are taken to need, over their work. Default: 1.5."""
    every: PositiveLength | None = None
    """Replan only at this period, and not at each event."""
    tolerance: Length | None = None
    """Default: the trial's."""

    @property
    def label(self) -> str:
        return self.name or self.type

    @model_validator(mode="after")
    def _only_what_applies(self) -> Self:
        if self.type not in REPLANNING:
            self._refuses(f"the policy {self.type}", "stability", "freeze", "anticipate")
        if self.type == "online":
            self._refuses("the policy online, which never plans,", "every", "tolerance")
        else:
            self._refuses(f"the policy {self.type}", "lookahead", "setup_scale", "waiting")
        if self.type not in (*REPLANNING, "right-shift"):
            self._refuses(f"the dispatch rule {self.type}", *Search.model_fields)
        return self


class ShopEntry(Entry):
    """One shop, from files that are named relative to the trial file."""

    files: Annotated[list[Name], Field(min_length=1)]
    name: Name | None = None
    """Default: the stem of its first file."""
    start: InstantField | None = None
    """When the trial starts. Default: the shop's `now`."""
    horizon: DurationField | None = None
    """Default: the trial's."""
    objective: Objective | None = None
    """Default: the shop's own."""
    due_factor: Number | None = None
    """Gives each job without a due date one, at this multiple of its shortest possible length."""
    disturbances: Disturbances = Disturbances()
    """For this shop alone, on top of the trial's."""


def _shop_from_file(value: object) -> object:
    return {"files": [value]} if isinstance(value, str) else value


def _policy_from_type(value: object) -> object:
    if not isinstance(value, str):
        return value
    return {"type": next((kind for kind in get_args(PolicyType) if folded(kind) == folded(value)), value)}


_Shop = Annotated[ShopEntry, BeforeValidator(_shop_from_file, json_schema_input_type=ShopEntry | str)]
_Policy = Annotated[
    PolicyEntry, BeforeValidator(_policy_from_type, json_schema_input_type=PolicyEntry | PolicyType)
]


class TrialFile(Entry):
    """A comparison of rescheduling policies, for `fjsp trial`."""

    format: Annotated[int, Field(ge=1, le=1)] = 1
    title: Name | None = None
    shops: Annotated[list[_Shop], Field(min_length=1)]
    policies: Annotated[list[_Policy], Field(min_length=1)]
    baseline: Name | None = None
    """The policy that the others are compared with. Default: the first."""
    disturbances: Disturbances = Disturbances()
    replications: Annotated[int, Field(ge=1, le=MAX_REPLICATIONS)] = 10
    seed: Annotated[int, Field(ge=0)] = 0
    horizon: DurationField | None = None
    """How long random events go on. Default: the length of a quick plan of the undisturbed shop."""
    warm_up: Length = "0"
    """Jobs that are there before this much has passed are not counted, nor are the changes until then."""
    floor: Floor = "strict"
    """Whether machines keep to the planned order and starts, or take the first listed job that is there."""
    search: Search = Search()
    """For the policies that do not say otherwise."""
    tolerance: Length = "0"
    """A duration that is off by no more than this causes no replanning."""
