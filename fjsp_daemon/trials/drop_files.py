"""The shop files that a trial writes, and passing them to a ledger."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import yaml

from fjsp_daemon.errors import InputError, PartlyAccepted
from fjsp_daemon.ledger import IncomingFile, Ledger
from fjsp_daemon.time.timescale import Timescale
from fjsp_solver import Job, Operation

Fields = dict[str, Any]


class File(NamedTuple):
    name: str
    data: bytes


class Id(str):
    """A user's text. It is always quoted, so that no id can be taken for an empty value."""

    __slots__ = ()


class _Dumper(yaml.CSafeDumper):
    pass


_Dumper.add_representer(
    Id, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", str(text), '"')
)


def shop_file(fields: Fields) -> bytes:
    return yaml.dump(
        given(fields),
        Dumper=_Dumper,
        encoding="utf-8",
        allow_unicode=True,
        sort_keys=False,
        default_flow_style=None,
        width=200,
    )


def given(fields: Fields) -> Fields:
    return {key: value for key, value in fields.items() if value is not None and value != []}


def length_value(ticks: int, timescale: Timescale) -> str:
    return f"{ticks}s" if timescale.dated else timescale.text(ticks)


def instant_value(tick: int | None, timescale: Timescale) -> str | None:
    return None if tick is None else timescale.text(tick)


def job_fields(job: Job, timescale: Timescale) -> Fields:
    return given(
        {
            "id": Id(job.id),
            "release": instant_value(job.release, timescale),
            "due": instant_value(job.due, timescale),
            "weight": None if job.weight == 1 else job.weight,
            "operations": [_operation_fields(step, timescale) for step in job.operations],
        }
    )


def _operation_fields(step: Operation, timescale: Timescale) -> Fields:
    return given(
        {
            "id": Id(step.id),
            "machines": {Id(name): length_value(ticks, timescale) for name, ticks in step.durations.items()},
            "family": None if step.family is None else Id(step.family),
            "lag": length_value(step.lag, timescale) if step.lag else None,
            "interruptible": None if step.interruptible else False,
            "after": [Id(name) for name in step.after],
        }
    )


def accept_files(ledger: Ledger, files: Sequence[File], arrival: float) -> Ledger:
    ledger, refused = ledger.accept_all([IncomingFile(file.name, file.data, arrival) for file in files])
    if errors := [error for error in refused.values() if not isinstance(error, PartlyAccepted)]:
        raise InputError(fault for error in errors for fault in error.faults)
    return ledger


def initial_file_name(position: int, name: str) -> str:
    """For the files that are there from the start. Their names sort in the order in which they apply."""
    return f"00000-{position + 1:03}-{name}"
