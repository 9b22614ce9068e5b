"""Transfer lots: a step that overlaps the one before it must never run out of pieces."""

from bisect import bisect_left, bisect_right
from itertools import accumulate

from fjsp_solver.model import Operation
from fjsp_solver.verify.audit import Audit, Placement, named
from fjsp_solver.verify.needs import exact, scaled


def hands_on_lots(step: Operation) -> bool:
    return step.transfer_quantity is not None and step.transfer_quantity < step.quantity


class _Run:
    """The open time of a row, counted in parts of a tick so that every lot is done at a whole number."""

    def __init__(self, audit: Audit, row: Placement, parts: int) -> None:
        open_time = audit.open_time(row.machine, row.resources)
        stretches = list(open_time.stretches(row.start, row.end))
        self.start, self.end = int(row.start) * parts, int(row.end) * parts
        self.opens = [int(opens) * parts for opens, _ in stretches]
        self.shuts = [int(shuts) * parts for _, shuts in stretches]
        self.sums = [0, *accumulate(int(shuts - opens) * parts for opens, shuts in stretches)]
        work = int(audit.started_work.get(row.key, self.sums[-1] // parts))
        fixed = (row.step.fixed_durations or {}).get(row.machine, 0)
        self.fixed_ticks = min(work, int(scaled(fixed, open_time.machine)))
        self.piece_ticks = work - self.fixed_ticks

    def worked(self, time: int) -> int:
        begun = bisect_right(self.opens, time)
        return self.sums[begun] - max(0, self.shuts[begun - 1] - time) if begun else 0

    def when_left(self, left: int) -> int:
        """The first instant at which only so much is left to do."""
        done = self.sums[-1] - left
        if left == 0 or done <= 0:
            return self.start if left else self.end
        stretch = bisect_left(self.sums, done) - 1
        return self.opens[stretch] + done - self.sums[stretch]


def check_transfer(audit: Audit, earlier: Placement, row: Placement) -> None:
    cleared, time = earlier.end + earlier.step.lag, audit.time
    if row.start >= cleared:
        return
    assert earlier.step.transfer_quantity is not None
    share = exact(earlier.step.transfer_quantity) / exact(earlier.step.quantity)
    size, parts = share.as_integer_ratio()
    giver, taker, lag = _Run(audit, earlier, parts), _Run(audit, row, parts), int(earlier.step.lag) * parts
    lots = -(-parts // size)

    def arrival(lot: int) -> int:
        return giver.when_left(giver.piece_ticks * max(0, parts - (lot + 1) * size)) + lag

    def lot_text(lot: int) -> str:
        return f"lot {lot + 1} of {lots} comes from {named(earlier.key)} at {time(-(-arrival(lot) // parts))}"

    if taker.start < arrival(0):
        audit.flag("transfer", row.key, f"starts at {time(row.start)}, before {lot_text(0)}")
        return
    for lot in _binding_lots(giver, taker, lag, size, parts):
        if taker.worked(arrival(lot)) > taker.fixed_ticks * parts + taker.piece_ticks * lot * size:
            fault = f"starts at {time(row.start)}, and runs out of pieces before {lot_text(lot)}"
            audit.flag("transfer", row.key, fault)
            return
    if row.end < cleared:
        audit.flag("transfer", row.key, f"ends at {time(row.end)}, before {lot_text(lots - 1)}")


def _binding_lots(giver: _Run, taker: _Run, lag: int, size: int, parts: int) -> list[int]:
    """Between the starts and ends of open time, the stock changes evenly from one lot to the next."""
    count = -(-parts // size)
    lots = {1, count - 2, count - 1}
    if giver.piece_ticks:
        for edge in (giver.start, *giver.shuts, *(time - lag for time in taker.opens + taker.shuts)):
            left = giver.sums[-1] - giver.worked(edge)
            done = (giver.piece_ticks * parts - left) // (giver.piece_ticks * size)
            lots.update((done - 1, done))
    return sorted(lot for lot in lots if 1 <= lot < count)
