"""What transfer lots say about the past: whether a step can have begun, and whether it can be over."""

from collections.abc import Iterator, Mapping

from fjsp_daemon.planner.previous_plan import Placed
from fjsp_daemon.planner.segments import NOT_YET, end_of
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.worked_time import WorkedTime
from fjsp_solver import MAX_TICKS, Operation, OperationKey, Progress


def fixed_share(step: Operation, machine: str) -> float:
    """Of its time, that before the first piece."""
    fixed = (step.fixed_durations or {}).get(machine, 0)
    return fixed and min(1, fixed / max(1, step.durations[machine]))


def first_lot_time(step: Operation, machine: str, work: int) -> int:
    """Of all its `work`, what is needed before the next step can begin."""
    if step.transfer_quantity is None or (left := step.quantity - step.quantity_done) <= 0:
        return work
    share, fixed = (
        min(1, max(0, step.transfer_quantity - step.quantity_done) / left),
        fixed_share(step, machine),
    )
    return int(work * (fixed + (1 - fixed) * share))


def last_lot_in(index: ShopIndex, taker: OperationKey, facts: Mapping[OperationKey, Progress]) -> int:
    """When it had all its pieces from the steps that have begun, or were paused."""
    ends = (
        end_of(facts[giver]) + step.lag if giver in facts else NOT_YET
        for giver in index.givers(taker)
        if (step := index.operations[giver]).paused_at is not None or giver in facts
    )
    return min(max(ends, default=-MAX_TICKS), NOT_YET)


def short_of_lots(
    index: ShopIndex, rows: Mapping[OperationKey, Placed], facts: Mapping[OperationKey, Progress]
) -> Iterator[OperationKey]:
    """Work that has just come to its planned end, although its last lot was late or is still to come."""
    for key, row in rows.items():
        if row.status == "done" or (fact := facts.get(key)) is None or fact.status != "done":
            continue
        for giver in index.givers(key):
            step, arrival = index.operations[giver], end_of(facts[giver]) if giver in facts else NOT_YET
            if giver not in rows or arrival <= rows[giver].end:
                continue
            time, lot = WorkedTime.of_fact(index, fact), step.transfer_quantity or 1
            share = (step.quantity % lot or lot) / step.quantity
            pieces = time.duration(row.end) * (1 - fixed_share(index.operations[key], row.machine))
            if time.end_of(min(arrival + step.lag, NOT_YET), int(pieces * share), end_of(fact)) is None:
                yield key
