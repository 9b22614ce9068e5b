"""A job's entry as the kernel's job: groups written out, quantities multiplied, times in ticks."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from fjsp_daemon.formats.limits import MAX_CHOICES
from fjsp_daemon.formats.shop_model import JobEntry, OperationEntry
from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.formats.values.durations import NO_TIME, Duration
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_daemon.ledger.merging import Sourced
from fjsp_daemon.ledger.time_conversion import TimeConverter
from fjsp_daemon.shop_state import MachineTimes
from fjsp_daemon.time.timescale import Timescale, Unit
from fjsp_solver import Job, Operation


class Routing(NamedTuple):
    entry: JobEntry
    job: Job
    choices: int
    work: int
    """Its ticks on the slowest machines, with its lags."""
    waits: bool
    """Whether any operation has an `after`."""
    unit: Unit | None
    """Its file's."""

    def time_of_pieces_left(self, operation: str, done: Fraction, timescale: Timescale) -> MachineTimes:
        """Without `unit_duration`, an operation's time is spread evenly over its pieces."""
        position = self.entry.operation_ids.index(operation)
        step, durations = self.entry.operations[position], self.job.operations[position].durations
        pieces = self.entry.pieces(step)
        left = max(pieces - done, Fraction(0))
        if step.unit_duration is None:
            return tuple((name, math.ceil(ticks * left / (pieces or 1))) for name, ticks in durations.items())
        ticks = math.ceil(left * Fraction(*step.unit_duration.tick_ratio(timescale, self.unit)))
        return tuple((name, ticks) for name in durations)


@dataclass(slots=True)
class JobBuilder:
    times: TimeConverter
    members: Mapping[str, Sequence[str]]
    """The machines that each declared machine or group stands for. Without any, each name is a machine."""
    room: int = MAX_CHOICES
    """Below zero the shop will be refused, and nothing more is written out."""

    def build(self, source: Sourced[JobEntry]) -> Routing:
        file, position, entry = source
        room_before = self.room
        operations = tuple(
            self._operation(file, ("jobs", position, "operations", at), entry, step, step.id or str(at + 1))
            for at, step in enumerate(entry.operations)
        )
        job = Job(
            entry.id,
            operations,
            release=self.times.instant(file, ("jobs", position, "release"), entry.release),
            due=self.times.instant(file, ("jobs", position, "due"), entry.due, end_of_day=True),
            weight=entry.weight,
        )
        work = sum(max(step.durations.values(), default=0) + step.lag for step in operations)
        waits = any(step.after for step in operations)
        return Routing(entry, job, room_before - self.room, work, waits, file.content.unit)

    def _operation(
        self, file: AcceptedFile, path: KeyPath, job: JobEntry, step: OperationEntry, name: str
    ) -> Operation:
        durations = self._durations(file, path, job, step) if self.room >= 0 else {}
        return Operation(
            name,
            durations,
            family=step.family or job.family,
            lag=self.times.duration(file, (*path, "lag"), step.lag) if step.lag else 0,
            interruptible=step.interruptible,
            after=tuple(dict.fromkeys(step.after)) if step.after else (),
            release=self.times.instant(file, (*path, "release"), step.release) if step.release else None,
        )

    def _durations(
        self, file: AcceptedFile, path: KeyPath, job: JobEntry, step: OperationEntry
    ) -> dict[str, int]:
        """A machine's own time beats its groups'; of two groups, the longer time wins."""
        given = step.machines if isinstance(step.machines, dict) else dict.fromkeys(step.machines)
        durations: dict[str, int] = {}
        own: set[str] = set()
        for name, time in given.items():
            if time is None and not step.fills_blanks:
                continue
            ticks = self.times.within_limit(file, path, self._ticks(file, job, step, time))
            members = self.members.get(name) if self.members else (name,)
            if members is None:
                key = name if isinstance(step.machines, dict) else step.machines.index(name)
                self.times.diagnostics.unknown(file, (*path, "machines", key), "machine", name, self.members)
                continue
            if members[0] == name:
                durations[name] = ticks
                own.add(name)
            elif not durations:
                durations = dict.fromkeys(members, ticks)
            else:
                durations |= {each: max(ticks, durations.get(each, 0)) for each in members if each not in own}
            self.room -= len(members)
        return durations

    def _ticks(self, file: AcceptedFile, job: JobEntry, step: OperationEntry, time: Duration | None) -> int:
        timescale, unit = self.times.timescale, file.content.unit
        fixed = time or step.duration or NO_TIME
        if step.unit_duration is None:
            return fixed.ticks(timescale, unit)
        # Rounded once, at the end: a hundred thousand pieces must not each gain part of a tick.
        fixed_ticks, fixed_per = fixed.tick_ratio(timescale, unit)
        piece_ticks, piece_per = step.unit_duration.tick_ratio(timescale, unit)
        pieces = job.pieces(step)
        lot_ticks, lot_per = piece_ticks * pieces.numerator, piece_per * pieces.denominator
        return -(-(fixed_ticks * lot_per + lot_ticks * fixed_per) // (fixed_per * lot_per))
