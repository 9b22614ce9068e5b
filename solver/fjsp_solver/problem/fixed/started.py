"""Times the work that is done or running, and notes the setups under way."""

from collections import Counter
from typing import NamedTuple

from fjsp_solver.engine.arrays import NEVER
from fjsp_solver.model import Machine, Progress
from fjsp_solver.problem.fixed.work import FixedWork, name
from fjsp_solver.problem.needs import Need, fixed_ticks, matched, scaled
from fjsp_solver.problem.units import goes_down
from fjsp_solver.schedule import ScheduledOperation


class _Started(NamedTuple):
    end: int
    start: int
    report: Progress
    resources: list[str]
    work: int


def take_progress(fixed: FixedWork) -> None:
    reports, units = fixed.shop.progress, fixed.units
    in_use = Counter(id for report in reports if report.status == "running" for id in report.resources)
    timed = (_timed(fixed, report, in_use) for report in reports if report.status != "setup")
    started = sorted(filter(None, timed), key=lambda each: each[:2])
    places, last_end = _places(fixed, started), dict[int, int]()
    for end, start, report, resources, work in started:
        assert report.status != "setup"
        key = report.job, report.operation
        held = [places[key]] if key in places else []
        for id in resources:
            held.append(min(units.of[id], key=lambda unit: (unit in held, fixed.free(unit))))
        row = ScheduledOperation(
            *key,
            report.machine,
            start,
            end,
            report.setup_start,
            report.status,
            units.ids(held[key in places :]),
            units.ids(units.of[id][0] for id in units.known(report.setup_resources)),
            units.place_of(places[key]) if key in places else None,
        )
        fixed.fix(row, held, max(0, work - fixed_ticks(fixed.steps[key], _machine(fixed, report))))
        if key in places and report.machine not in units.unlimited:
            last_end[places[key]] = end
    for report in reports:
        unstarted = report.status == "setup" and (report.job, report.operation) not in fixed.rows
        if unstarted and report.machine in fixed.numbers and report.start <= fixed.shop.now:
            if report.machine in units.unlimited:
                fixed.setups_without_queue[report.job, report.operation] = report
            given = units.unit_of(report.machine, report.place)
            options = units.of[report.machine] if given is None else [given]
            if free := [place for place in options if last_end.get(place, -NEVER) <= report.start]:
                fixed.setups_under_way[min(free, key=lambda place: place in fixed.setups_under_way)] = report


def _machine(fixed: FixedWork, report: Progress) -> Machine:
    number = fixed.numbers.get(report.machine)
    return Machine(report.machine) if number is None else fixed.machines[number]


def _timed(fixed: FixedWork, report: Progress, in_use: Counter[str]) -> _Started | None:
    """None for running work that has to start over. A guess at its resources is no reason for that."""
    for guessing in (True, False):
        found = _timed_with(fixed, report, in_use if guessing else None)
        if isinstance(found, _Started):
            in_use.update(found.resources[len(fixed.units.known(report.resources)) :])
            return found
    in_use.subtract(report.resources)
    key = report.job, report.operation
    fixed.warnings.append(f"{name(key)} has to start over: {found}. If it can go on as it is, correct that.")
    return None


def _timed_with(fixed: FixedWork, report: Progress, in_use: Counter[str] | None) -> _Started | str:
    """Or why it cannot end. Without `in_use`, nothing is guessed."""
    key, machine, units = (report.job, report.operation), _machine(fixed, report), fixed.units
    step, resources = fixed.steps[key], units.known(report.resources)
    work = scaled(step.durations.get(machine.id, min(step.durations.values())), machine)
    needs = fixed.needs.declared(step, machine).work if units.groups else ()
    given = matched(needs, fixed.needs.fastest_first(step, machine, resources), units)
    if in_use is not None and report.status == "running" and machine.id in fixed.numbers:
        in_use = in_use.copy()
        for at, need in enumerate(needs):
            if at not in given and (guess := _guess(fixed, report, need, resources, in_use)):
                given[at] = guess
                resources.append(guess)
                in_use[guess] += 1
    if step.by and step.by.get(machine.id) and 0 in given:
        work = fixed.needs.time_with(step, machine, given[0])
    if report.status == "done":
        assert report.end is not None
        return _Started(report.end, report.start, report, resources, work)
    cause = f"{machine.id} is down until further notice"
    if machine.id in fixed.numbers:
        since, left = report.start, work
        if report.remaining is not None:
            reported_at = fixed.shop.now if report.reported_at is None else report.reported_at
            since, left = max(since, reported_at), report.remaining
        held = [units.of[id][0] for id in (machine.id, *resources)]
        end = max(fixed.run(held, since, left)[1], fixed.shop.now)
        down = next((units.owners[unit].id for unit in held if end > goes_down(units.owners[unit])), None)
        if down is None and (left == 0 or units.longest_joint_opening(held) > 0):
            return _Started(end, report.start, report, resources, work)
        if down or len(held) > 1:
            cause = f"{down} is down until further notice" if down else "what it holds is never open together"
    return cause


def _guess(
    fixed: FixedWork, report: Progress, need: Need, held: list[str], in_use: Counter[str]
) -> str | None:
    """One that will be there, is not in other use, and was open when the work began."""
    units = fixed.units
    others = [units.of[id][0] for id in (report.machine, *held)]

    def unlikely(owner: Machine) -> tuple[bool, bool, int]:
        together = [*others, units.of[owner.id][0]]
        lasting = goes_down(owner) == NEVER and units.longest_joint_opening(together) > 0
        busy = owner.capacity is not None and in_use[owner.id] >= owner.capacity
        return not lasting, busy, fixed.run(together, report.start, 1)[0] if lasting else -goes_down(owner)

    owners = {units.owners[unit].id: units.owners[unit] for unit in need.units}.values()
    spare = [owner for owner in owners if owner.capacity is None or held.count(owner.id) < owner.capacity]
    return min(spare, key=unlikely).id if spare else None


def _places(fixed: FixedWork, started: list[_Started]) -> dict[tuple[str, str], int]:
    """Without a report, the first free place that is set up for the work, or else is free at all."""
    places: dict[tuple[str, str], int] = {}
    states: dict[int, tuple[int, str | None]] = {}
    for end, start, report, _, _ in sorted(started, key=lambda each: (each.start, each.end)):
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
