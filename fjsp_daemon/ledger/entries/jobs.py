"""A job's entry as the kernel's job."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from fjsp_daemon.formats.shop_model import JobEntry, JobRow, OperationEntry
from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.formats.values.durations import Duration
from fjsp_daemon.ledger.entries.follows import check_follows
from fjsp_daemon.ledger.entries.groups import Members
from fjsp_daemon.ledger.entries.machine_times import MachineTimesBuilder, TimeOnMachine
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_daemon.ledger.merging import Sourced
from fjsp_daemon.ledger.time_conversion import TimeConverter
from fjsp_daemon.shop_state import MachineTimes, OperationDetails
from fjsp_daemon.time.timescale import Timescale, Unit
from fjsp_solver import Job, Operation


class Routing(NamedTuple):
    entry: JobEntry
    job: Job
    choices: int
    work: int
    """Its ticks on the slowest machines, with its lags and its own setups."""
    waits: bool
    """Whether any operation has an `after`."""
    unit: Unit | None
    """Its file's."""
    piece_times: Mapping[tuple[str, str], Duration]
    """By operation and machine, where that has a `unit_duration` of its own."""
    details: Mapping[str, OperationDetails]

    def extra_keys(self) -> Iterator[str]:
        yield from self.entry.extra or ()
        for details in self.details.values():
            yield from details.extra

    def share_done(self, operation: str, done: Fraction) -> float:
        pieces = self.entry.pieces(self.entry.operations[self.entry.operation_ids.index(operation)])
        return min(float(done / pieces), 1.0) if pieces else 1.0

    def time_of_pieces_left(self, operation: str, done: Fraction, timescale: Timescale) -> MachineTimes:
        """Without `unit_duration`, an operation's time is spread evenly over its pieces."""
        position = self.entry.operation_ids.index(operation)
        step, durations = self.entry.operations[position], self.job.operations[position].durations
        pieces = self.entry.pieces(step)
        left = max(pieces - done, Fraction(0))

        def ticks_left(machine: str) -> int:
            per_piece = self.piece_times.get((operation, machine), step.unit_duration)
            if per_piece is None:
                return math.ceil(durations[machine] * left / (pieces or 1))
            return math.ceil(left * Fraction(*per_piece.tick_ratio(timescale, self.unit)))

        return tuple((name, ticks_left(name)) for name in durations)


class JobBuilder:
    def __init__(self, times: TimeConverter, members: Members) -> None:
        self.times, self.members = times, members
        self._machine_times = MachineTimesBuilder(times, members)

    def build(self, source: Sourced[JobEntry], row: Sourced[JobRow] | None) -> Routing:
        file, position, entry = source
        room_before = self._machine_times.room
        overlaps = any(_overlaps(entry, step) for step in entry.operations)
        operations, work, piece_times, details = [], 0, {}, {}
        for at, (name, step) in enumerate(zip(entry.operation_ids, entry.operations, strict=True)):
            path = ("jobs", position, "operations", at)
            times = self._machine_times.build(file, path, step, entry.pieces(step))
            operations.append(self._operation(file, path, entry, step, name, times, overlaps=overlaps))
            longest = 0
            for machine, time in times.items():
                longest = max(longest, (max(time.by.values()) if time.by else time.ticks) + (time.setup or 0))
                if time.per_piece is not step.unit_duration and time.per_piece is not None:
                    piece_times[name, machine] = time.per_piece
            work += longest + operations[-1].lag
            own = step.quantity
            quantity = None if own is None or own is entry.quantity or own == entry.quantity else float(own)
            if step.name or step.extra or quantity is not None:
                details[name] = OperationDetails(name=step.name, quantity=quantity, extra=step.extra or {})
        if any(step.follows for step in operations):
            check_follows(source, self.times.diagnostics)
        job = Job(
            entry.id,
            tuple(operations),
            release=self._instant(source, row, "release"),
            due=self._instant(source, row, "due"),
            weight=entry.weight,
        )
        choices, waits = room_before - self._machine_times.room, any(step.after for step in operations)
        return Routing(entry, job, choices, work, waits, file.content.unit, piece_times, details)

    def _instant(self, job: Sourced[JobEntry], row: Sourced[JobRow] | None, key: str) -> int | None:
        """By the unit and the zone of the file that gives it."""
        value, file, path = getattr(job.entry, key), job.file, ("jobs", job.position, key)
        if row is not None and value is getattr(row.entry, key):
            file, path = row.file, ("job_rows", row.position, key)
        return self.times.instant(file, path, value, end_of_day=key == "due")

    def _operation(
        self,
        file: AcceptedFile,
        path: KeyPath,
        job: JobEntry,
        step: OperationEntry,
        name: str,
        times: Mapping[str, TimeOnMachine],
        *,
        overlaps: bool,
    ) -> Operation:
        """What no rule of this job uses keeps the kernel's default, and so takes no room in a stored plan."""
        units, diagnostics = self.members.units, self.times.diagnostics
        lot = step.transfer_quantity if _overlaps(job, step) else None
        return Operation(
            name,
            {machine: time.ticks for machine, time in times.items()},
            family=step.family or job.family,
            lag=self.times.duration(file, (*path, "lag"), step.lag) if step.lag else 0,
            interruptible=step.interruptible,
            after=tuple(dict.fromkeys(step.after)) if step.after else (),
            release=self.times.instant(file, (*path, "release"), step.release) if step.release else None,
            follows=step.follows and tuple(dict.fromkeys(step.follows)),
            setup=_own_setup(times),
            needs=units(file, (*path, "needs"), step.needs, diagnostics) if step.needs else (),
            setup_needs=None
            if step.setup_needs is None
            else units(file, (*path, "setup_needs"), step.setup_needs, diagnostics),
            by={machine: time.by for machine, time in times.items() if time.by} or None,
            quantity=float(job.pieces(step) or 1) if overlaps else 1,
            transfer_quantity=None if lot is None else float(lot),
            fixed_durations=self._fixed_parts(file, times) if overlaps else None,
            handover=None if step.handover is None else self.times.threshold(file, step.handover),
            spread=step.spread,
        )

    def _fixed_parts(self, file: AcceptedFile, times: Mapping[str, TimeOnMachine]) -> dict[str, int] | None:
        return {
            machine: time.fixed.ticks(self.times.timescale, file.content.unit)
            for machine, time in times.items()
            if time.per_piece is not None and time.fixed.numerator
        } or None


def _overlaps(job: JobEntry, step: OperationEntry) -> bool:
    return step.transfer_quantity is not None and step.transfer_quantity < job.pieces(step)


def _own_setup(times: Mapping[str, TimeOnMachine]) -> int | dict[str, int] | None:
    setups = {machine: time.setup for machine, time in times.items() if time.setup is not None}
    if setups and len(setups) == len(times) and len(values := set(setups.values())) == 1:
        return values.pop()
    return setups or None
