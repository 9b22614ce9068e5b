"""The shop files that a trial writes, and passing them to a ledger."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import yaml

from fjsp_daemon.errors import InputError, PartlyAccepted
from fjsp_daemon.ledger import IncomingFile, Ledger
from fjsp_daemon.time.timescale import Timescale
from fjsp_solver import MAX_TICKS, Job, Operation

Fields = dict[str, Any]
PIECE_DECIMALS = 18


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
    fields = {
        "id": Id(step.id),
        "machines": {Id(name): _time_on(name, step, timescale) for name in step.durations},
        "family": None if step.family is None else Id(step.family),
        "lag": length_value(step.lag, timescale) if step.lag else None,
        "interruptible": None if step.interruptible else False,
        "after": _ids(step.after),
        "release": instant_value(step.release, timescale),
        "needs": _ids(step.needs),
        "quantity": None if step.quantity == 1 else step.quantity,
        "transfer_quantity": step.transfer_quantity,
        "handover": _handover(step.handover, timescale),
        "spread": None if step.spread is None else f"{100 * step.spread:.12g}%",
    }
    # For these two, an empty list is not the default.
    lists = {"follows": step.follows, "setup_needs": step.setup_needs}
    return given(fields) | {key: _ids(names) for key, names in lists.items() if names is not None}


def _handover(ticks: int | None, timescale: Timescale) -> str | None:
    if ticks is None:
        return None
    return "off" if ticks >= MAX_TICKS else length_value(ticks, timescale)


def _ids(names: Sequence[str] | Mapping[str, int]) -> list[Id]:
    return [Id(name) for name in Counter(names).elements()]


def _time_on(machine: str, step: Operation, timescale: Timescale) -> str | Fields:
    """A fixed part can only be written as the `duration` beside a `unit_duration`."""
    by, fixed = (step.by or {}).get(machine), (step.fixed_durations or {}).get(machine)
    setup = step.setup.get(machine) if isinstance(step.setup, Mapping) else step.setup
    if not by and fixed is None and setup is None:
        return length_value(step.durations[machine], timescale)
    # Of several times under `by`, the ledger takes the fixed part from this one.
    whole = (max if step.transfer_quantity else min)(by.values()) if by else step.durations[machine]
    pieces = 0 if fixed is None else whole - fixed
    return given(
        {
            "duration": None if by else length_value(whole - pieces, timescale),
            "by": by and {Id(name): length_value(ticks - pieces, timescale) for name, ticks in by.items()},
            "unit_duration": None if fixed is None else _piece_time(pieces, step.quantity, timescale),
            "setup": None if setup is None else length_value(setup, timescale),
        }
    )


def _piece_time(ticks: int, quantity: float, timescale: Timescale) -> str:
    """Rounded down, since the ledger rounds the whole up."""
    each = ticks / Fraction(str(quantity)) / (1 if timescale.dated else timescale.ticks_per_unit)
    whole, decimals = divmod(math.floor(each * 10**PIECE_DECIMALS), 10**PIECE_DECIMALS)
    return f"{whole}.{decimals:0{PIECE_DECIMALS}}".rstrip("0").rstrip(".") + "s" * timescale.dated


def accept_files(ledger: Ledger, files: Sequence[File], arrival: float) -> Ledger:
    ledger, refused = ledger.accept_all([IncomingFile(file.name, file.data, arrival) for file in files])
    if errors := [error for error in refused.values() if not isinstance(error, PartlyAccepted)]:
        raise InputError(fault for error in errors for fault in error.faults)
    return ledger


def initial_file_name(position: int, name: str) -> str:
    """For the files that are there from the start. Their names sort in the order in which they apply."""
    return f"00000-{position + 1:03}-{name}"
