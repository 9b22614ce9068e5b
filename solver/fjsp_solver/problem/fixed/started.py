"""Takes in the work that is done or running, and the setups under way."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from fjsp_solver.engine.arrays import NEVER, OPERATOR, TOOL
from fjsp_solver.model import Job, Machine, Operation, OperationKey, Progress
from fjsp_solver.problem.fixed.running import Running, reported_row
from fjsp_solver.problem.fixed.task import Lot, Seat, Task, Work
from fjsp_solver.problem.fixed.work import FixedWork, name
from fjsp_solver.problem.needs import Need, fixed_ticks, matched, scaled
from fjsp_solver.problem.routing import in_routing_order, lot_share, lots_made, predecessors, rest_share
from fjsp_solver.problem.units import goes_down, handover_of
from fjsp_solver.timing.lots import lot_count


class _Started(NamedTuple):
    end: int
    start: int
    report: Progress
    resources: list[str]
    running: Running | None = None
    task: Task | None = None
    """Of running work whose end is known: it needs nobody else, and waits for no work that might."""


def take_progress(
    fixed: FixedWork, standing: Collection[OperationKey], first: Collection[OperationKey]
) -> None:
    """Running work that is `standing` lets its operators go, and that which goes `first` is always fixed."""
    in_order = _Reports(fixed, standing).started()
    started = sorted(in_order, key=lambda each: each[:2])
    places, last_end = _places(fixed, started), dict[int, int]()
    for each in started:
        key = each.report.job, each.report.operation
        _take(fixed, each, places.get(key))
        if key in places and each.report.machine not in fixed.units.unlimited:
            last_end[places[key]] = each.end
    for each in in_order:
        if (key := (each.report.job, each.report.operation)) in fixed.running:
            _keep_or_fix(fixed, key, key in first)
    for report in fixed.shop.progress:
        unstarted = report.status == "setup" and (report.job, report.operation) not in fixed.rows
        if unstarted and report.machine in fixed.numbers and report.start <= fixed.shop.now:
            _take_setup(fixed, report, last_end)


def _take(fixed: FixedWork, started: _Started, place: int | None) -> None:
    end, start, report, resources, running, task = started
    key, units, states = (report.job, report.operation), fixed.units, fixed.arrays.machines
    machine, held = fixed.numbers.get(report.machine, len(states)), list[int]()
    taken = {unit for other in fixed.running.values() for unit in other.kept} if running else ()

    def unlikely(unit: int) -> tuple[bool, bool, int, bool]:
        elsewhere = units.kinds[unit] == TOOL and states["mounted"][unit] != machine
        return unit in held, unit in taken, fixed.free(unit), elsewhere

    for id in resources:
        held.append(min(units.of[id], key=unlikely))
    if running is None or place is None:
        fixed.fix(reported_row(fixed.hours, report, end, place, held), place)
    else:
        running.held, fixed.givers[key] = [place, *held], running.givers
        if task is None:
            fixed.running[key], fixed.started[key] = (
                running,
                reported_row(fixed.hours, report, end, place, held),
            )
            fixed.touched_jobs.add(report.job)
            return
        task.holds[0].unit = place
        fixed.fix_task(running.row(task.entries(fixed.last_user), end), task, int(task.node.ready))
    for unit in held if place is None else (place, *held):
        fixed.occupy(key, unit, (min(start, fixed.shop.now) - 1, end), end, machine)
    # Done work may be reported to end after now, in other hands than began it.
    for since, until, ids in report.segments if running is None and end > fixed.shop.now else ():
        for id in (Counter(units.known(ids)) - Counter(resources)).elements():
            fixed.occupy(key, min(units.of[id], key=unlikely), (since, until), until, machine)


def _keep_or_fix(fixed: FixedWork, key: OperationKey, first: bool) -> None:
    """Running work is left to the search, unless other work has its units or has to wait for its end."""
    running, job, states = fixed.running[key], fixed.jobs[key[0]], fixed.arrays.machines
    awaited = fixed.waits(job, running.step).awaited
    contested = any(
        states["kept_for"][unit] >= 0 or states["ready"][unit] > running.since for unit in running.kept
    )
    if not (first or contested or (not awaited and _has_rework(fixed, job, running.step))):
        states["kept_for"][running.kept] = 0
        return
    if fixed.fix_running(key):
        return
    for other in fixed.waits(job, running.step).awaited:
        running.givers.remove(other)
        fixed.released.add(key)
        fixed.warnings.append(
            f"{name(key)} is planned to end before its pieces come from operation {other}, which needs what "
            "it holds. Report it as paused."
        )
    if not fixed.fix_running(key):
        fixed.let_go(key)
        del fixed.started[key], fixed.givers[key]
        fixed.warnings.append(_starts_over(key, "nobody who could carry on is free in time"))


def _has_rework(fixed: FixedWork, job: Job, step: Operation) -> bool:
    before, earlier = predecessors(job), [step.id]
    for each in earlier:
        earlier += (other for other in before[each] if other not in earlier)
    return any((job.id, other) not in fixed.started for other in earlier)


def _take_setup(fixed: FixedWork, report: Progress, last_end: dict[int, int]) -> None:
    units, key = fixed.units, (report.job, report.operation)
    if report.machine in units.unlimited:
        fixed.setups_without_queue[key] = report
    given = units.unit_of(report.machine, report.place)
    options = units.of[report.machine] if given is None else [given]
    if not (free := [place for place in options if last_end.get(place, -NEVER) <= report.start]):
        return
    place = min(free, key=lambda place: place in fixed.setups_under_way)
    fixed.setups_under_way[place], step, states = report, fixed.steps[key], fixed.arrays.machines
    if not fixed.is_finished(report) or report.machine not in step.durations:
        return
    if report.machine not in units.unlimited:
        states["family"][place] = fixed.families[step.family]
    named = {*report.resources, *report.setup_resources}
    for need in fixed.needs.declared(step, _machine(fixed, report)).work:
        tools = [
            unit for unit in need.units if units.kinds[unit] == TOOL and fixed.free_from(unit) <= report.start
        ]
        if tools:
            states["mounted"][min(tools, key=lambda unit: units.owners[unit].id not in named)] = states[
                "owner"
            ][place]


def _machine(fixed: FixedWork, report: Progress) -> Machine:
    number = fixed.numbers.get(report.machine)
    return Machine(report.machine) if number is None else fixed.machines[number]


def _starts_over(key: OperationKey, cause: str) -> str:
    return f"{name(key)} has to start over: {cause}. If it can go on as it is, correct that."


class _Reports:
    """Times them in routing order, since running work may wait for the lots of the step before it."""

    def __init__(self, fixed: FixedWork, standing: Collection[OperationKey]) -> None:
        self.fixed, self.units, self._standing = fixed, fixed.units, standing
        self._reports = {(r.job, r.operation): r for r in fixed.shop.progress if r.status != "setup"}
        self._in_use = Counter(
            id for r in self._reports.values() if r.status == "running" for id in r.resources
        )
        self._timed: dict[OperationKey, _Started] = {}
        self._made: dict[OperationKey, list[Lot]] = {}
        """Since any pause."""
        self._to_come: dict[OperationKey, list[Lot]] = {}

    def started(self) -> list[_Started]:
        running = dict.fromkeys(key[0] for key, report in self._reports.items() if report.status == "running")
        for key, report in self._reports.items():
            if key[0] not in running:
                self._timed[key] = self._done(report, self.fixed.steps[key], False)
        for id in running:
            self._time_job(self.fixed.jobs[id])
        return list(self._timed.values())

    def _time_job(self, job: Job) -> None:
        before = predecessors(job)
        for step in in_routing_order(job, before):
            if (report := self._reports.get((job.id, step.id))) is None:
                continue
            if report.status == "done":
                self._timed[job.id, step.id] = self._done(report, step, True)
            elif found := self._running(report, step, before[step.id]):
                self._timed[job.id, step.id] = found

    def _done(self, report: Progress, step: Operation, may_feed: bool) -> _Started:
        assert report.end is not None
        fixed, key, resources = self.fixed, (report.job, report.operation), self.units.known(report.resources)
        if (share := lot_share(step)) and report.machine in fixed.numbers:
            if may_feed or report.end + step.lag > fixed.shop.now:
                needs, held, work = self._staffed(report, step, resources)
                task = Task(
                    fixed.hours, held[0], [*map(Seat, needs, held[1:])], work, handover_of(fixed.shop, step)
                )
                self._note_lots(key, task, report.end, int(lot_count(share)), 0.0)
            else:
                fixed.lots[key] = [(report.end + step.lag, 0.0)]
        return _Started(report.end, report.start, report, resources)

    def _running(self, report: Progress, step: Operation, before: Sequence[str]) -> _Started | None:
        """None if it has to start over. A guess at its resources is no reason for that."""
        key, known = (report.job, report.operation), self.units.known(report.resources)
        cause = f"{report.machine} is down until further notice"
        for guessed in (
            (self._guessed(report, step, known), []) if report.machine in self.fixed.numbers else ()
        ):
            if not isinstance(found := self._timed_with(report, step, [*known, *guessed], before), str):
                self._in_use.update(guessed)
                return found
            cause = found
        self._in_use.subtract(report.resources)
        self.fixed.warnings.append(_starts_over(key, cause))
        self.fixed.touched_jobs.add(report.job)
        return None

    def _timed_with(
        self, report: Progress, step: Operation, resources: list[str], before: Sequence[str]
    ) -> _Started | str:
        """Or why it cannot end."""
        fixed, key, machine = self.fixed, (report.job, report.operation), _machine(self.fixed, report)
        needs, held, work = self._staffed(report, step, resources)

        def time_with(ids: Sequence[str]) -> int:
            return self._staffed(report, step, list(ids))[2].ticks if work.times else work.ticks

        handover, lets_go = handover_of(fixed.shop, step), key in self._standing
        running = Running(
            fixed.hours, report, step, fixed.shop.now, handover, needs, held, work, time_with, [], lets_go
        )
        lots, known_end = self._lots_for(running, before)
        if running.left and not self.units.go_together(held):
            return (
                "what it holds is never open together"
                if resources
                else f"{machine.id} is down until further notice"
            )
        task = running.task(lambda need: need.able)
        task.time(running.since, lots)
        if (gone := task.gone) and (
            running.left or handover == NEVER or self._is_gone_too(held, running.since)
        ):
            return f"{gone} is down until further notice"
        known_end = known_end and not (task.node.broken_parts or running.stands)
        if share := lot_share(step):
            made = lots_made(step, running.rest_share)
            self._to_come[key] = task.lots(share, step.lag, range(made, int(lot_count(share))))
            self._note_lots(key, running.task(lambda _: ()), running.since, made, running.rest_share)
        resources = [self.units.owners[unit].id for unit in held[1:]]
        return _Started(
            int(task.node.end), report.start, report, resources, running, task if known_end else None
        )

    def _is_gone_too(self, held: Sequence[int], time: int) -> bool:
        """Whether it has lost more than an operator."""
        return any(time > goes_down(self.units.owners[u]) for u in held if self.units.kinds[u] != OPERATOR)

    def _lots_for(self, running: Running, before: Sequence[str]) -> tuple[list[Lot], bool]:
        """Those that are still to come as far as that is known, and whether that is all."""
        lots, known = list[Lot](), True
        for other in before:
            key, step = (running.report.job, other), self.fixed.steps[running.report.job, other]
            if not (share := lot_share(step)) or (key not in self._reports and step.paused_at is None):
                continue
            running.givers.append(other)
            giver, rest = self._timed.get(key), rest_share(step)
            made = lots_made(step, giver.running.rest_share if giver and giver.running else rest)
            running.wait_for(self._made.get(key, ()), 1.0 if giver and not giver.running else made * share)
            lots += (*self.fixed.lots.get(key, ()), *(self._to_come[key] if giver and giver.task else ()))
            known = known and giver is not None and (giver.running is None or giver.task is not None)
        return [lot for lot in lots if lot[0] > running.since], known

    def _note_lots(self, key: OperationKey, task: Task, end: int, made: int, ahead: float) -> None:
        step, task.node.start, task.node.end = self.fixed.steps[key], self._reports[key].start, end
        self._made[key] = task.lots(
            lot_share(step), step.lag, range(lots_made(step, rest_share(step)), made), ahead
        )
        self.fixed.lots[key] = [*self.fixed.lots.get(key, ()), *self._made[key]]

    def _staffed(
        self, report: Progress, step: Operation, ids: list[str]
    ) -> tuple[list[Need], list[int], Work]:
        """A need for each resource, first the one that decides the time; the units; and the work."""
        fixed, units, machine = self.fixed, self.units, _machine(self.fixed, report)
        declared = fixed.needs.declared(step, machine).work if ids else ()
        given = matched(declared, fixed.needs.fastest_first(step, machine, ids), units)
        others = (Counter(ids) - Counter(given.values())).elements()
        seats = [*((given[at], declared[at].able) for at in sorted(given)), *((id, ()) for id in others)]
        needs, held = [], [fixed.numbers[machine.id]]
        for id, able in seats:
            held.append(min(units.of[id], key=held.__contains__))
            needs.append(Need(id, tuple(units.of[id]), able or tuple(units.of[id])))
        times = fixed.needs.times(step, machine) if 0 in given else {}
        ticks = (
            times[given[0]]
            if times
            else scaled(step.durations.get(machine.id, min(step.durations.values())), machine)
        )
        return (
            needs,
            held,
            Work(ticks, min(ticks, fixed_ticks(step, machine)), rest_share(step), times or None),
        )

    def _guessed(self, report: Progress, step: Operation, known: list[str]) -> list[str]:
        """For the needs that the report leaves open."""
        machine, guessed = _machine(self.fixed, report), list[str]()
        needs = self.fixed.needs.declared(step, machine).work if self.units.groups else ()
        given = matched(needs, self.fixed.needs.fastest_first(step, machine, known), self.units)
        for need in (need for at, need in enumerate(needs) if at not in given):
            guessed += self._guess(report, need, [*known, *guessed], self._in_use + Counter(guessed))
        return guessed

    def _guess(self, report: Progress, need: Need, held: list[str], in_use: Counter[str]) -> Iterator[str]:
        """One that will be there, is not in other use, and was open when the work began."""
        units = self.units
        others = [units.of[id][0] for id in (report.machine, *held)]

        def unlikely(owner: Machine) -> tuple[bool, bool, int]:
            together = [*others, units.of[owner.id][0]]
            lasting = goes_down(owner) == NEVER and units.go_together(together)
            busy = owner.capacity is not None and in_use[owner.id] >= owner.capacity
            return (
                not lasting,
                busy,
                self.fixed.end_of(together, report.start, 1) if lasting else -goes_down(owner),
            )

        owners = {units.owners[unit].id: units.owners[unit] for unit in need.units}.values()
        if spare := [
            owner for owner in owners if owner.capacity is None or held.count(owner.id) < owner.capacity
        ]:
            yield min(spare, key=unlikely).id


def _places(fixed: FixedWork, started: list[_Started]) -> dict[tuple[str, str], int]:
    """Without a report, the first free place that is set up for the work, or else is free at all."""
    places: dict[tuple[str, str], int] = {}
    states: dict[int, tuple[int, str | None]] = {}
    for end, start, report, *_ in sorted(started, key=lambda each: (each.start, each.end)):
        if report.machine not in fixed.numbers:
            continue
        key, options = (report.job, report.operation), fixed.units.of[report.machine]
        place = options[0] if len(options) == 1 else fixed.units.unit_of(report.machine, report.place)
        family, unused = fixed.steps[key].family, (-NEVER, _machine(fixed, report).family)
        if place is None:
            found = ((states.get(each, unused), each) for each in options)
            *_, place = min(
                (max(free, start), free > start or held != family, each) for (free, held), each in found
            )
        states[place] = max((end, family), states.get(place, unused), key=lambda state: state[0])
        places[key] = place
    return places
