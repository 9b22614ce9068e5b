"""How each run ended, and results.csv, which has a row for each."""

import csv
import io
from collections.abc import Mapping
from dataclasses import astuple, dataclass, fields
from typing import Annotated

from pydantic import AliasChoices, Field

from fjsp_daemon.formats.schedule_csv.writer import inert
from fjsp_daemon.trials.results.measures import Measures
from fjsp_daemon.trials.spec.trial import Run, Trial
from fjsp_solver import Objective


@dataclass(frozen=True, slots=True, kw_only=True)
class Success:
    measures: Measures
    objective: Objective
    snapshots: Annotated[str | None, Field(validation_alias=AliasChoices("snapshots", "film"))]
    """Only of the first replication. Older stored runs use the second name."""


@dataclass(frozen=True, slots=True)
class Failure:
    cause: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        return cls(f"{type(error).__name__}: {error}".removesuffix(": "))


Outcome = Success | Failure
Outcomes = Mapping[int, Outcome]
"""By the run's number. A run that has not been made is missing."""

MEASURES = tuple(field.name for field in fields(Measures))
COLUMNS = ("run", "shop", "policy", "replication", "status", *MEASURES, "error")


def failed_runs(trial: Trial, outcomes: Outcomes) -> list[tuple[Run, str]]:
    """Each with its cause."""
    return [(run, one.cause) for run in trial.runs if isinstance(one := outcomes.get(run.number), Failure)]


def results_csv(trial: Trial, outcomes: Outcomes) -> bytes:
    text = io.StringIO()
    rows = [_row(run, outcomes[run.number]) for run in trial.runs if run.number in outcomes]
    csv.writer(text).writerows([COLUMNS, *rows])
    return text.getvalue().encode("utf-8-sig", "replace")


def _number(value: float) -> str:
    return f"{value:.6f}".rstrip("0").rstrip(".")


def _row(run: Run, outcome: Outcome) -> list[object]:
    head = [run.number, inert(run.shop.name), inert(run.policy.name), run.replication]
    if isinstance(outcome, Success):
        return [*head, "ok", *map(_number, astuple(outcome.measures)), ""]
    return [*head, "failed", *[""] * len(MEASURES), inert(outcome.cause)]
