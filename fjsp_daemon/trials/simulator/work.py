"""An operation's work on one machine: its true time, the pieces that it makes, and those it waits for."""

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from fjsp_daemon.planner.machine_times import exact, work_time
from fjsp_daemon.trials.simulator.clock import NEVER
from fjsp_daemon.trials.simulator.tasks import Task
from fjsp_daemon.trials.simulator.transfer_lots import Lots
from fjsp_solver import Operation, ScheduledOperation

_ALL, _NONE = Fraction(1), Fraction(0)


@dataclass(eq=False, slots=True, kw_only=True)
class Work(Task):
    """Pieces are counted as shares of the quantity."""

    planned_start: int = NEVER
    has_planned_setup: bool = False
    setup: Task | None = None
    given: int = 0
    """The open ticks that all of it takes its crew, as the planner expects."""
    paces: dict[tuple[str, ...], int] = field(default_factory=dict)
    """The time in the routing that the plan counts on with these resources, if `by` leaves a choice."""
    fixed_share: Fraction = _NONE
    givers: list["Work"] = field(default_factory=list)
    """The steps that hand it their pieces in lots."""
    rest: "Work | None" = None
    """What was left of it when it was put aside."""
    _leads: dict["Work", tuple[Hashable, list[tuple[int, Fraction]]]] = field(default_factory=dict)

    @property
    def latest(self) -> "Work":
        return self.rest.latest if self.rest else self

    @property
    def lots(self) -> Lots:
        return Lots(self.step, self.made_at)

    @property
    def made_before(self) -> Fraction:
        return (
            exact(self.step.quantity_done) / exact(self.step.quantity) if self.step.quantity_done else _NONE
        )

    @property
    def row(self) -> ScheduledOperation:
        """It has the status `planned`, to which every rule applies."""
        row = ScheduledOperation(
            *self.key,
            self.machine,
            self.start,
            self.segments[-1].end,
            resources=self.segments[0].resources,
            place=self.place.number,
            segments=tuple(self.segments) if self.segments[1:] else (),
        )
        if self.setup is None:
            return row
        first, *later = segments = self.setup.segments
        is_plain = not later and (self.setup.has_own_setters or first.resources == row.resources)
        return replace(
            row,
            setup_start=first.start,
            setup_resources=first.resources,
            setup_segments=() if is_plain else tuple(segments),
        )

    def fix_share(self) -> None:
        """The part before its first piece stays the same share of the work, whoever carries on."""
        fixed = work_time((self.step.fixed_durations or {}).get(self.machine, 0), self.place.machine)
        self.fixed_share = Fraction(fixed, self.whole) if fixed < self.whole else _ALL

    def pieces_come_at(self) -> int:
        """Those that it needs to begin."""
        arrivals = (
            lots.arrival(self._first_lot(lots) if self.given else lots.count - 1)
            for lots in (giver.lots for giver in self.givers)
        )
        return math.ceil(max(arrivals, default=-NEVER))

    def expected_end(self) -> int:
        if not self.givers:
            return self.progress.expected_end
        return math.ceil(self.made_at(_ALL)) if all(giver.latest.is_done for giver in self.givers) else NEVER

    def made_at(self, pieces: Fraction) -> Fraction:
        """When so many were made, or will be if all goes on as it does now."""
        if self.rest and pieces > self.rest.made_before:
            return self.rest.made_at(pieces)
        if pieces <= self.made_before:
            return Fraction(-NEVER if self.step.paused_at is None else self.step.paused_at)
        if pieces == 1 and self.is_done:
            return Fraction(self.end)
        lead, arrival = _NONE, Fraction(-NEVER)
        for giver in self.givers if self.has_begun else ():
            lots = giver.lots
            needed = math.ceil(pieces / lots.size)
            if (arrival := max(arrival, lots.arrival(needed - 1))) >= NEVER:
                return arrival
            lead = max(lead, self._lead(giver, needed))
        return min(max(arrival, self.progress.reaches(self._share_for(pieces) + lead)), Fraction(self.end))

    def share_done(self, now: int) -> Fraction:
        shares = [unhindered := self.progress.share_at(now)]
        for giver in self.givers:
            lots = giver.lots
            arrived = lots.arrived(now)
            shares += [unhindered - self._lead(giver, arrived), self._share_for(arrived * lots.size)]
        return min(shares)

    def ticks_waited(self, now: int) -> int:
        """Of its open time, for pieces."""
        return math.floor((self.progress.share_at(now) - min(_ALL, self.share_done(now))) * self.whole)

    def pieces_made(self, now: int) -> Fraction:
        """Whole pieces, or else whole lots."""
        done = max(_NONE, self.share_done(now) - self.fixed_share)
        made = self.made_before
        if self.fixed_share < 1:
            made += (1 - made) * done / (1 - self.fixed_share)
        quantity = exact(self.step.quantity)
        sizes = (1 / quantity, exact(self.step.transfer_quantity or 1) / quantity)
        return max(self.made_before, *(min(made // size, math.ceil(1 / size) - 1) * size for size in sizes))

    def runs_out_at(self, giver: "Work", now: int) -> int:
        """If the giver makes no more than it has by now."""
        size, latest = giver.lots.size, giver.latest
        made = latest.pieces_made(now) if latest.has_begun else latest.made_before
        return math.ceil(self.made_at(made // size * size))

    def put_aside(self, now: int) -> "Work":
        """Returns the rest. Its pieces stay made, and the time spent on the next one is lost."""
        self.rest = Work(key=self.key, step=self._step_left(self.pieces_made(now), now), givers=self.givers)
        return self.rest

    def _step_left(self, made: Fraction, now: int) -> Operation:
        step = self.step
        if made == self.made_before:
            return step
        fixed: Mapping[str, int] = step.fixed_durations or {}

        def left(ticks: int, machine: str) -> int:
            return math.ceil(max(0, ticks - fixed.get(machine, 0)) * (1 - made) / (1 - self.made_before))

        return replace(
            step,
            durations={machine: left(ticks, machine) for machine, ticks in step.durations.items()},
            by=step.by and {m: {who: left(t, m) for who, t in by.items()} for m, by in step.by.items()},
            fixed_durations=None,
            paused_at=now,
            quantity_done=float(made * exact(step.quantity)),
        )

    def _first_lot(self, lots: Lots) -> int:
        return self.made_before // lots.size

    def _share_for(self, pieces: Fraction) -> Fraction:
        """Of the work, by the time that so many are made."""
        of_rest = (min(_ALL, max(pieces, self.made_before)) - self.made_before) / (1 - self.made_before)
        return self.fixed_share + (1 - self.fixed_share) * of_rest

    def _lead(self, giver: "Work", count: int) -> Fraction:
        """The share of its time that it loses by waiting for the first so many lots."""
        lots = giver.lots

        def lead(lot: int) -> Fraction:
            return self.progress.share_at(lots.arrival(lot)) - self._share_for(lot * lots.size)

        first, state = self._first_lot(lots), (*self._state(),)
        if giver not in self._leads or self._leads[giver][0] != state:
            edges = [*self._edges(), *(edge + lots.lag for edge in giver._edges())]
            self._leads[giver] = state, [(lot, lead(lot)) for lot in lots.deciding(first, edges)]
        known = (share for lot, share in self._leads[giver][1] if lot < count)
        return max(_NONE, *known, lead(count - 1) if count > first else _NONE)

    def _state(self) -> Iterator[Hashable]:
        """It changes whenever the times of its pieces may."""
        yield len(self.progress.stretches), self.progress.is_running, self.end
        for other in [self.rest] if self.rest else self.givers:
            yield from other._state()

    def _edges(self) -> Iterator[int]:
        yield from (edge for each in self.progress.stretches for edge in each[:2] if edge < NEVER)
        yield from self.rest._edges() if self.rest else ()
