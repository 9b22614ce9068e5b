"""A machine stays set up for the last thing it made, even when that job has left the shop."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from fjsp_daemon.plan import Leftover
from fjsp_daemon.planner.facts import setup_digest
from fjsp_daemon.planner.precedent import Precedent
from fjsp_daemon.planner.reports import key_of
from fjsp_daemon.planner.routing import Routing
from fjsp_solver import Job, Machine, OperationKey, Progress, ScheduledOperation, Shop


def find_leftovers(
    routing: Routing, last: Precedent, withdrawn: Sequence[ScheduledOperation], progress: Iterable[Progress]
) -> tuple[Leftover, ...]:
    """One for each machine whose latest work was withdrawn. A new word on its setups ends it."""
    if last.plan is None or not withdrawn:
        return ()
    latest = {leftover.machine: leftover for leftover in last.memory.leftovers}
    families = {(job.id, step.id): step.family for job in last.plan.jobs for step in job.operations}
    for row in (last.placed[row.key] for row in withdrawn if row.key in last.placed):
        if row.machine not in latest or latest[row.machine].start <= row.start:
            latest[row.machine] = Leftover(machine=row.machine, start=row.start, family=families[row.key])
    for fact in progress:
        if fact.machine in latest and fact.status != "setup" and fact.start >= latest[fact.machine].start:
            del latest[fact.machine]
    return tuple(
        latest[old.id]
        for old in last.plan.machines
        if old.id in latest and old.setup_digest and old.setup_digest == setup_digest(routing.machine(old.id))
    )


def with_leftovers(shop: Shop, routing: Routing, leftovers: Iterable[Leftover]) -> Shop:
    """Each next setup gets the longer of two times: from what the machine really holds, and from what the
    files say it holds. So the plan can be worked, and it also passes a check against the files alone.
    """
    held = {leftover.machine: leftover.family for leftover in leftovers if leftover.family is not None}
    if not held:
        return shop
    started = (fact for fact in shop.progress if fact.status != "setup")
    last = {
        fact.machine: fact for fact in sorted(started, key=lambda f: (f.end is None, f.end or 0, f.start))
    }
    families = {step.family for step in routing.operations.values() if step.family is not None}
    renamed: dict[OperationKey, str] = {}
    machines = []
    for machine in shop.machines:
        fact = last.get(machine.id)
        if machine.id not in held or (fact is not None and fact.status == "running"):
            machines.append(machine)
            continue
        listed = machine.family if fact is None else routing.operations[key_of(fact)].family
        either = f"{held[machine.id]} (left by withdrawn work)"
        times = {
            (either, to): max(_setup(machine, f, to) for f in (listed, held[machine.id])) for to in families
        }
        machines.append(replace(machine, family=either, setups={**machine.setups, **times}))
        if fact is not None:
            renamed[key_of(fact)] = either
    touched = {job for job, _ in renamed}
    jobs = [_with_families(job, renamed) if job.id in touched else job for job in shop.jobs]
    return replace(shop, jobs=jobs, machines=machines)


def _setup(machine: Machine, before: str | None, after: str) -> int:
    usual = 0 if before == after else machine.default_setup
    return 0 if before is None else machine.setups.get((before, after), usual)


def _with_families(job: Job, families: dict[OperationKey, str]) -> Job:
    steps = [replace(step, family=families.get((job.id, step.id), step.family)) for step in job.operations]
    return replace(job, operations=steps)
