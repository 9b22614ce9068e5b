"""Pins and frozen work."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set

from fjsp_solver.model import Frozen, OperationKey
from fjsp_solver.verify.audit import Audit, Placement, named
from fjsp_solver.verify.machines import Turn


def check_pins(audit: Audit, released: Set[OperationKey]) -> None:
    for key, pin in audit.pins.items():
        row = audit.open_row(key)
        if row is None:
            continue
        if pin.machine is not None and pin.machine != row.machine:
            # Nothing can make it impossible to wait for a machine that will always take the work.
            always_possible = pin.start is None and audit.open_time(pin.machine).can_always_take(row.step)
            if always_possible or key not in released:
                audit.flag("pin", key, f"is on {row.machine}, but is pinned to {pin.machine}")
        if pin.start is not None and pin.start != row.start and key not in released:
            audit.flag(
                "pin", key, f"starts at {audit.time(row.start)}, but is pinned to {audit.time(pin.start)}"
            )


def check_frozen(
    audit: Audit,
    released: Set[OperationKey],
    queues: Mapping[str, Sequence[Turn]],
    job_ready: Mapping[OperationKey, int],
) -> None:
    held: dict[str, dict[OperationKey, Frozen]] = defaultdict(dict)
    for key, frozen in {(frozen.job, frozen.operation): frozen for frozen in audit.shop.frozen}.items():
        row = audit.open_row(key)
        if row is None or key in released:
            continue
        if row.machine == frozen.machine:
            held[row.machine][key] = frozen
        else:
            audit.flag("frozen", key, f"is on {row.machine}, but is frozen on {frozen.machine}")
    for machine, in_order in held.items():
        for (key, frozen), (row, machine_ready) in zip(in_order.items(), queues[machine], strict=False):
            if row.key != key:
                audit.flag(
                    "frozen", key, f"is frozen, but has lost its turn on {machine} to {named(row.key)}"
                )
                break
            _check_start(audit, row, frozen, max(frozen.start, machine_ready, job_ready[key]))


def _check_start(audit: Audit, row: Placement, frozen: Frozen, earliest: int) -> None:
    """A pinned start beats a frozen one."""
    start, pin = audit.time(row.start), audit.pins.get(row.key)
    if frozen.before is not None and row.start >= frozen.before:
        audit.flag(
            "frozen", row.key, f"starts at {start}, but is frozen only before {audit.time(frozen.before)}"
        )
    if pin and pin.start is not None:
        return
    if row.start < frozen.start:
        audit.flag("frozen", row.key, f"starts at {start}, but is frozen at {audit.time(frozen.start)}")
    elif (sooner := _sooner_start(audit, row, earliest)) is not None:
        audit.flag("frozen", row.key, f"is frozen and starts at {start}, but could at {audit.time(sooner)}")


def _sooner_start(audit: Audit, row: Placement, earliest: int) -> int | None:
    open_time, work = audit.open_time(row.machine), row.step.durations.get(row.machine, 0)
    if work == 0:
        return earliest if earliest < row.start else None
    for opens, _ in open_time.stretches(earliest, row.start):
        if row.step.interruptible or open_time.earliest_run(opens, work) == (opens, opens + work):
            return opens
    return None
