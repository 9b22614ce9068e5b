"""Days of a random shop make sensible plans, and each check notices a plan that is not."""

from dataclasses import replace
from itertools import islice

import pytest

from benchmarks.sense import checks
from benchmarks.sense.checks import Checker
from benchmarks.sense.published import Published, Row
from benchmarks.sense.shop_files import HOUR, MINUTE, ShopFiles, instant
from benchmarks.sense.shop_floor import timestamp
from benchmarks.sense.simulation import Simulation
from fjsp_daemon.planner.replanning import planning

REPORTED, ASSUMED = 0, 1


def violations(plans):
    checker = Checker()
    return (violation for plan in plans for violation in checker.check(plan))


@pytest.mark.parametrize("seed", [REPORTED, ASSUMED])
def test_a_run_of_plans_makes_sense(seed, tmp_path):
    simulation = Simulation(seed, tmp_path)
    assert list(violations(islice(simulation.plans(), 120))) == []
    assert {"restart", "change during a search", "breakdown", "calendar edit"} <= simulation.events.keys()


@pytest.mark.parametrize("seed", [REPORTED, ASSUMED])
def test_plans_with_operators_tools_places_and_branches_make_sense(seed, tmp_path):
    simulation = Simulation(seed, tmp_path, all_rules=True)

    def plans():
        """Events depend on the plans, so the first absence may come late."""
        since_absence = 0
        for count, plan in enumerate(simulation.plans(), 1):
            yield plan
            since_absence += "absence" in simulation.events
            if count >= 40 and since_absence >= 5:
                return

    assert list(violations(plans())) == []
    assert "absence" in simulation.events


def test_a_planner_that_ignores_hold_is_found_out(tmp_path, monkeypatch):
    solve = planning.fjsp_solver.solve
    monkeypatch.setattr(
        planning.fjsp_solver, "solve", lambda shop, **keys: solve(shop, **keys | {"hold": None})
    )
    found = violations(islice(Simulation(ASSUMED, tmp_path).plans(), 150))
    assert any(kind == checks.WAITS for kind, _ in found)


MONDAY = instant("2026-03-02T08:00:00Z")
PLANT = {
    "timezone": "UTC",
    "tracking": "reported",
    "freeze": 60,
    "calendars": [],
    "machines": [{"id": "M", "family": "steel", "default_setup": 30}],
}


def job(name, steps="1", family="steel", **minutes):
    operations = [{"id": step, "machines": {"M": 60}} for step in steps]
    dates = {key: timestamp(MONDAY + MINUTE * value) for key, value in minutes.items()}
    return {"id": name, "family": family, "quantity": 1, "operations": operations, **dates}


def plan(jobs, now=0, causes=(), warnings=(), **starts):
    """`A1=(30, "frozen")` is an hour's work on M from minute 30."""
    rows = {}
    for name, value in starts.items():
        minute, status = value if isinstance(value, tuple) else (value, "planned")
        start = MONDAY + MINUTE * minute
        rows[tuple(name)] = Row(tuple(name), "M", None, start, start + HOUR, status)
    files = ShopFiles().with_file(PLANT | {"jobs": jobs})
    return Published(files, MONDAY + MINUTE * now, True, rows, list(causes), list(warnings))


def with_rework(published):
    return replace(published, files=replace(published.files, added_steps=frozenset({("A", "1")})))


def followed(published):
    return replace(published, files=published.files.with_file(PLANT | {"tracking": "assumed"}))


def with_later_shift(end):
    """From minute 20 on, when 40 minutes of A are left, M is closed until minute 50."""
    calendars = [{"id": "late", "hours": {"mon": ["08:50-16:00"]}}]
    plant = PLANT | {"calendars": calendars, "machines": [PLANT["machines"][0] | {"calendar": "late"}]}
    published = plan([A], now=20, A1=(0, "running"))
    rows = {key: row._replace(end=MONDAY + MINUTE * end) for key, row in published.rows.items()}
    return replace(published, files=published.files.with_file(plant), rows=rows)


A, B, TWO_STEPS = job("A"), job("B"), job("A", "12")
POSTPONED, BRASS = job("A", release=60), job("B", family="brass")
RUNNING = plan([A], now=10, A1=(0, "running"))
REWORK = with_rework(plan([TWO_STEPS], now=70, A2=(60, "running"), A1=120))
WITHDRAWN = ["job A withdrawn"]

CASES = {
    "in its turn": (checks.WAITS, [], plan([A], A1=15), plan([A], A1=16)),
    "in a gap": (
        checks.WAITS,
        [],
        plan([job("A", release=59), B], A1=59, B1=119),
        plan([POSTPONED, B], A1=60, B1=120),
    ),
    "in a gap that costs no setup": (
        checks.WAITS,
        [],
        plan([job("A", release=300), BRASS], A1=300, B1=390),
        plan([job("A", family="brass", release=300), BRASS], A1=300, B1=360),
    ),
    "the late job": (
        checks.LATE_JOB_HELD,
        [],
        plan([job("A", due=65)], A1=5),
        plan([job("A", due=64)], A1=5),
    ),
    "work ahead of the late job": (
        checks.LATE_JOB_HELD,
        [],
        plan([A, job("B", due=100)], A1=0, B1=60),
        plan([A, job("B", due=100)], A1=5, B1=65),
    ),
    "frozen": (checks.FROZEN, [plan([A], A1=0)], plan([A], A1=(59, "frozen")), plan([A], A1=(60, "frozen"))),
    "done work": (
        checks.PAST,
        [plan([A], now=70, A1=(0, "done"))],
        plan([A], now=80, A1=(0, "done")),
        plan([A], now=80, A1=(1, "done")),
    ),
    "running work": (checks.PAST, [RUNNING], plan([A], now=20, A1=(0, "running")), plan([A], now=20, A1=20)),
    "shifts that were worked": (checks.PAST, [RUNNING], with_later_shift(90), with_later_shift(110)),
    "a missed report": (
        checks.ROUTING,
        [],
        plan([TWO_STEPS], now=70, A1=(0, "done"), A2=(60, "running")),
        plan([TWO_STEPS], now=70, A2=(60, "running"), A1=120),
    ),
    "rework": (
        checks.ROUTING,
        [REWORK],
        REWORK,
        with_rework(plan([TWO_STEPS], now=70, A1=(0, "done"), A2=(60, "running"))),
    ),
    "only time has passed": (
        checks.NEEDLESS,
        [followed(plan([A], A1=10))],
        followed(plan([A], now=5, A1=10)),
        followed(plan([A], now=5, A1=5)),
    ),
    "a job without rows": (checks.UNANNOUNCED, [], plan([A], A1=0), plan([A, B], A1=0)),
    "a job left out": (checks.UNANNOUNCED, [plan([A], A1=0)], plan([], causes=WITHDRAWN), plan([])),
    "running work left out": (
        checks.UNANNOUNCED,
        [RUNNING],
        plan([], now=20, causes=WITHDRAWN, warnings=["export.yaml withdraws job 'A'"]),
        plan([], now=20, causes=WITHDRAWN),
    ),
}


@pytest.mark.parametrize(("kind", "earlier", "sensible", "foolish"), CASES.values(), ids=CASES)
def test_each_check_can_fail(kind, earlier, sensible, foolish):
    assert list(violations([*earlier, sensible])) == []
    assert {found.kind for found in violations([*earlier, foolish])} == {kind}
