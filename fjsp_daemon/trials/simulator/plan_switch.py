"""What a new plan leaves of the work and the setups that are under way."""

from collections.abc import Iterator, Sequence

from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.trials.simulator.tasks import Place, Task
from fjsp_daemon.trials.simulator.work import Work
from fjsp_solver import Schedule, ScheduledOperation


def given_up(under_way: Sequence[Task], schedule: Schedule, index: ShopIndex, now: int) -> Iterator[Task]:
    rows = {row.key: row for row in schedule}
    waiting = [row for row in schedule if row.machine and row.status not in ("done", "running")]
    for task in under_way:
        row = rows[task.key]
        if not isinstance(task, Work):
            goes_on = _setup_goes_on(task, row, waiting, index, now)
        elif row.machine:
            goes_on = row.status in ("done", "running")
        else:
            goes_on = not any(_needs_what_it_holds(other, task) for other in waiting)
        if not goes_on:
            yield task


def _setup_goes_on(
    setup: Task, row: ScheduledOperation, waiting: Schedule, index: ShopIndex, now: int
) -> bool:
    is_next = row.machine == setup.machine and (
        setup.place.machine.capacity is None
        or row is next((other for other in waiting if _is_on(other, setup.place)), None)
    )
    starts_again = bool(setup.resources) and row.setup_start is not None and row.setup_start >= now
    tools = tuple(name for name in row.resources if index.resources[name].kind == "tool")
    return is_next and not starts_again and tools == setup.tools.names


def _needs_what_it_holds(row: ScheduledOperation, blocked: Work) -> bool:
    on_its_place = blocked.place.machine.capacity is not None and _is_on(row, blocked.place)
    return on_its_place or not {*row.resources, *row.setup_resources}.isdisjoint(blocked.equipment)


def _is_on(row: ScheduledOperation, place: Place) -> bool:
    return (row.machine, row.place or 0) == (place.machine.id, place.number or 0)
