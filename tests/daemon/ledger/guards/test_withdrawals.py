"""Work that leaves the shop, under reported and assumed tracking alike."""

import pytest

from fjsp_daemon.errors import InputError
from fjsp_daemon.ledger import IncomingFile, Ledger
from tests.support.replanned_shop import ReplannedShop
from tests.support.shop_files import burst, drop, job_ids, jobs, ledger_of, rejection, restarted

FULL = "snapshot: true\n"
BUSY = "{id: BUSY, operations: [{machines: {N: 60}}]}"
LONG = "{id: LONG, operations: [{machines: {M: 9000}}]}"
RUNNING = "progress: [{job: BUSY, operation: 1, status: running, machine: N, start: 0}]\n"
PART = "{id: PART, operations: [{machines: {M: 10}}, {machines: {M: 10}, lag: 600}]}"
FRAME = "{id: FRAME, operations: [{machines: {N: 30}, after: [PART]}]}"
DONE = "progress: [{job: PART, operation: %d, status: done, machine: M, start: %d, end: %d}]\n"


def test_the_limit_is_a_share_of_the_unfinished_jobs():
    first = jobs(*"ABCD") + "withdrawal_limit: 50%"
    assert job_ids(ledger_of(first, FULL + jobs("A", "B"))) == ["A", "B"]
    assert "3 of 4 unfinished jobs" in str(rejection(first, FULL + jobs("A")))
    assert job_ids(ledger_of(first, FULL + jobs("A") + "cancel: [B, C, D]")) == ["A"]
    done = "progress: [{job: C, operation: 1, status: done}, {job: D, operation: 1, status: done}]"
    assert job_ids(ledger_of(first, FULL + jobs("A") + done)) == ["A"]


def test_a_file_raises_the_limit_only_for_itself():
    texts = "withdrawal_limit: 50%", jobs("A"), FULL + jobs("B") + "withdrawal_limit: 100%"
    assert job_ids(ledger_of(*texts)) == ["B"]
    assert "withdrawal_limit of 50%" in str(rejection(*texts, FULL))


def test_a_cut_off_version_is_held_to_the_limit_that_it_lost():
    with pytest.raises(InputError, match="withdrawal_limit"):
        drop(ledger_of(jobs(*"ABC") + "withdrawal_limit: 50%"), "1.yaml", jobs("A"))


def test_each_file_of_a_burst_is_held_to_the_limit():
    ledger, rejected = burst(Ledger(), one=jobs("A", "B"), two=FULL, plant="withdrawal_limit: 50%")
    assert (job_ids(ledger), list(rejected)) == (["A", "B"], ["two.yaml"])


def test_jobs_that_the_plan_has_finished_do_not_count():
    shop = ReplannedShop(jobs(*"ABC") + "withdrawal_limit: 0%")
    shop.drop(FULL + jobs("D") + "now: 3")
    assert (list(shop.rows), shop.plan.warnings) == (["D/1"], ())


@pytest.mark.parametrize("reports", ["", RUNNING])
@pytest.mark.parametrize(
    "ending", [f"jobs: [{BUSY}]", "cancel: [BUSY]", "now: 1500", f"{FULL}jobs: [{LONG}]"]
)
def test_withdrawing_started_work_is_warned_of_until_it_is_settled(reports, ending):
    shop = ReplannedShop(f"{reports}jobs: [{BUSY}, {LONG}]")
    shop.drop(f"{FULL}now: 20\njobs: [{LONG}]", name="cut.yaml")
    shop.ledger = restarted(shop.ledger)
    shop.drop("now: 25")
    assert shop.plan.warnings[0].startswith(
        "cut.yaml withdraws work that has started and is not finished: job 'BUSY'"
    )
    shop.drop(ending)
    assert not shop.warned("cut.yaml")


def test_on_the_real_clock_the_warning_ends_without_a_file():
    shop = ReplannedShop("timezone: UTC\n" + jobs(*"ABC", time=60))
    shop.drop(FULL + jobs("A"), name="cut.yaml")
    assert shop.warned("cut.yaml", "2 of 3", "'B', 'C'")
    shop.wall += 86_400
    shop.replan()
    assert not shop.warned("cut.yaml")


def test_the_warning_waits_for_a_final_plan():
    ledger = ledger_of(jobs(*"ABC"), FULL + jobs("A"))
    again = [IncomingFile("3.yaml", (FULL + jobs("A")).encode(), 3.0)]
    assert "2.yaml leaves out" in ledger.accept_all(again, planned=False)[0].state().urgent_warnings[0]


def test_a_routing_that_loses_its_running_step_is_warned_of():
    ledger = ledger_of(
        f"{RUNNING}jobs: [{BUSY}]", "jobs: [{id: BUSY, operations: [{id: 2, machines: {N: 1}}]}]"
    )
    assert "job 'BUSY' operation '1'" in restarted(ledger).state().urgent_warnings[0]


@pytest.mark.parametrize("reports", ["", DONE % (1, 0, 10)])
def test_an_assembly_that_loses_an_unfinished_part_says_so(reports):
    shop = ReplannedShop(f"{reports}jobs: [{PART}, {FRAME}]")
    shop.drop(f"now: 15\njobs: [{FRAME}]", name="shop.yaml")
    assert shop.warned("FRAME", "no longer waits", "PART")
    shop.drop("now: 45\n" + (reports and "progress: [{job: FRAME, operation: 1, status: done}]"))
    assert not shop.warned("no longer waits")


@pytest.mark.parametrize("reports", ["", DONE % (2, 10, 20)])
def test_a_finished_part_that_leaves_still_has_its_lag(reports):
    shop = ReplannedShop(f"jobs: [{PART}, {FRAME}]")
    shop.drop(f"{reports}now: 30\nstability: off\njobs: [{FRAME}]", name="shop.yaml")
    shop.ledger = restarted(shop.ledger)
    assert shop.drop("now: 40") == {"FRAME/1": ("N", 620, 650, "planned")}
    assert shop.plan.warnings == ()


def test_an_earlier_release_of_an_operation_is_a_reason_to_search():
    text = "jobs: [{id: A, operations: [{machines: {M: 5}}, {machines: {M: 5}, release: %d}]}]"
    shop = ReplannedShop("hold: 1d", text % 100)
    assert shop.rows["A/2"][1] == 100
    assert shop.drop(text % 7)["A/2"][1] == 7


def test_a_job_whose_last_step_is_done_is_warned_of_while_an_earlier_one_runs():
    steps = "[{machines: {A: 60}}, {machines: {B: 5}}]"
    shop = ReplannedShop(f"""
        now: 10
        jobs: [{{id: REDONE, operations: {steps}}}, {LONG}]
        progress:
          - {{job: REDONE, operation: 2, status: done, machine: B, start: 0, end: 5}}
          - {{job: REDONE, operation: 1, status: running, machine: A, start: 8}}
    """)
    shop.drop(f"{FULL}now: 20\njobs: [{LONG}]", name="cut.yaml")
    assert shop.warned("cut.yaml withdraws work that has started", "REDONE")
