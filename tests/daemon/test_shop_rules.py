"""Each shop rule from its file to its plan, on shops small enough to solve in one's head."""

import csv
import json
from pathlib import Path

import pytest

from fjsp_daemon.errors import InputError
from tests.support.commands import fjsp_in_process
from tests.support.daemon import Folders, fjsp
from tests.support.replanned_shop import ReplannedShop

ALL_RULES = Path(__file__).parents[1] / "fixtures" / "all-rules.yaml"
FRIDAY = "timezone: Europe/Berlin\nclock: files\nnow: 2026-03-27 08:00"


def job(name, *operations, keys=""):
    return f"{{id: {name}, {keys} operations: [{', '.join(f'{{{step}}}' for step in operations)}]}}"


def jobs(*listed):
    return f"jobs: [{', '.join(listed)}]"


def spans(shop):
    return {name: row[1:3] for name, row in shop.rows.items()}


def held(shop):
    return {"/".join(row.key): (row.resources, row.setup_resources) for row in shop.plan.operations}


def test_an_extra_night_across_the_clock_change_and_then_a_holiday():
    calendar = "hours: {mon-fri: 08:00-12:00}, dates: {2026-03-28: 22:00-06:00}"
    shop = ReplannedShop(
        FRIDAY,
        f"calendars: [{{id: c, {calendar}, closed: {{from: 2026-03-28, to: 2026-04-01}}}}]",
        "machines: [{id: M, calendar: c}]",
        jobs(job("A", "machines: {M: 11h}", "machines: {M: 1h}")),
    )
    assert spans(shop) == {"A/1": ("Fri 08:00", "Sun 06:00"), "A/2": ("Thu 08:00", "Thu 09:00")}


def test_someone_on_a_roster_does_what_fits_into_it():
    shop = ReplannedShop(
        FRIDAY,
        "calendars: [{id: c, hours: {}, dates: {2026-03-30: 08:00-10:00, 2026-04-01: 08:00-10:00}}]",
        "resources: [{id: TEMP, calendar: c}]",
        jobs(job("A", "machines: {M: 3h}, needs: TEMP", "machines: {M: 2h}, needs: TEMP")),
    )
    assert spans(shop) == {"A/1": ("Mon 08:00", "Wed 09:00"), "A/2": (None, None)}
    assert shop.warned("operation 2 is blocked", "TEMP")


@pytest.mark.parametrize(("capacity", "ends"), [(1, 90), (2, 60), ("unlimited", 30)])
def test_places_work_at_once(capacity, ends):
    orders = jobs(*(job(name, "machines: {OVEN: 30}") for name in "ABC"))
    shop = ReplannedShop(f"machines: [{{id: OVEN, capacity: {capacity}}}]", orders)
    assert max(end for _, end in spans(shop).values()) == ends


def test_efficiency_stretches_the_work_but_not_the_setup():
    shop = ReplannedShop(
        "machines: [{id: M, efficiency: 75%}]", jobs(job("A", "machines: {M: 30}, setup: 6"))
    )
    assert (shop.setup_start("A/1"), spans(shop)) == (0, {"A/1": (6, 46)})


def test_the_size_of_a_lot_decides_which_machine_is_faster():
    step = "machines: {HAND: {unit_duration: 3}, CNC: {unit_duration: 1, setup: 40}}"
    shop = ReplannedShop(
        jobs(job("FEW", step, keys="quantity: 15,"), job("MANY", step, keys="quantity: 30,"))
    )
    assert shop.rows == {"FEW/1": ("HAND", 0, 45, "planned"), "MANY/1": ("CNC", 40, 70, "planned")}


def test_lots_go_ahead_after_the_fixed_time_and_the_lag():
    first = "machines: {M: 8}, unit_duration: 2, transfer_quantity: 5, lag: 3"
    shop = ReplannedShop(jobs(job("A", first, "machines: [N], unit_duration: 4", keys="quantity: 20,")))
    assert spans(shop) == {"A/1": (0, 48), "A/2": (21, 101)}


def test_a_step_may_follow_steps_that_are_listed_after_it():
    steps = "id: fit, follows: [a, b], machines: {M: 5}", "id: a, follows: [], machines: {M: 20}"
    shop = ReplannedShop(jobs(job("A", *steps, "id: b, follows: [], machines: {N: 30}")))
    assert spans(shop) == {"A/a": (0, 20), "A/b": (0, 30), "A/fit": (30, 35)}


CREW = "resources: [{id: ANN, groups: [crew]}, {id: BOB, groups: [crew]}]"


def test_work_for_two_pauses_while_the_group_is_away_and_keeps_both():
    shop = ReplannedShop(
        CREW,
        "downtime: [{resource: crew, from: 10, to: 15}]",
        jobs(
            job("A", "machines: {M: 20}, needs: {crew: 2}", keys="due: 25,"),
            job("B", "machines: {N: 5}, needs: crew"),
        ),
    )
    assert spans(shop) == {"A/1": (0, 25), "B/1": (25, 30)}
    assert held(shop)["A/1"][0] == ("ANN", "BOB")


def test_the_setter_is_free_again_once_the_setup_is_done():
    shop = ReplannedShop(
        CREW,
        "machines: [{id: M, needs: BOB, setup_needs: ANN}, {id: N}]",
        jobs(job("A", "machines: {M: 50}, setup: 10"), job("B", "machines: {N: 50}, needs: ANN")),
    )
    assert spans(shop) == {"A/1": (10, 60), "B/1": (10, 60)}
    assert held(shop) == {"A/1": (("BOB",), ("ANN",)), "B/1": (("ANN",), ())}


@pytest.mark.parametrize(
    ("event", "who", "end"),
    [
        ("", "ANN", 10),
        ("pins: [{job: A, operation: 1, resources: [BOB]}]", "BOB", 25),
        ("progress: [{job: A, operation: 1, status: running, start: 0, resources: [BOB]}]", "BOB", 25),
        ("downtime: [{resource: ANN, from: 0}]", "BOB", 25),
    ],
)
def test_who_does_it_decides_its_time(event, who, end):
    shop = ReplannedShop(CREW, jobs(job("A", "machines: {M: {by: {ANN: 10, crew: 25}}}")), event)
    assert (held(shop)["A/1"][0], spans(shop)["A/1"]) == ((who,), (0, end))


def test_work_that_needs_more_than_the_shop_has_is_blocked_with_the_reason():
    orders = jobs(job("A", "machines: {M: 5}, needs: {crew: 3}"), job("B", "machines: {M: 5}, needs: crew"))
    shop = ReplannedShop(CREW, orders)
    assert spans(shop) == {"A/1": (None, None), "B/1": (0, 5)}
    assert shop.warned("A, operation 1 is blocked", "crew")


def test_a_machine_becomes_a_resource_only_once_the_plan_shows_none_of_its_work():
    shop = ReplannedShop(jobs(job("A", "machines: {DIE: 10}", "machines: {M: 10}")))
    steps, plant = ("machines: {M: 10}, needs: DIE", "machines: {M: 10}"), "now: 15\nresources: [{id: DIE}]"
    with pytest.raises(InputError, match=r"line 2: .*'DIE' was a machine"):
        shop.drop(plant, jobs(job("A", *steps)), name="shop.yaml")
    assert shop.drop(plant, jobs(job("B", *steps)), name="shop.yaml")["B/1"] == ("M", 15, 25, "planned")


def test_a_shop_with_all_rules_is_planned_checked_restarted_and_exported(tmp_path):
    site = Folders(tmp_path)
    site.drop("shop.yaml", ALL_RULES.read_bytes())
    assert fjsp("watch", site.inbox, site.outbox, "--once", "--iterations", 2).returncode == 0
    folder, plan = site.outbox / "main", site.plan()
    rows = list(csv.DictReader((folder / "schedule.csv").read_text(encoding="utf-8-sig").splitlines()))
    (pair,) = (row for row in rows if (row["job"], row["operation"]) == ("000124", "0010"))
    assert (pair["machine"], pair["resources"]) == ("BENCH", "007|ANN")
    (plated,) = (row for row in plan["operations"] if row["name"] == "Plate")
    assert plated["extra"] == {"customer": "Müller & Söhne", "status": "rush", "bath": "0.5"}

    for name in ("schedule.csv", "plan.json"):
        assert fjsp_in_process("check", ALL_RULES, "--schedule", folder / name).stdout.endswith(
            "The schedule is valid.\n"
        )
        fjsp_in_process(
            "solve", ALL_RULES, "--warm-start", folder / name, "--out", tmp_path / name, "--iterations", 1
        )
        assert json.loads((tmp_path / name / "plan.json").read_bytes())["changed_operations"] == []
    wrong = tmp_path / "wrong.csv"
    wrong.write_bytes((folder / "schedule.csv").read_bytes().replace(b"007|ANN", b"ANN"))
    checked = fjsp_in_process("check", ALL_RULES, "--schedule", wrong)
    assert checked.returncode == 1 and "000124" in checked.stdout and "turners" in checked.stdout

    fjsp_in_process(
        "history", "--state", site.state, "--export", plan["revision"], "--out", tmp_path / "again"
    )
    for name in ("schedule.csv", "plan.json"):
        assert (tmp_path / "again" / name).read_bytes() == (folder / name).read_bytes()
    assert fjsp("watch", site.inbox, site.outbox, "--once", "--iterations", 2).returncode == 0
    assert site.plan() == plan
