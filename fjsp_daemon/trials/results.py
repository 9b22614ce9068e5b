"""results.csv: one row a run."""

import csv
import io
from collections.abc import Mapping
from dataclasses import astuple, fields

from fjsp_daemon.formats.schedule_csv.writer import inert
from fjsp_daemon.trials.measures import Measures
from fjsp_daemon.trials.runs import Outcome, Run, Success
from fjsp_daemon.trials.trial import Trial

Outcomes = Mapping[int, Outcome]
"""By the run's number. A run that has not been made is missing."""

MEASURES = tuple(field.name for field in fields(Measures))
COLUMNS = ("run", "shop", "policy", "replication", "status", *MEASURES, "error")


def results_csv(trial: Trial, outcomes: Outcomes) -> bytes:
    text = io.StringIO()
    rows = [_row(run, outcomes[run.number]) for run in trial.runs if run.number in outcomes]
    csv.writer(text).writerows([COLUMNS, *rows])
    return text.getvalue().encode("utf-8-sig", "replace")


def _number(value: float) -> str:
    return f"{value:.6f}".rstrip("0").rstrip(".")


def _row(run: Run, outcome: Outcome) -> list[object]:
    head = [run.number, inert(run.setting.name), inert(run.policy.name), run.replication]
    if isinstance(outcome, Success):
        return [*head, "ok", *map(_number, astuple(outcome.measures)), ""]
    return [*head, "failed", *[""] * len(MEASURES), inert(outcome.cause)]
