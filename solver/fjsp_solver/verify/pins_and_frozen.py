"""Pins and frozen work."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence, Set

from fjsp_solver.model import Frozen, OperationKey, Pin
from fjsp_solver.verify.audit import Audit, Placement, listed, named
from fjsp_solver.verify.machines import Turn
from fjsp_solver.verify.needs import filled, scaled
from fjsp_solver.verify.segments import may_leave


def check_pins(audit: Audit, released: Set[OperationKey]) -> None:
    for key, pin in audit.pins.items():
        row = audit.open_row(key)
        if row is None:
            continue
        if pin.machine is not None and pin.machine != row.machine:
            # Nothing can make it impossible to wait for a machine that will always take the work.
            always_possible = (
                pin.start is None and not pin.resources and audit.can_always_take(pin.machine, row.step)
            )
            if always_possible or key not in released:
                audit.flag("pin", key, f"is on {row.machine}, but is pinned to {pin.machine}")
        if pin.start is not None and pin.start != row.start and key not in released:
            audit.flag(
                "pin", key, f"starts at {audit.time(row.start)}, but is pinned to {audit.time(pin.start)}"
            )
        if pin.resources and key not in released and not _has_pinned_resources(audit, row, pin):
            audit.flag("pin", key, f"has {_resources_text(row)}, but is pinned to {listed(pin.resources)}")


def _has_pinned_resources(audit: Audit, row: Placement, pin: Pin) -> bool:
    """One that no need of the work can take is meant for the setup, if there is one."""
    machine, lacking = audit.open_time(row.machine).machine, Counter(pin.resources) - Counter(row.resources)
    if any(name in options for options in audit.resources.for_work(row.step, machine) for name in lacking):
        return False
    if row.setup_resources:
        return not lacking - Counter(row.setup_resources)
    return filled(audit.resources.for_setup(row.step, machine), lacking) == lacking.total()


def _resources_text(row: Placement) -> str:
    setup = f" ({listed(row.setup_resources)} for its setup)" if row.setup_resources else ""
    return listed(row.resources) + setup


def check_frozen(
    audit: Audit,
    queues: Mapping[str, Sequence[Turn]],
    job_ready: Mapping[OperationKey, int],
) -> None:
    held: dict[str, dict[OperationKey, Frozen]] = defaultdict(dict)
    for key, frozen in audit.frozen.items():
        row = audit.open_row(key)
        if row is None:
            continue
        if row.machine != frozen.machine:
            audit.flag("frozen", key, f"is on {row.machine}, but is frozen on {frozen.machine}")
            continue
        _check_resources(audit, row, frozen)
        if row.machine in queues:
            held[row.machine][key] = frozen
        else:
            _check_start(audit, row, frozen, row.start)
    for machine, in_order in held.items():
        for (key, frozen), (row, machine_ready) in zip(in_order.items(), queues[machine], strict=False):
            if row.key != key:
                audit.flag(
                    "frozen", key, f"is frozen, but has lost its turn on {machine} to {named(row.key)}"
                )
                break
            # How soon its resources were free is not known here, so such work may start late.
            shares = row.resources or row.setup_resources
            earliest = row.start if shares else max(frozen.start, machine_ready, job_ready[key])
            _check_start(audit, row, frozen, earliest)


def _check_resources(audit: Audit, row: Placement, frozen: Frozen) -> None:
    """Who has begun a setup is a fact."""
    sets_up = row.setup_resources and (row.setup_start is None or row.setup_start >= audit.shop.now)
    if not (_keeps(audit, row, frozen, frozen.resources, row.resources) or _relief_stays_on(row, frozen)):
        audit.flag(
            "frozen", row.key, f"has {listed(row.resources)}, but is frozen with {listed(frozen.resources)}"
        )
    elif sets_up and not _keeps(audit, row, frozen, frozen.setup_resources, row.setup_resources):
        fault = f"for its setup, but is frozen with {listed(frozen.setup_resources)}"
        audit.flag("frozen", row.key, f"has {listed(row.setup_resources)} {fault}")


def _relief_stays_on(row: Placement, frozen: Frozen) -> bool:
    """Whoever has taken its setup over goes on with the work."""
    if len(row.setup_segments) < 2 or (last := row.setup_segments[-1]).end != row.start:
        return False
    reliefs = Counter(last.resources) - Counter(row.setup_segments[0].resources)
    return Counter(row.resources) - Counter(frozen.resources) == reliefs != Counter()


def _keeps(
    audit: Audit, row: Placement, frozen: Frozen, planned: Sequence[str], shown: Sequence[str]
) -> bool:
    """Another operator may begin if the planned one is away by then."""
    lacking = Counter(planned) - Counter(shown)
    if not lacking or audit.lasting_part(row.step, [*lacking]):
        return not lacking
    starts = frozen.start, frozen.setup_start, row.start, row.setup_start
    first = min(start for start in starts if start is not None)
    held = [*row.resources, *planned]
    return all(may_leave(audit, row, held, first, row.start, [name]) for name in lacking)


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
    open_time = audit.open_time(row.machine)
    work = scaled(row.step.durations.get(row.machine, 0), open_time.machine)
    if work == 0:
        return earliest if earliest < row.start else None
    for opens, _ in open_time.stretches(earliest, row.start):
        if row.step.interruptible or open_time.earliest_run(opens, work) == (opens, opens + work):
            return opens
    return None
