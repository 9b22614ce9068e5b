"""Which setup work needs, from what its place and its tools have really been used for."""

from fjsp_daemon.planner.machine_times import setup_before
from fjsp_daemon.planner.needs import Needs, has_setup_needs
from fjsp_daemon.trials.simulator.tasks import Task
from fjsp_daemon.trials.simulator.work import Work


def new_setup(work: Work, needs: Needs) -> Task:
    step, machine = work.step, work.place.machine
    return Task(
        key=work.key,
        step=step,
        place=work.place,
        needs=needs.of_setup(step, machine),
        has_own_setters=has_setup_needs(step, machine),
        tools=work.tools,
    )


def is_prepared(work: Work) -> bool:
    """Whether a setup that was finished for it under an earlier plan still stands."""
    setup = work.place.prepared
    if setup is None or setup.key != work.key or setup.tools.names != work.tools.names:
        return False
    return all(unit.last_user in (None, work.key) for unit in work.tools.units)


def setup_ticks(work: Work) -> int:
    machine, family = work.place.machine, work.place.family
    has_moved = any(unit.mounted_on not in (None, machine.id) for unit in work.tools.units)
    if has_moved and family == work.step.family and (family, family) not in machine.setups:
        family = None
    return setup_before(work.step, machine, family)
