"""An operation's times on each of its machines: groups written out, quantities multiplied, in ticks."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from fjsp_daemon.formats.limits import MAX_CHOICES
from fjsp_daemon.formats.shop_model import MachineTime, OperationEntry
from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.formats.values.durations import NO_TIME, Duration
from fjsp_daemon.ledger.entries.groups import Members
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_daemon.ledger.time_conversion import TimeConverter


class TimeOnMachine(NamedTuple):
    ticks: int
    """With `by`, the shortest of those."""
    fixed: Duration
    per_piece: Duration | None
    setup: int | None = None
    by: Mapping[str, int] | None = None


@dataclass(slots=True)
class MachineTimesBuilder:
    times: TimeConverter
    members: Members
    """Without any machines, each name is one."""
    room: int = MAX_CHOICES
    """Below zero the shop will be refused, and nothing more is written out."""

    def build(
        self, file: AcceptedFile, path: KeyPath, step: OperationEntry, pieces: Fraction | int
    ) -> dict[str, TimeOnMachine]:
        """A machine's own time beats its groups'; of two groups, the longer time wins."""
        if self.room < 0:
            return {}
        given = step.machines if isinstance(step.machines, dict) else dict.fromkeys(step.machines)
        setup = self.times.duration(file, (*path, "setup"), step.setup) if step.setup else None
        declared = self.members.machines
        found: dict[str, TimeOnMachine] = {}
        own: set[str] = set()
        for name, written in given.items():
            if written is None and not step.fills_blanks:
                continue
            if isinstance(written, MachineTime):
                time = self._from_keys(file, (*path, "machines", name), step, written, pieces, setup)
            else:
                fixed = written or step.duration or NO_TIME
                ticks = self._ticks(file, path, fixed, step.unit_duration, pieces)
                time = TimeOnMachine(ticks, fixed, step.unit_duration, setup)
            members = declared.get(name) if declared else (name,)
            if members is None:
                key = name if isinstance(step.machines, dict) else step.machines.index(name)
                self.times.diagnostics.unknown(file, (*path, "machines", key), "machine", name, declared)
                continue
            if members[0] == name:
                found[name] = time
                own.add(name)
            elif not found:
                found = dict.fromkeys(members, time)
            else:
                others = (each for each in members if each not in own)
                found |= {
                    each: time for each in others if each not in found or found[each].ticks < time.ticks
                }
            self.room -= len(members) * (len(time.by) if time.by else 1)
        return found

    def _from_keys(
        self,
        file: AcceptedFile,
        path: KeyPath,
        step: OperationEntry,
        written: MachineTime,
        pieces: Fraction | int,
        setup: int | None,
    ) -> TimeOnMachine:
        per_piece = written.unit_duration or step.unit_duration
        if written.setup is not None:
            setup = self.times.duration(file, (*path, "setup"), written.setup)
        if written.by is None:
            fixed = written.duration or step.duration or NO_TIME
            return TimeOnMachine(self._ticks(file, path, fixed, per_piece, pieces), fixed, per_piece, setup)
        given = {name: time for name, time in written.by.items() if time is not None}
        by = {}
        for name, time in given.items():
            by[name] = self._ticks(file, (*path, "by", name), time, per_piece, pieces)
            if name not in (resources := self.members.resources):
                self.times.diagnostics.unknown(file, (*path, "by", name), "resource", name, resources)
        # The kernel takes one fixed part for a machine. With this one, no piece is expected too soon.
        fixed = given[(max if step.transfer_quantity else min)(by, key=by.__getitem__)]
        return TimeOnMachine(min(by.values()), fixed, per_piece, setup, by)

    def _ticks(
        self,
        file: AcceptedFile,
        path: KeyPath,
        fixed: Duration,
        per_piece: Duration | None,
        pieces: Fraction | int,
    ) -> int:
        timescale, unit = self.times.timescale, file.content.unit
        if per_piece is None:
            return self.times.within_limit(file, path, fixed.ticks(timescale, unit))
        # Rounded once, at the end: a hundred thousand pieces must not each gain part of a tick.
        fixed_ticks, fixed_per = fixed.tick_ratio(timescale, unit)
        piece_ticks, piece_per = per_piece.tick_ratio(timescale, unit)
        lot_ticks, lot_per = piece_ticks * pieces.numerator, piece_per * pieces.denominator
        ticks = -(-(fixed_ticks * lot_per + lot_ticks * fixed_per) // (fixed_per * lot_per))
        return self.times.within_limit(file, path, ticks)
