"""Whether a plan works on pieces that have not come yet, or that are made already."""

from collections.abc import Iterator

from benchmarks.sense.published import Published, Row
from benchmarks.sense.shop_files import MINUTE, NEVER, Entry, Key, timestamp
from benchmarks.sense.spans import total

ROUNDING = 5
"""Seconds. Times are rounded up at each change of operator."""


def before_they_arrive(plan: Published) -> Iterator[str]:
    files = plan.files
    for row in plan.rows.values():
        if not row.machine or (row.status == "done" and not _only_assumed(plan, row)):
            continue
        for key in files.follows(row.key):
            giver = plan.rows[key]
            if key not in files.givers(row.key):
                if not row.started and row.start < giver.end + files.lag(key):
                    yield f"{row} starts before {giver} has delivered"
            elif not (row.status == "running" and plan.warns(row.key, "(lots|pieces)")):
                yield from _short_of_lots(plan, giver, row)


def made_again(plan: Published) -> Iterator[str]:
    for row in plan.rows.values():
        report = _last_amount(plan, row.key)
        if report is None or not row.machine or row.status == "done" or _may_wait_for_lots(plan, row):
            continue
        planned, left = total(plan.working_time(row, plan.now)), _most_left(plan, row, report)
        if planned > left + ROUNDING:
            yield f"{row} has {planned / MINUTE:g} minutes of work, but only {left / MINUTE:g} are left"


def _only_assumed(plan: Published, row: Row) -> bool:
    """Done work that no report tells of, or implies."""
    onward = (row.key, *plan.files.descendants(row.key))
    return plan.files.plant["tracking"] == "assumed" and not any(key in plan.files.reports for key in onward)


def _short_of_lots(plan: Published, giver: Row, row: Row) -> Iterator[str]:
    files, pace = plan.files, _fastest_piece(plan, row)
    for arrival, pieces in _lots(plan, giver, files.quantity(row.key)):
        arrival += files.lag(giver.key)
        # The shifts of the past may have been edited since, so all of it counts as open.
        past = min(plan.now, row.end) - max(arrival, row.start)
        time = max(0, past) + total(plan.working_time(row, max(arrival, plan.now)))
        needed = min(pieces, _pieces_left(plan, row)) * pace
        if arrival > row.end or (time + ROUNDING < needed and arrival > row.start):
            when = "no time" if arrival >= NEVER else timestamp(arrival)
            yield f"{row} has {time / MINUTE:g} minutes for the {pieces} pieces of {giver} from {when} on"
            return
        if (
            not row.started
            and arrival > row.start + ROUNDING
            and pieces == files.quantity(row.key) == _pieces_left(plan, row)
        ):
            yield f"{row} starts before the first lot of {giver}"


def _lots(plan: Published, giver: Row, quantity: int) -> Iterator[tuple[int, int]]:
    """When a lot is made, with the pieces from it on. Only the last is sure if the giver's pace is not."""
    size = plan.files.step(giver.key)["transfer_quantity"]
    last = (quantity - 1) % size + 1
    yield giver.end, last
    steady = giver.machine and giver.key not in plan.files.reports and not giver.started
    if not steady or plan.files.by(giver.key, giver.machine) or plan.files.quantity(giver.key) != quantity:
        return
    working, pace = plan.working_time(giver, plan.now), plan.files.piece(giver.key, giver.machine)
    for later in range(last, quantity, size):
        to_go = round(later * pace) + 1
        for start, end in reversed(working):
            if to_go < end - start:
                yield end - to_go, later + size
                break
            to_go -= end - start


def _fastest_piece(plan: Published, row: Row) -> float:
    """What is `remaining` of work that was put aside says nothing of its pace."""
    for report in plan.files.history.get(row.key, ()):
        if "remaining" in report and (report["status"], report.get("start")) != ("running", row.start):
            return 0
    return plan.files.piece(row.key, row.machine) / plan.files.skill_spread(row.key, row.machine)


def _pieces_left(plan: Published, row: Row) -> int:
    reports = plan.files.history.get(row.key, ())
    if any("remaining" in report and report["status"] == "paused" for report in reports):
        return 0
    return plan.files.quantity(row.key) - max((r.get("quantity_done", 0) for r in reports), default=0)


def _last_amount(plan: Published, key: Key) -> Entry | None:
    for report in reversed(plan.files.history.get(key, ())):
        if report["status"] in ("open", "done"):
            break
        if report["status"] != "setup" and ("remaining" in report or "quantity_done" in report):
            return report
    return None


def _may_wait_for_lots(plan: Published, row: Row) -> bool:
    """Such work ends later, and its row does not show for how long it waits."""
    for key in plan.files.givers(row.key) if row.status == "running" else ():
        if plan.rows[key].end + plan.files.lag(key) > row.start:
            return True
    return False


def _most_left(plan: Published, row: Row, report: Entry) -> float:
    files, key = plan.files, row.key
    spread = files.skill_spread(key, row.machine)
    if "remaining" not in report:
        return (files.quantity(key) - report["quantity_done"]) * files.piece(key, row.machine) * spread
    machine = report.get("machine", row.machine)
    slower = files.work(key, row.machine) / files.work(key, machine) * files.skill_spread(key, machine)
    return float(MINUTE * report["remaining"] * max(1, slower))
