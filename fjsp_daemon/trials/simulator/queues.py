"""Who does what next: a plan as a queue for each place of a machine and each unit of a resource."""

from collections.abc import Iterable, Iterator, Mapping

from fjsp_daemon.planner.machine_times import setup_before
from fjsp_daemon.planner.needs import filling, has_setup_needs
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.trials.simulator.units import QueuedOperation, Setup, Task, Unit, UnitPool
from fjsp_daemon.trials.simulator.work import NEVER, Work, WorkTimer, or_never
from fjsp_solver import OperationKey, Schedule, ScheduledOperation


class Queues:
    def __init__(self, index: ShopIndex, timer: WorkTimer, now: int) -> None:
        self._index, self._timer = index, timer
        self._places: dict[tuple[str, int], Unit] = {}
        self._pools: dict[str, UnitPool] = {}
        self._queued_at = now
        self.waiting: dict[OperationKey, QueuedOperation] = {}
        self._used_places: dict[Unit, None] = {}

    def take_over(self, work: Work) -> None:
        """Work from before the trial, in order of end."""
        place = self._place(work.row)
        place.take(work.key, work.end)
        place.family = self._index.operations[work.key].family

    def requeue(self, schedule: Schedule, running: Mapping[OperationKey, Work], now: int) -> None:
        """A setup under way goes on if the plan has it go on; otherwise it is lost."""
        before, self.waiting, self._queued_at = self.waiting, {}, now
        for operation in before.values():
            operation.place.queue.clear()
            operation.place.release(operation.row.key, now)
        self._pools = {name: UnitPool(name, each.capacity) for name, each in self._index.resources.items()}
        self._used_places = {}
        for row in schedule:
            if work := running.get(row.key):
                for unit in self._book(work.resources, or_never(row.end)):
                    unit.take(work.key, work.end)
            elif row.machine is not None and row.status not in ("done", "running"):
                self._queue_on_place(row, before.get(row.key), now)
        holds = [hold for operation in self.waiting.values() for hold in self._holds(operation, now)]
        for _, end, resources, operation, tasks in sorted(holds, key=lambda hold: hold[:2]):
            units = self._book(resources, end)
            for task in tasks:
                task.units = units
                for unit in units:
                    unit.queue.append(task)
            if operation.setup and not (tasks and operation.own_setters):
                operation.set_up_by = units
                for unit in units:
                    unit.take(operation.row.key, operation.setup.end)

    def drop(self, job: str, now: int) -> None:
        self._queued_at = now
        for key in [key for key in self.waiting if key[0] == job]:
            operation = self.waiting.pop(key)
            for task in list(operation.tasks):
                task.leave_queues()
            self.release(key, now)

    def release(self, key: OperationKey, now: int) -> None:
        units = (unit for pool in self._pools.values() for unit in pool.units)
        for unit in (*self._places.values(), *units):
            unit.release(key, now)

    def next_tasks(self) -> Iterator[Task]:
        """Those that have their turn everywhere. A setup that turns out to take no time is ignored."""
        for place in self._used_places:
            if place.queue and place.queue[0].is_setup and not self._setup_ticks(place.queue[0].operation):
                place.queue[0].leave_queues()
        return (place.queue[0] for place in self._used_places if place.queue and place.queue[0].has_its_turn)

    def free_at(self, task: Task) -> int:
        operation = task.operation
        set_up = operation.setup.end if operation.setup else -NEVER
        return max(self._queued_at, set_up, operation.place.free, *(unit.free for unit in task.units))

    def timed_setup(self, task: Task) -> tuple[Setup, list[Unit]] | None:
        """None if it can never be done."""
        row, units = task.operation.row, task.units
        assert row.machine is not None
        earliest = max(self.free_at(task), -NEVER if row.setup_start is None else row.setup_start)
        resources = row.setup_resources if task.operation.own_setters else row.resources
        if task.operation.own_setters and not resources:
            if (setters := self._unplanned_setters(task.operation, earliest)) is None:
                return None
            units, resources = setters, tuple(unit.owner for unit in setters)
            earliest = max([earliest, *(unit.free for unit in units)])
        time = self._timer.true_time(row.machine, resources)
        if (start := time.next_open(earliest)) is None:
            return None
        return Setup(start, or_never(time.end_of(start, self._setup_ticks(task.operation))), resources), units

    def begin_setup(self, task: Task, setup: Setup, units: list[Unit]) -> None:
        task.leave_queues()
        operation = task.operation
        for unit in units:
            if holder := self._waiting_with(unit):
                self._set_up_again(holder, setup.start)
            unit.take(operation.row.key, setup.end)
        operation.setup, operation.set_up_by = setup, units
        operation.place.take(operation.row.key, setup.end)

    def begin_work(self, task: Task, work: Work) -> None:
        task.leave_queues()
        place = self.waiting.pop(work.key).place
        place.family = self._index.operations[work.key].family
        for unit in (place, *task.units):
            unit.take(work.key, work.end)

    def _place(self, row: ScheduledOperation) -> Unit:
        assert row.machine is not None
        machine = self._index.machine(row.machine)
        unused = Unit(machine.id, machine.family)
        if machine.capacity is None:
            return unused
        return self._places.setdefault((machine.id, row.place or 0), unused)

    def _queue_on_place(self, row: ScheduledOperation, old: QueuedOperation | None, now: int) -> None:
        assert row.machine is not None
        step, machine, place = (
            self._index.operations[row.key],
            self._index.machine(row.machine),
            self._place(row),
        )
        family = (
            self._index.operations[place.queue[-1].operation.row.key].family if place.queue else place.family
        )
        operation = self.waiting[row.key] = QueuedOperation(
            row, place, has_setup_needs(step, machine), setup_before(step, machine, family)
        )
        if old and old.setup and not place.queue and old.row.machine == row.machine:
            resources = row.setup_resources if operation.own_setters else row.resources
            counted = not resources or (row.setup_start is not None and row.setup_start < now)
            same_place = old.place is place or machine.capacity is None
            if same_place and counted and sorted(resources) == sorted(old.setup.resources):
                operation.setup = old.setup
                place.take(row.key, old.setup.end)
        operation.tasks = [
            Task(operation, is_setup) for is_setup in ([] if operation.setup else [True]) + [False]
        ]
        place.queue += operation.tasks
        self._used_places[place] = None

    def _holds(
        self, operation: QueuedOperation, now: int
    ) -> Iterator[tuple[int, int, Iterable[str], QueuedOperation, list[Task]]]:
        """From when until when the plan has it hold which resources, and for which tasks."""
        row, (*setup, work) = operation.row, operation.tasks
        assert row.machine is not None and row.start is not None and row.end is not None
        begins = row.start if row.setup_start is None else row.setup_start
        if operation.setup:
            begins = -NEVER
        if not operation.own_setters:
            yield begins, row.end, row.resources, operation, [*setup, work]
            return
        if row.setup_resources and not (operation.setup and operation.setup.end <= now):
            time = self._index.open_time(row.machine, row.setup_resources)
            ends = time.end_of(row.setup_start or 0, operation.planned_setup, row.start)
            yield begins, row.start if ends is None else ends, row.setup_resources, operation, setup
        yield row.start, row.end, row.resources, operation, [work]

    def _book(self, resources: Iterable[str], until: int) -> list[Unit]:
        units: list[Unit] = []
        for name in resources:
            units.append(self._pools[name].book(until, units))
        return units

    def _setup_ticks(self, operation: QueuedOperation) -> int:
        place = operation.place
        return setup_before(
            self._index.operations[operation.row.key], self._index.machine(place.owner), place.family
        )

    def _unplanned_setters(self, operation: QueuedOperation, earliest: int) -> list[Unit] | None:
        """Where the plan has the wrong family on a place, whoever is there first is called out of turn."""
        machine = self._index.machine(operation.place.owner)
        needs = self._index.needs.of_setup(self._index.operations[operation.row.key], machine)
        names = dict.fromkeys(name for need in needs for name in need)
        there = {
            unit: or_never(self._timer.true_time(machine.id, [name]).next_open(max(earliest, unit.free)))
            for name in names
            for unit in self._pools[name].offer(len(needs))
        }
        offered = sorted(
            there, key=lambda unit: (there[unit] >= NEVER, bool(self._waiting_with(unit)), there[unit])
        )
        chosen: list[Unit] = []
        for name in filling(needs, [unit.owner for unit in offered]):
            chosen.append(next(unit for unit in offered if unit.owner == name and unit not in chosen))
        return chosen if len(chosen) == len(needs) else None

    def _waiting_with(self, unit: Unit) -> QueuedOperation | None:
        """The operation that holds it between its setup and its work."""
        holder = self.waiting.get(unit.holder) if unit.holder else None
        return holder if holder and holder.setup and not holder.own_setters else None

    def _set_up_again(self, operation: QueuedOperation, now: int) -> None:
        """Its operator is called away."""
        task = Task(operation, True, operation.set_up_by)
        operation.setup = None
        operation.tasks.insert(0, task)
        for unit in (operation.place, *task.units):
            unit.queue.appendleft(task)
            unit.free = max(unit.free, now)
