"""A rescheduling policy and its defaults."""

from dataclasses import dataclass
from typing import NamedTuple

from fjsp_daemon.planner import SearchSettings
from fjsp_daemon.trials.spec.trial_file import Floor, PolicyEntry, PolicyType, TrialFile

DEFAULT_ITERATIONS = 5


class RuleConstants(NamedTuple):
    """Of the policy `online`."""

    lookahead: float = 5.0
    setup_scale: float = 1.0
    waiting: float = 1.5


@dataclass(frozen=True, slots=True, kw_only=True)
class Policy:
    """A policy of the trial file with its defaults filled in. Lengths are as `Timeline` reads them."""

    name: str
    type: PolicyType
    search: SearchSettings
    stability: str | None
    """As a shop file spells it. Here and in `freeze`, None keeps the shop's own."""
    freeze: str | None
    every: str | None
    tolerance: str
    anticipate: bool | None = None
    constants: RuleConstants | None = None
    floor: Floor = "strict"
    warm_up: str = "0"


def policy_of(entry: PolicyEntry, file: TrialFile) -> Policy:
    """By default a warm policy plans as the daemon would, and the others have no stability or freeze."""
    stability, freeze = (None, None) if entry.type == "warm" else ("off", "0")
    if "stability" in entry.model_fields_set:
        stability = entry.model_dump()["stability"]
    budget = entry if entry.iterations or entry.time_limit else file.search
    search = SearchSettings(
        algorithm=entry.algorithm or file.search.algorithm or SearchSettings().algorithm,
        iterations=budget.iterations or (None if budget.time_limit else DEFAULT_ITERATIONS),
        time_limit=budget.time_limit,
        workers=entry.workers or file.search.workers or 1,
        warm=entry.type != "cold",
        stable=entry.type != "cold" or stability != "off",
    )
    return Policy(
        name=entry.label,
        type=entry.type,
        search=search,
        stability=stability,
        freeze=entry.freeze or freeze,
        every=entry.every,
        tolerance=entry.tolerance or file.tolerance,
        anticipate=entry.anticipate,
        constants=RuleConstants(**entry.model_dump(include={*RuleConstants._fields}, exclude_none=True))
        if entry.type == "online"
        else None,
        floor=file.floor,
        warm_up=file.warm_up,
    )
