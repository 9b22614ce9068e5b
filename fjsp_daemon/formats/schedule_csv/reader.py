"""Reads a schedule: ours, ours saved again by a spreadsheet, or another tool's. It judges only the form."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from typing import get_args

from fjsp_daemon.errors import BadValue, Fault, InputError, quoted
from fjsp_daemon.formats.encoding import DEFAULT_LEGACY_ENCODING, decode_text
from fjsp_daemon.formats.schedule_csv.ids import (
    LOST_DIGITS_MEND,
    IdMatcher,
    may_have_lost_digits,
    proves_digits_kept,
)
from fjsp_daemon.formats.schedule_csv.inferred_segments import with_inferred_segments
from fjsp_daemon.formats.schedule_csv.rows import schedule_rows
from fjsp_daemon.formats.schedule_csv.segments import read_segments, without_outdated_segments
from fjsp_daemon.formats.values.instants import parse_instant
from fjsp_daemon.time.timescale import SECONDS_PER_UNIT, Timescale, Unit
from fjsp_solver import Schedule, ScheduledOperation, Segment, Shop, Status

_STATUSES: dict[str, Status] = {status: status for status in get_args(Status)}


def read_schedule(
    name: str,
    data: bytes,
    timescale: Timescale,
    *,
    shop: Shop | None = None,
    legacy_encoding: str = DEFAULT_LEGACY_ENCODING,
) -> Schedule:
    """The rows in the file's order. Given the shop, ids that a spreadsheet took for numbers are restored."""
    rows: list[tuple[int, dict[str, str]]] = []
    unreadable: Sequence[Fault] = ()
    # Where the shop has no resources, another tool's column of that name means something else.
    resources = shop is None or bool(shop.resources)
    try:
        text = decode_text(name, data, legacy_encoding=legacy_encoding).text
        for row in schedule_rows(name, text, resources=resources):
            rows.append(row)
    except InputError as error:
        unreadable = error.faults
    reader = _RowReader(timescale, shop or Shop(()), [cells for _, cells in rows])
    schedule, faults, to_infer = list[ScheduledOperation](), [], {}
    for line, cells in rows:
        try:
            written, later = reader.read(cells), reader.later_resources(cells)
        except BadValue as bad:
            faults.append(Fault(name, line, bad.cause, bad.mend))
            continue
        current = without_outdated_segments(written, later)
        if not current.segments and (later or written.segments or "work_segments" not in cells):
            to_infer[len(schedule)] = later or ()
        schedule.append(current)
    if faults or unreadable:
        raise InputError([*faults, *unreadable])
    return with_inferred_segments(schedule, to_infer, shop) if shop and resources and to_infer else schedule


class _RowReader:
    def __init__(self, timescale: Timescale, shop: Shop, rows: Sequence[Mapping[str, str]]) -> None:
        def kept(column: str) -> bool:
            return any(proves_digits_kept(cells.get(column, "")) for cells in rows)

        self._timescale = timescale
        self._jobs = IdMatcher((job.id for job in shop.jobs), digits_kept=kept("job"))
        steps_kept = kept("operation")
        self._operations = {
            job.id: IdMatcher((step.id for step in job.operations), digits_kept=steps_kept)
            for job in shop.jobs
        }
        self._machines = IdMatcher((machine.id for machine in shop.all_machines), digits_kept=kept("machine"))
        self._resources = IdMatcher(
            (resource.id for resource in shop.resources), digits_kept=kept("resources")
        )
        self._read: set[tuple[str, str]] = set()

    def read(self, cells: Mapping[str, str]) -> ScheduledOperation:
        _require(cells, ("job", "operation"), "Name the job and the operation in every row.")
        job = self._jobs.find(cells["job"])
        operation = self._operations.get(job, IdMatcher()).find(cells["operation"])
        # Two jobs have become one, though only one of them is still in the shop.
        if (job, operation) in self._read and may_have_lost_digits(cells["job"]):
            cause = f"the id {quoted(cells['job'])} may have lost digits in a spreadsheet"
            raise BadValue(f"{cause}, since it has the operation {quoted(operation)} twice", LOST_DIGITS_MEND)
        self._read.add((job, operation))
        if not any(cells[column].strip() for column in ("machine", "start", "end")):
            return ScheduledOperation(job, operation, None, None, None, status="blocked")
        mend = "Give the machine, the start and the end, or for blocked work none of them."
        _require(cells, ("machine", "start", "end"), mend)
        start, end, setup_start = (self._tick(cells, column) for column in ("start", "end", "setup_start"))
        # Other tools have words of their own for work that is simply planned.
        status = _STATUSES.get(cells.get("status", "").strip().lower(), "planned")
        machine = self._machines.find(cells["machine"])
        resources, setup_resources = (
            self._resources.find_all(cells.get(column, "")) for column in ("resources", "setup_resources")
        )
        work, setup = (self._segments(cells, column) for column in ("work_segments", "setup_segments"))
        held = resources, setup_resources, None, work, setup
        return ScheduledOperation(job, operation, machine, start, end, setup_start, status, *held)

    def later_resources(self, cells: Mapping[str, str]) -> tuple[str, ...] | None:
        return self._resources.find_all(cells["later_resources"]) if "later_resources" in cells else None

    def _segments(self, cells: Mapping[str, str], column: str) -> tuple[Segment, ...]:
        if not (text := cells.get(column)):
            return ()
        try:
            return read_segments(
                text, partial(schedule_tick, timescale=self._timescale), self._resources.find_all
            )
        except BadValue as bad:
            raise BadValue(f"{column}: {bad.cause}", bad.mend) from bad

    def _tick(self, cells: Mapping[str, str], column: str) -> int | None:
        text = cells.get(column, "").strip()
        if not text:
            return None
        try:
            return schedule_tick(text, self._timescale)
        except BadValue as bad:
            raise BadValue(f"{column}: {bad.cause}", bad.mend) from bad


def schedule_tick(text: str, timescale: Timescale, unit: Unit | None = None) -> int:
    """`unit` is that of the schedule's plain numbers, if it says."""
    if timescale.dated:
        return parse_instant(text).tick(timescale)
    # A comma is always the decimal mark: the European dialect writes 1,125.
    instant = parse_instant(text.removeprefix("-").replace(",", "."))
    if isinstance(instant.value, date):
        return instant.tick(timescale)
    units = instant.value * SECONDS_PER_UNIT[unit or timescale.unit] / SECONDS_PER_UNIT[timescale.unit]
    # To the nearest tick, as other tools write 0.30000000000000004.
    ticks = round(units * timescale.ticks_per_unit)
    return -ticks if text.startswith("-") else ticks


def _require(cells: Mapping[str, str], columns: tuple[str, ...], mend: str) -> None:
    if empty := [column for column in columns if not cells[column].strip()]:
        raise BadValue(f"the row has no {' and no '.join(empty)}", mend)
