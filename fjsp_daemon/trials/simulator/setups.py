"""Which setup work needs, from what its place and its tools have really been used for."""

from collections.abc import Callable

from fjsp_daemon.planner.machine_times import setup_before
from fjsp_daemon.planner.needs import Needs, has_setup_needs
from fjsp_daemon.trials.simulator.tasks import Task
from fjsp_daemon.trials.simulator.units import Unit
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
    return not _has_moved(work, lambda unit: unit.last_user not in (None, work.key))


def setup_ticks(work: Work) -> int:
    machine, family = work.place.machine, work.place.family
    has_moved = _has_moved(work, lambda unit: unit.mounted_on not in (None, machine.id))
    if has_moved and family == work.step.family and (family, family) not in machine.setups:
        family = None
    return setup_before(work.step, machine, family)


def _has_moved(work: Work, test: Callable[[Unit], bool]) -> bool:
    """A plan does not say which of a tool's several units it means, so its setups are believed."""
    return any(test(unit) if unit.is_only_one else work.has_planned_setup for unit in work.tools.units)
