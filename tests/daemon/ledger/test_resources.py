"""How resources come, change and leave, and the downtime, pins and progress that name them."""

import pytest

from fjsp_daemon.ledger.change_summary import describe_change
from fjsp_solver import Resource
from tests.support.shop_files import burst, drop, job_ids, ledger_of, rejection, restarted, state_of

PEOPLE = "resources: [{id: ANN, groups: [turners]}, {id: BOB, groups: [turners]}, {id: DIE}]\n"
ONLY_ANN = "resources: [{id: ANN, groups: [turners]}]\n"
HALL = "machines: [{id: M, groups: [hall]}, {id: N, groups: [hall]}, {id: O}]\n"
ORDERS = "jobs: [{id: A, operations: [{machines: {M: 10}, needs: [turners]}]}]\n"


def down(ledger):
    shop = restarted(ledger).state().shop
    return {
        each.id: [(outage.start / 1000, outage.end and outage.end / 1000) for outage in each.downtime]
        for each in (*shop.machines, *shop.resources)
        if each.downtime
    }


def test_a_later_entry_replaces_a_resource_whole():
    state = state_of(PEOPLE, "resources: [{id: BOB, name: Bob, capacity: 2}]")
    assert state.shop.resources[:2] == (Resource("ANN", groups=("turners",)), Resource("BOB", capacity=2))
    assert state.names == {"BOB": "Bob"}


def test_a_snapshot_of_jobs_leaves_resources_alone():
    ledger = ledger_of(PEOPLE, *(ORDERS + f"snapshot: true\nnow: {day}" for day in range(20)))
    assert len(restarted(ledger).state().shop.resources) == 3


def test_the_last_one_that_meets_a_need_cannot_be_removed():
    ledger = drop(ledger_of(PEOPLE, ORDERS), "1.yaml", ONLY_ANN)
    _, rejected = burst(ledger, **{"1": "# staff\nresources: [{id: DIE}]"})
    assert str(rejected["1.yaml"]).startswith("1.yaml, line 2: this file does not fit 2.yaml, line 1: ")
    assert "unknown resource 'turners'" in str(rejected["1.yaml"])


def test_jobs_may_arrive_before_their_resources():
    assert rejection(ORDERS).retryable
    ledger, rejected = burst(ledger_of(), orders=ORDERS, staff=PEOPLE)
    assert (job_ids(ledger), rejected) == (["A"], {})


def test_skipped_entries_are_taken_once_their_resource_or_group_is_declared():
    orders = ORDERS + "downtime: [{resource: turners, from: 1, to: 2}, {machine: hall, from: 3, to: 4}]"
    ledger, _ = burst(ledger_of("on_error: skip"), orders=orders)
    assert job_ids(ledger) == []
    ledger, _ = burst(ledger, orders=orders, staff=ONLY_ANN)
    assert (job_ids(ledger), down(ledger)) == (["A"], {"ANN": [(1, 2)]})
    ledger, rejected = burst(ledger, orders=orders, plant=HALL)
    assert (down(ledger)["N"], rejected) == ([(3, 4)], {})


def test_downtime_of_a_group_is_that_of_each_member():
    entries = "{machine: hall, from: 5, reason: power}, {resource: turners, from: 1, to: 2}"
    ledger = ledger_of(HALL + PEOPLE, f"downtime: [{entries}, {{machine: null, resource: DIE, from: 7}}]")
    assert down(ledger) == {
        "M": [(5, None)],
        "N": [(5, None)],
        "ANN": [(1, 2)],
        "BOB": [(1, 2)],
        "DIE": [(7, None)],
    }
    assert ledger.state().downtime_reasons == {("M", 5000): "power", ("N", 5000): "power"}
    ledger = drop(ledger, "3.yaml", "downtime: [{machine: hall, from: 5, to: 9}]", 3.0)
    assert down(ledger)["M"] == down(ledger)["N"] == [(5, 9)]


def test_groups_of_machines_and_of_resources_may_share_a_name():
    plant = "machines: [{id: M, groups: [turners]}]\n" + ONLY_ANN
    entries = "downtime: [{machine: turners, from: 1, to: 2}, {resource: turners, from: 1, to: 3}]"
    assert down(ledger_of(plant, entries)) == {"M": [(1, 2)], "ANN": [(1, 3)]}


def test_a_machine_called_null_can_still_be_down():
    assert down(ledger_of("machines: [{id: NULL}]\ndowntime: [{machine: NULL, from: 1}]")) == {
        "NULL": [(1, None)]
    }


def test_a_snapshot_ends_an_absence_and_a_faulty_entry_keeps_it():
    ledger = ledger_of(PEOPLE + "on_error: skip", "downtime: [{resource: ANN, from: 5}]")
    snapshot = "snapshot: [downtime]\nnow: 30\n"
    assert down(drop(ledger, "3.yaml", snapshot, 3.0)) == {"ANN": [(5, 30)]}
    for entry in ("{resource: ANN, from: 5, to: 1}", "{resource: ANNE, from: 5}", "{from: 5}"):
        assert down(drop(ledger, "3.yaml", f"{snapshot}downtime: [{entry}]", 3.0)) == {"ANN": [(5, None)]}


def test_files_may_name_a_resource_that_has_left():
    ledger = ledger_of(PEOPLE, ORDERS, "pins: [{job: A, operation: 1, resources: BOB}]")
    assert ledger.state().shop.pins[0].resources == ("BOB",)
    ledger = restarted(drop(ledger, "1.yaml", ONLY_ANN, 4.0))
    assert ledger.state().shop.pins == ()
    assert "resource 'BOB' has left the shop" in ledger.state().warnings[0]
    late = "downtime: [{resource: BOB, from: 1}]\n"
    late += "progress: [{job: A, operation: 1, status: done, resources: BOB}]"
    ledger = drop(ledger, "late.yaml", late, 5.0)
    assert down(ledger) == {}
    assert down(drop(ledger, "1.yaml", PEOPLE, 6.0)) == {"BOB": [(1, None)]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("downtime: [{resource: EVE, from: 1}]", "unknown resource 'EVE'"),
        ("downtime: [{resource: M, from: 1}]", "unknown resource 'M'"),
        ("downtime: [{resource: ANN, machine: M, from: 1}]", "both a machine and a resource"),
        ("downtime: [{from: 1}]", "'machine' is missing"),
        (
            "downtime: [{resource: ANN, from: 1}, {resource: ANN, from: 1, to: 2}]",
            "this resource already has",
        ),
        ("pins: [{job: A, operation: 1, resources: [EVE]}]", "unknown resource 'EVE'"),
        ("pins: [{job: A, operation: 1, resources: [turners]}]", "'turners' is a group"),
        ("pins: [{job: A, operation: 1, resources: [DIE]}]", "no need of this operation. Name one of: 'ANN'"),
        ("progress: [{job: A, operation: 1, status: done, resources: [EVE]}]", "unknown resource 'EVE'"),
    ],
)
def test_faults_name_their_line_and_can_be_skipped(text, words):
    (fault,) = rejection(PEOPLE + ORDERS, f"now: 1\n{text}").faults
    assert fault.line == 2 and words in str(fault)
    ledger = ledger_of(PEOPLE + ORDERS, f"on_error: skip\n{text}")
    assert ledger.skipped("2.yaml").faults == (fault,)


def test_a_later_report_need_not_repeat_who_does_the_work():
    def report(*keys):
        texts = (f"progress: [{{job: A, operation: 1, {each}}}]" for each in keys)
        return restarted(ledger_of(PEOPLE + ORDERS, *texts)).state().progress[0]

    begun = "status: setup, start: 0, resources: [BOB]", "status: running, start: 2, resources: [ANN]"
    done = report(*begun, "status: done, end: 12")
    assert (done.resources, done.setup_resources) == (("ANN",), ("BOB",))
    assert report(*begun, "status: running, resources: [BOB]").resources == ("BOB",)
    paused = report(*begun, "status: paused")
    assert (paused.resources, paused.part.resources) == ((), ("ANN",))
    assert report(*begun, "status: paused", "status: running, start: 9").resources == ()


@pytest.mark.parametrize(
    ("text", "summary"),
    [
        ("resources: [{id: EVE}, {id: DIE, capacity: 2}]", "resource EVE added, resource DIE changed"),
        ("downtime: [{resource: turners, from: 1}]", "resources ANN and BOB unavailable"),
        ("resources: [{id: DIE, name: Die 7}]", "names or extra fields changed"),
    ],
)
def test_the_history_says_what_changed(text, summary):
    assert describe_change(state_of(PEOPLE + ORDERS), state_of(PEOPLE + ORDERS, text)) == summary
