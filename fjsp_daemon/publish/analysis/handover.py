"""When a step's pieces allow the step that follows it to start."""

from math import ceil
from typing import NamedTuple

from fjsp_daemon.publish.analysis.plan_index import PlanIndex
from fjsp_daemon.publish.analysis.timeline import PlacedOperation

# Across pauses any lot may decide. Of more than this many, an even sample and the last two are looked at.
MOST_LOTS = 12


class Handover(NamedTuple):
    giver: PlacedOperation
    first_lot: int
    """When the first pieces are done. Without transfer lots, the giver's end."""
    ready: int
    """The earliest start that does not run out of pieces, with the lag."""

    @property
    def in_lots(self) -> bool:
        return self.first_lot < self.giver.end


def handover(index: PlanIndex, giver: PlacedOperation, taker: PlacedOperation) -> Handover:
    step = giver.step
    if step.transfer_quantity is None or step.transfer_quantity >= step.quantity:
        return Handover(giver, giver.end, giver.end + step.lag)
    share = step.transfer_quantity / step.quantity
    giving, taking = (index.stopped(each.machine, each.resources) for each in (giver, taker))
    (_, giver_pieces), (taker_fixed, taker_pieces) = _work(index, giver), _work(index, taker)

    def done(lot: int) -> int:
        # One tick more, or a lot that is done at closing time would seem to be done in the morning.
        rest = round(giver_pieces * max(0.0, 1 - (lot + 1) * share))
        return max(giver.start, giving.back(giver.end, rest + 1) + 1)

    def start_for(lot: int) -> int:
        return taking.back(done(lot) + step.lag, round(taker_fixed + taker_pieces * lot * share))

    count = ceil(1 / share - 1e-6)
    later = {*range(1, count, ceil(count / MOST_LOTS)), count - 2, count - 1} - {-1, 0}
    return Handover(giver, done(0), max([done(0) + step.lag, *map(start_for, later)]))


def _work(index: PlanIndex, operation: PlacedOperation) -> tuple[int, int]:
    """The open ticks before its first piece, and those spread over the pieces."""
    work = index.open_ticks(operation.machine, operation.resources, operation.start, operation.end)
    fixed = (operation.step.fixed_durations or {}).get(operation.machine, 0)
    fixed = min(work, ceil(fixed / index.machines[operation.machine].efficiency))
    return fixed, work - fixed
