"""Transfer lots: a step that overlaps the one before it must never run out of pieces."""

import math
from bisect import bisect_left, bisect_right
from fractions import Fraction
from itertools import accumulate, pairwise

from fjsp_solver.model import Operation, OperationKey
from fjsp_solver.verify.audit import Audit, Placement, named
from fjsp_solver.verify.needs import exact, scaled


def hands_on_lots(step: Operation) -> bool:
    return step.transfer_quantity is not None and step.transfer_quantity < step.quantity


def has_made_lots(step: Operation) -> bool:
    return step.paused_at is not None and step.quantity_done >= (step.transfer_quantity or math.inf)


def has_begun_lots(audit: Audit, key: OperationKey) -> bool:
    """Running work that follows such a step waits for its lots."""
    step, report = audit.steps[key], audit.reports.get(key)
    return hands_on_lots(step) and (step.paused_at is not None or bool(report and report.status != "setup"))


class _Run:
    """The open time of a row, counted in parts of a tick so that every lot is done at a whole number.

    Where operators differ in pace, each one's time counts at a rate of its own.
    """

    def __init__(self, audit: Audit, row: Placement, parts: int) -> None:
        step, machine = row.step, audit.open_time(row.machine).machine
        paces = []
        if len(row.segments) > 1 and step.by:
            paces = [audit.resources.work_times(step, machine, each.resources) for each in row.segments]
        times = {time for pace in paces for time in pace}
        whole = math.lcm(*times - {0}) if len(times) > 1 else 0
        rates = [whole // max(1, pace[0]) for pace in paces] if whole else [1] * len(row.segments)
        stretches = [
            (int(opens) * parts, int(shuts) * parts, rate)
            for (start, end, held), rate in zip(row.segments, rates, strict=True)
            for opens, shuts in audit.open_time(row.machine, held).stretches(start, end)
        ]
        self.start, self.end, self.parts = int(row.start) * parts, int(row.end) * parts, parts
        self.opens, self.shuts, self.rates = ([each[part] for each in stretches] for part in range(3))
        self.sums = [0, *accumulate((shuts - opens) * rate for opens, shuts, rate in stretches)]
        work = whole or int(audit.started_work.get(row.key, self.sums[-1] // parts))
        fixed = int(scaled((step.fixed_durations or {}).get(row.machine, 0), machine))
        self.piece_work = work - min(work, fixed * rates[0])
        self.used: Fraction | int = (
            exact(step.quantity_done) / exact(step.quantity) if step.quantity_done else 0
        )
        """The share of its pieces that it made before it was put aside."""
        self.idle = audit.takers.get(row.key, 0) * rates[-1] * parts
        self.doubt = parts * sum(max(old, new) for old, new in pairwise(rates) if old != new)
        """By how much its work may be rounded, or all of it if nothing says who sets the pace."""
        if whole and (0 in times or any(len(pace) > 1 for pace in paces)):
            self.doubt = whole * parts

    def work_after(self, pieces: int) -> Fraction | int:
        """What is left when so many parts of its pieces are done."""
        work = self.piece_work * max(0, self.parts - pieces)
        return Fraction(work, 1 - self.used) if 0 < self.used < 1 else work

    def left(self, time: int) -> int:
        begun = bisect_right(self.opens, time)
        unused = max(0, self.shuts[begun - 1] - time) * self.rates[begun - 1] if begun else 0
        return self.sums[-1] - self.sums[begun] + unused

    def when_left(self, left: int) -> int:
        """The first instant at which only so much is left to do."""
        done = self.sums[-1] - left
        if left == 0 or done <= 0:
            return self.start if left else self.end
        stretch = bisect_left(self.sums, done) - 1
        return self.opens[stretch] + (done - self.sums[stretch]) // self.rates[stretch]


class _Lots:
    """Those that one row hands on."""

    def __init__(self, audit: Audit, row: Placement) -> None:
        assert row.step.transfer_quantity is not None
        share = exact(row.step.transfer_quantity) / exact(row.step.quantity)
        self.size, self.parts = share.as_integer_ratio()
        self.count = -(-self.parts // self.size)
        self.run = _Run(audit, row, self.parts)
        self.lag, self.now = int(row.step.lag) * self.parts, int(audit.shop.now) * self.parts
        self.made = self.run.used * self.parts // self.size if self.run.used < 1 else self.count
        """Before it was put aside."""
        self.made_at = int(row.start if row.step.paused_at is None else row.step.paused_at) * self.parts

    def arrival(self, lot: int) -> int:
        run = self.run
        if lot < self.made:
            return min(self.made_at, run.start) + self.lag
        if lot == self.count - 1:
            return run.end + self.lag
        left = math.ceil(run.work_after((lot + 1) * self.size)) + run.doubt
        if run.idle and (made := run.when_left(left + run.idle)) <= self.now:
            return made + self.lag
        return run.when_left(left) + self.lag

    def binding(self, taker: _Run, first: int) -> list[int]:
        """Between the starts and ends of open time, the stock changes evenly from one lot to the next."""
        run, lots = self.run, {first, self.made - 1, self.made, self.count - 2, self.count - 1}
        if whole := run.work_after(0):
            edges = (
                run.start,
                *run.shuts,
                *(time - self.lag for time in (*taker.opens, *taker.shuts, self.now)),
            )
            lefts = [*map(run.left, edges)]
            if run.idle:
                lefts += [left - run.idle for left in (*lefts, run.left(self.now))]
            for left in lefts:
                done = (whole - left + run.doubt) * self.parts // (whole * self.size)
                lots.update((done - 1, done))
        return sorted(lot for lot in lots if first <= lot < self.count)


def check_transfer(audit: Audit, earlier: Placement, row: Placement) -> None:
    """For running work, lots that have come by now have come in time."""
    cleared, time, is_running = earlier.end + earlier.step.lag, audit.time, row.key in audit.started
    if row.start >= cleared and not is_running:
        return
    lots = _Lots(audit, earlier)
    taker = _Run(audit, row, lots.parts)

    def lot_text(lot: int) -> str:
        comes = time(-(-lots.arrival(lot) // lots.parts))
        return f"lot {lot + 1} of {lots.count} comes from {named(earlier.key)} at {comes}"

    if not (is_running or taker.used) and taker.start < lots.arrival(0):
        audit.flag("transfer", row.key, f"starts at {time(row.start)}, before {lot_text(0)}")
        return
    for lot in lots.binding(taker, first=math.ceil(taker.used * lots.parts / lots.size)):
        arrival = lots.arrival(lot)
        if is_running and arrival <= lots.now:
            continue
        if taker.left(arrival) + taker.doubt < math.floor(taker.work_after(lot * lots.size)):
            when = f"ends at {time(row.end)}" if is_running else f"starts at {time(row.start)}"
            audit.flag("transfer", row.key, f"{when}, and runs out of pieces before {lot_text(lot)}")
            return
    if taker.end < lots.arrival(lots.count - 1):
        audit.flag("transfer", row.key, f"ends at {time(row.end)}, before {lot_text(lots.count - 1)}")
