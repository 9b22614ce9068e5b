"""A warning about work without a family that stands between two families, and so saves their changeover."""

from collections.abc import Iterator

from fjsp_daemon.planner.machine_times import setup_before
from fjsp_daemon.planner.wording import name_some
from fjsp_solver import OperationKey, Schedule, Shop


def vanished_changeovers(shop: Shop, schedule: Schedule) -> Iterator[str]:
    machines = {
        machine.id: machine
        for machine in shop.all_machines
        if machine.capacity is not None and (machine.default_setup or machine.setups)
    }
    if not machines:
        return
    steps = {(job.id, step.id): step for job in shop.jobs for step in job.operations}
    # The last family on each place, and the work without one since.
    places: dict[tuple[str, int | None], tuple[str | None, list[OperationKey]]] = {}
    culprits, first = list[OperationKey](), ""
    for row in schedule:
        if row.machine not in machines:
            continue
        machine, step = machines[row.machine], steps[row.key]
        family, between = places.setdefault((machine.id, row.place), (machine.family, []))
        if step.family is None:
            between.append(row.key)
            continue
        places[machine.id, row.place] = step.family, []
        saved = between and setup_before(step, machine, family) > setup_before(step, machine, None)
        if saved and row.status not in ("running", "done"):
            culprits += between
            first = first or f"from {family} to {step.family} on {machine.id}"
    if culprits:
        yield (
            f"The changeover {first} is not planned, because work without a family comes between: "
            f"{name_some(culprits)}. Give such work a `family`, with `setup: 0` if it needs no setup itself, "
            "or enter a service as `downtime`."
        )
