"""Reports of finished setups, of pieces made, and of steps that are done with fewer pieces."""

import csv
import io
import json

import pytest

from fjsp_daemon.formats.schedule_csv.writer import schedule_csv
from fjsp_daemon.ledger.one_file import as_one_file
from fjsp_daemon.publish.plan_json import plan_json
from tests.support.replanned_shop import ReplannedShop
from tests.support.shop_files import ledger_of, rejection, restarted, state_of, times

STEP = "machines: [M, N], unit_duration: 1"


def job(*steps):
    listed = ", ".join(f"{{{step}}}" for step in steps)
    return f"jobs: [{{id: A, quantity: 100, operations: [{listed}]}}]\nresources: [{{id: ANN}}, {{id: BOB}}]"


def report(operation, status, now=500, **keys):
    more = "".join(f", {key}: {value}" for key, value in keys.items())
    return f"{{now: {now}, progress: [{{job: A, operation: {operation}, status: {status}{more}}}]}}"


def done(operation, pieces):
    return report(operation, "done", quantity_done=pieces)


def minutes(state):
    return [each["M"] for each in times(state).values()]


@pytest.mark.parametrize(
    ("later", "end"),
    [
        ({}, 30_000),
        ({"start": 10}, 30_000),
        ({"start": 40}, None),
        ({"remaining": 5}, None),
        ({"machine": "N"}, None),
    ],
)
def test_a_setup_stays_finished_until_a_report_says_otherwise(later, end):
    first = report(1, "setup", machine="M", start=10, end=30)
    (read,) = restarted(ledger_of(job(STEP), first, report(1, "setup", **later))).state().progress
    assert (read.status, read.end, read.remaining) == ("setup", end, None)


def test_the_end_of_a_setup_is_not_that_of_its_work():
    files = job(STEP), report(1, "setup", start=10, end=30, remaining=0)
    assert state_of(*files).progress[0].remaining == 0
    assert as_one_file(ledger_of(*files))[1] == []
    for status in ("running", "done"):
        (read,) = state_of(*files, report(1, status)).progress
        assert (read.setup_start, read.end, read.remaining) == (10_000, None, None)


def test_the_share_done_is_given_also_beside_a_time_left():
    running, paused = (report(1, status, quantity_done=25, remaining=9) for status in ("running", "paused"))
    assert state_of(job(STEP), running).progress[0].share_done == 0.25
    assert state_of(job(STEP), paused).progress[0].part.share_done == 0.25


@pytest.mark.parametrize(
    ("later", "share"), [({"start": 90}, 0.8), ({"machine": "N"}, 0.8), ({"start": 5}, None), ({}, None)]
)
def test_work_that_begins_anew_keeps_its_pieces_but_a_corrected_start_is_no_new_beginning(later, share):
    first = report(1, "running", now=80, machine="M", start=0, quantity_done=80)
    (read,) = state_of(job(STEP), first, report(1, "running", now=95, **later)).progress
    assert (read.part and read.part.share_done) == share


@pytest.mark.parametrize(
    ("between", "keys", "share"),
    [
        ((), {}, 0.8),
        (("running",), {}, 0.8),
        (("paused", "running"), {}, 0.8),
        (("open",), {}, None),
        ((), {"quantity_done": 0}, None),
    ],
)
def test_a_pause_need_not_repeat_the_count(between, keys, share):
    files = job(STEP), report(1, "running", start=0, quantity_done=80), *(report(1, each) for each in between)
    (read,) = restarted(ledger_of(*files, report(1, "paused", **keys))).state().progress
    assert read.part.share_done == share


def test_work_does_not_go_on_on_a_machine_that_has_left_the_shop():
    shop = ReplannedShop(job("machines: [mills], unit_duration: 1"), "machines: [{id: N, groups: [mills]}]")
    shop.drop("machines: [{id: M, groups: [mills]}]", name="old.yaml")
    shop.drop(report(1, "running", now=80, machine="M", start=0, quantity_done=80))
    assert shop.drop("{}", name="old.yaml")["A/1"][:3] == ("N", 80, 100)


def test_resources_that_a_report_does_not_repeat_are_marked():
    files = job(STEP), report(1, "running", start=0, resources="ANN"), report(1, "running", remaining=5)
    (bare,), (named,) = state_of(*files).progress, state_of(*files, files[1]).progress
    assert (bare.resources, bare.resources_inherited, named.resources_inherited) == (("ANN",), True, False)


def test_only_the_time_for_pieces_shrinks():
    later = [
        f"{STEP}, duration: 10",
        "machines: {M: 30}",
        f"{STEP}, quantity: 12",
        "machines: {M: {by: {ANN: 5, BOB: 9}}}, unit_duration: 2",
    ]
    state = restarted(ledger_of(job(STEP, *later), done(1, 60))).state()
    assert minutes(state) == [100, 70, 30, 8, 125]
    assert state.shop.jobs[0].operations[4].by == {"M": {"ANN": 125_000, "BOB": 129_000}}
    (warning,) = state.warnings
    assert "60 of 100 pieces" in warning
    assert state.warnings_until == {warning: ("A", "5")}


@pytest.mark.parametrize(
    ("reports", "last", "warnings"),
    [
        ([done(1, 60), done(2, 60)], 60, 1),
        ([done(1, 60), report(2, "done")], 60, 1),
        ([done(1, 60), done(2, 30)], 30, 2),
        ([done(1, 60), done(2, 90)], 90, 1),
        ([done(1, 60), report(1, "done")], 60, 1),
        ([done(1, 60), done(1, 100)], 100, 0),
        ([done(1, 60), report(1, "open")], 100, 0),
        ([done(1, 60), done(2, 60), done(3, 60)], 60, 0),
        ([done(1, 0)], 100, 0),
        ([done(1, 120)], 100, 0),
        ([done(3, 60)], 100, 1),
    ],
)
def test_each_count_is_of_the_whole_quantity_and_the_latest_stands(reports, last, warnings):
    state = state_of(job(STEP, STEP, STEP), *reports)
    assert (minutes(state)[2], len(state.warnings)) == (last, warnings)


def test_a_branch_keeps_its_quantity_and_a_join_takes_the_least():
    routing = job(STEP, f"{STEP}, follows: []", STEP, f"{STEP}, follows: [1, 3]")
    assert minutes(state_of(routing, done(1, 60))) == [100, 100, 100, 60]
    assert minutes(state_of(routing, done(1, 60), done(2, 80))) == [100, 100, 80, 60]


def test_lots_and_later_counts_go_by_the_smaller_quantity():
    routing = job(STEP, f"{STEP}, transfer_quantity: 20", f"{STEP}, transfer_quantity: 70", STEP)
    ledger = ledger_of(routing, done(1, 60), report(2, "running", start=485, quantity_done=15))
    steps = ledger.state().shop.jobs[0].operations[1:]
    assert [(step.quantity, step.transfer_quantity) for step in steps] == [(60, 20), (60, None), (60, None)]
    running = ledger.state().progress[1]
    assert (running.share_done, dict(running.pieces_left)["M"]) == (0.25, 45_000)
    assert state_of(as_one_file(ledger)[0]).shop == ledger.state().shop


def test_a_new_routing_with_a_cycle_is_refused_as_ever():
    assert "cycle" in str(rejection(job(STEP, STEP), done(1, 60), job(f"{STEP}, follows: [2]", STEP)))


def test_the_outputs_show_the_quantity_that_is_planned():
    shop = ReplannedShop(job(STEP, STEP, f"{STEP}, quantity: 10"))
    shop.drop(report(1, "done", machine="M", start=0, end=100, quantity_done=60))
    assert [row["quantity"] for row in json.loads(plan_json(shop.plan))["operations"]] == [100, 60, 6]
    rows = csv.DictReader(io.StringIO(schedule_csv(shop.plan).decode("utf-8-sig")))
    assert [row["quantity"] for row in rows] == ["100", "60", "60"]
