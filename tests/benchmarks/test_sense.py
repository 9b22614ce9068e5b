"""Days of a random shop make sensible plans, and each check notices a plan that is not."""

from dataclasses import replace
from itertools import islice, takewhile

import pytest

from benchmarks.sense import checks
from benchmarks.sense.checks import Checker
from benchmarks.sense.published import Published, Row, Segment
from benchmarks.sense.shop_files import HOUR, MINUTE, ShopFiles, instant, timestamp
from benchmarks.sense.shop_run import run_shop
from benchmarks.sense.simulation import Effort, Simulation
from fjsp_daemon.planner.replanning import planning

REPORTED, ASSUMED = 0, 1
QUICK = Effort(iterations=0, thorough_every=1000)


def violations(plans):
    checker = Checker()
    return (violation for plan in plans for violation in checker.check(plan))


@pytest.mark.long
@pytest.mark.parametrize("seed", [REPORTED, ASSUMED])
def test_a_run_of_plans_makes_sense(seed, tmp_path):
    simulation = Simulation(seed, tmp_path)
    wanted = {"restart", "change during a search", "breakdown", "calendar edit"}
    # Events depend on the plans, so one of them may come late.
    plans = takewhile(
        lambda _: len(simulation.drops) < 40 or wanted - simulation.events.keys(), simulation.plans(QUICK)
    )
    assert list(violations(plans)) == []
    assert wanted <= simulation.events.keys()


@pytest.mark.parametrize("seed", [REPORTED, ASSUMED])
def test_plans_with_two_shifts_tools_lots_and_pins_make_sense(seed):
    steps = run_shop(seed, 10, True, QUICK, None)
    assert [found for step in steps for found in step.violations] == []
    assert steps[-1].counts[checks.HANDED_OVER] > 0


def test_a_planner_that_ignores_hold_is_found_out(tmp_path, monkeypatch):
    solve = planning.fjsp_solver.solve
    monkeypatch.setattr(
        planning.fjsp_solver, "solve", lambda shop, **keys: solve(shop, **keys | {"hold": None})
    )
    found = violations(islice(Simulation(ASSUMED, tmp_path).plans(QUICK), 150))
    assert any(kind == checks.WAITS for kind, _ in found)


def test_a_failure_ends_the_shop_as_a_violation_and_leaves_its_files(tmp_path, monkeypatch):
    def fail(shop, **keys):
        raise RuntimeError("as ordered")

    monkeypatch.setattr(planning.fjsp_solver, "solve", fail)
    [step] = run_shop(REPORTED, 5, False, QUICK, tmp_path)
    assert [(kind, "as ordered" in text) for kind, text in step.violations] == [(checks.FAILURE, True)]
    assert "plant.yaml" in (tmp_path / "0-files.jsonl").read_text()


def test_the_last_step_of_a_replay_is_charted(tmp_path):
    assert len(run_shop(ASSUMED, 2, False, QUICK, tmp_path)) == 2
    assert (tmp_path / "1-2-final/gantt.html").exists()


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


def at(minute):
    return MONDAY + MINUTE * minute


def row(name, machine, *work, status="planned", setup=None):
    """Its work is `(start, end, "ANN DIE")` for each segment. A `setup` is the setter's start and name."""
    segments = tuple(Segment(at(start), at(end), tuple(who.split())) for start, end, who in work)
    setup_start, setters = (at(setup[0]), setup[1:]) if setup else (None, ())
    times = segments[0].start, segments[-1].end
    return Row(
        tuple(name),
        machine,
        setup_start,
        *times,
        status,
        segments[0].resources,
        setters,
        segments * (len(work) > 1),
    )


def staffed(steps, *rows, warnings=(), **content):
    """An interim plan at 08:00. ANN and SID leave at minute 120, when BOB and SUE come for eight hours."""
    hours = {"early": ["02:00-10:00"], "late": ["10:00-18:00"]}
    people = zip(
        ("ANN", "BOB", "SID", "SUE"),
        ("early", "late") * 2,
        ("turners", "turners", "setters", "setters"),
        strict=True,
    )
    machines = {"M": {}, "N": {}, "P": {"setup_needs": ["setters"]}}
    plant = PLANT | {
        "calendars": [{"id": name, "hours": {"mon": each, "tue": each}} for name, each in hours.items()],
        "machines": [{"id": name, "family": "steel"} | keys for name, keys in machines.items()],
        "resources": [
            *({"id": name, "calendar": shift, "groups": [group]} for name, shift, group in people),
            {"id": "DIE", "kind": "tool"},
        ],
    }
    operations = {}
    for name, keys in steps.items():
        operations.setdefault(name[0], []).append(
            {"id": name[1], "machines": {"M": 0, "N": 0, "P": 0}, "unit_duration": 10} | keys
        )
    jobs = [job(name) | {"quantity": 10, "operations": listed} for name, listed in operations.items()]
    files = ShopFiles().with_file(plant | {"jobs": jobs} | content)
    return Published(files, MONDAY, False, {each.key: each for each in rows}, [], list(warnings))


def progress(name, status, **keys):
    begun = {"job": name[0], "operation": name[1], "machine": "M", "start": timestamp(at(-80))}
    return {"progress": [begun | {"status": status, **keys}]}


def down(minutes, **subject):
    return {"downtime": [subject | {"from": timestamp(at(30)), "to": timestamp(at(30 + minutes))}]}


TURNED, WITH_DIE = {"needs": ["turners"]}, {"needs": ["DIE"], "setup": 40}
OVERNIGHT = row("A1", "M", (0, 1560, "ANN"))
"""It has 480 minutes left at the change of shift."""
LOTS = {"A1": {"transfer_quantity": 5}, "A2": {"unit_duration": 2}}
GIVER = row("A1", "M", (0, 100, ""))
PINNED = {"pins": [{"job": "A", "operation": "1", "machine": "N"}]}
TWO_TURNED = {"A1": TURNED, "B1": TURNED}

FLOOR_CASES = {
    "the late shift is idle": (
        checks.STANDS,
        staffed({"A1": TURNED}, row("A1", "M", (0, 120, "ANN"), (120, 600, "BOB"))),
        staffed({"A1": TURNED}, OVERNIGHT),
    ),
    "idle until the end of the shift": (
        checks.STANDS,
        staffed(TWO_TURNED, OVERNIGHT, row("B1", "N", (120, 550, "BOB"))),
        staffed(TWO_TURNED, OVERNIGHT, row("B1", "N", (120, 540, "BOB"))),
    ),
    "idle for long enough to finish": (
        checks.STANDS,
        staffed(TWO_TURNED, row("A1", "M", (0, 1090, "ANN")), row("B1", "N", (129, 600, "BOB"))),
        staffed(TWO_TURNED, row("A1", "M", (0, 1090, "ANN")), row("B1", "N", (130, 600, "BOB"))),
    ),
    "work for one person only": (
        checks.STANDS,
        staffed({"A1": TURNED | {"handover": "off"}}, OVERNIGHT),
        staffed({"A1": TURNED}, OVERNIGHT._replace(status="running")),
    ),
    "a setup that stands": (
        checks.STANDS,
        staffed({"A1": {"setup": 40}}, row("A1", "P", (1200, 1300, ""), setup=(80, "SID"))),
        staffed({"A1": {"setup": 40}}, row("A1", "P", (1200, 1300, ""), setup=(90, "SID"))),
    ),
    "a machine that is down": (
        checks.OPERATOR_HELD,
        staffed({"A1": TURNED}, row("A1", "M", (0, 30, "ANN"), (90, 100, "ANN")), **down(60, machine="M")),
        staffed({"A1": TURNED}, row("A1", "M", (0, 100, "ANN")), **down(60, machine="M")),
    ),
    "a tool that is down": (
        checks.OPERATOR_HELD,
        staffed({"A1": TURNED}, row("A1", "M", (0, 100, "ANN DIE")), **down(59, resource="DIE")),
        staffed({"A1": TURNED}, row("A1", "M", (0, 100, "ANN DIE")), **down(60, resource="DIE")),
    ),
    "whoever carries on": (
        checks.TWO_PLACES,
        staffed(
            TWO_TURNED, row("A1", "M", (60, 120, "ANN"), (120, 160, "BOB")), row("B1", "N", (160, 260, "BOB"))
        ),
        staffed(
            TWO_TURNED, row("A1", "M", (60, 120, "ANN"), (120, 160, "BOB")), row("B1", "N", (159, 259, "BOB"))
        ),
    ),
    "a tool during a setup": (
        checks.TWO_PLACES,
        staffed(
            {"A1": WITH_DIE, "B1": WITH_DIE},
            row("A1", "M", (0, 60, "DIE")),
            row("B1", "P", (100, 200, "DIE"), setup=(60, "SID")),
        ),
        staffed(
            {"A1": WITH_DIE, "B1": WITH_DIE},
            row("A1", "M", (0, 60, "DIE")),
            row("B1", "P", (60, 160, "DIE"), setup=(20, "SID")),
        ),
    ),
    "the last lot": (
        checks.NOT_ARRIVED,
        staffed(LOTS, GIVER, row("A2", "N", (90, 110, ""))),
        staffed(LOTS, GIVER, row("A2", "N", (89, 109, ""))),
    ),
    "the first lot": (
        checks.NOT_ARRIVED,
        staffed(LOTS | {"A2": {}}, GIVER, row("A2", "N", (50, 150, ""))),
        staffed(LOTS | {"A2": {}}, GIVER, row("A2", "N", (40, 150, ""))),
    ),
    "lots of running work": (
        checks.NOT_ARRIVED,
        staffed(
            LOTS,
            row("A1", "M", (-60, 40, ""), status="running"),
            row("A2", "N", (-5, 50, ""), status="running"),
        ),
        staffed(
            LOTS,
            row("A1", "M", (-60, 40, ""), status="running"),
            row("A2", "N", (-5, 15, ""), status="running"),
        ),
    ),
    "a step without lots": (
        checks.NOT_ARRIVED,
        staffed({"A1": {"lag": 5}, "A2": {}}, GIVER, row("A2", "N", (105, 205, ""))),
        staffed({"A1": {"lag": 5}, "A2": {}}, GIVER, row("A2", "N", (104, 204, ""))),
    ),
    "pieces that are made": (
        checks.MADE_AGAIN,
        staffed({"A1": {}}, row("A1", "N", (0, 20, "")), **progress("A1", "running", quantity_done=8)),
        staffed({"A1": {}}, row("A1", "N", (0, 30, "")), **progress("A1", "running", quantity_done=8)),
    ),
    "time that is left": (
        checks.MADE_AGAIN,
        staffed({"A1": {}}, row("A1", "N", (0, 20, "")), **progress("A1", "paused", remaining=20)),
        staffed({"A1": {}}, GIVER, **progress("A1", "paused", remaining=20)),
    ),
    "a pin": (
        checks.PIN,
        staffed({"A1": {}}, GIVER, warnings=["Job A operation 1: the pin was let go"], **PINNED),
        staffed({"A1": {}}, GIVER, warnings=["Job B operation 1: the pin was let go"], **PINNED),
    ),
}
CASES |= {name: (kind, [], sensible, foolish) for name, (kind, sensible, foolish) in FLOOR_CASES.items()}


def test_an_idle_stretch_that_finishes_nothing_is_only_counted():
    checker, busy = Checker(), row("B1", "N", (180, 600, "BOB"))
    found = checker.check(replace(staffed(TWO_TURNED, OVERNIGHT, busy), final=True))
    assert (checks.STANDS in dict(found), checker.counts[checks.SHORT_IDLE]) == (False, 1)


@pytest.mark.parametrize(("start", "livable", "worse"), [(19, 1, False), (20, 0, False), (-1, 1, True)])
def test_the_interim_plan_is_compared_with_the_final_one(start, livable, worse):
    checker, jobs = Checker(), [job("A", due=50, release=10)]
    checker.check(replace(plan(jobs, now=-10, A1=10 + start), final=False))
    found = checker.check(replace(plan(jobs, now=-10, A1=10), thorough=True))
    assert (checker.counts[checks.LIVABLE], checks.WORSE in dict(found)) == (livable, worse)


@pytest.mark.parametrize(("kind", "earlier", "sensible", "foolish"), CASES.values(), ids=CASES)
def test_each_check_can_fail(kind, earlier, sensible, foolish):
    assert list(violations([*earlier, sensible])) == []
    assert {found.kind for found in violations([*earlier, foolish])} == {kind}
