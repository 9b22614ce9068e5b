"""Pins and frozen work."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set

from fjsp_solver.model import Frozen, OperationKey
from fjsp_solver.verify.audit import Audit, Run, named
from fjsp_solver.verify.queues import Turn


def check_pins(audit: Audit, released: Set[OperationKey]) -> None:
    for key, pin in audit.pins.items():
        run = audit.open_run(key)
        if run is None:
            continue
        if pin.machine is not None and pin.machine != run.machine:
            # Nothing can make it impossible to wait for a machine that will always take the work.
            always_possible = pin.start is None and audit.clock(pin.machine).can_always_take(run.step)
            if always_possible or key not in released:
                audit.flag("pin", key, f"is on {run.machine}, but is pinned to {pin.machine}")
        if pin.start is not None and pin.start != run.start and key not in released:
            audit.flag(
                "pin", key, f"starts at {audit.time(run.start)}, but is pinned to {audit.time(pin.start)}"
            )


def check_frozen(
    audit: Audit,
    released: Set[OperationKey],
    queues: Mapping[str, Sequence[Turn]],
    job_ready: Mapping[OperationKey, int],
) -> None:
    held: dict[str, dict[OperationKey, Frozen]] = defaultdict(dict)
    for key, frozen in {(frozen.job, frozen.operation): frozen for frozen in audit.shop.frozen}.items():
        run = audit.open_run(key)
        if run is None or key in released:
            continue
        if run.machine == frozen.machine:
            held[run.machine][key] = frozen
        else:
            audit.flag("frozen", key, f"is on {run.machine}, but is frozen on {frozen.machine}")
    for machine, in_order in held.items():
        for (key, frozen), (run, machine_ready) in zip(in_order.items(), queues[machine], strict=False):
            if run.key != key:
                audit.flag(
                    "frozen", key, f"is frozen, but has lost its turn on {machine} to {named(run.key)}"
                )
                break
            _check_start(audit, run, frozen, max(frozen.start, machine_ready, job_ready[key]))


def _check_start(audit: Audit, run: Run, frozen: Frozen, earliest: int) -> None:
    """A pinned start beats a frozen one."""
    start, pin = audit.time(run.start), audit.pins.get(run.key)
    if pin and pin.start is not None:
        return
    if run.start < frozen.start:
        audit.flag("frozen", run.key, f"starts at {start}, but is frozen at {audit.time(frozen.start)}")
    elif (sooner := _sooner_start(audit, run, earliest)) is not None:
        audit.flag("frozen", run.key, f"is frozen and starts at {start}, but could at {audit.time(sooner)}")


def _sooner_start(audit: Audit, run: Run, earliest: int) -> int | None:
    clock, work = audit.clock(run.machine), run.step.durations.get(run.machine, 0)
    if work == 0:
        return earliest if earliest < run.start else None
    for opens, _ in clock.stretches(earliest, run.start):
        if run.step.interruptible or clock.run(opens, work) == (opens, opens + work):
            return opens
    return None
