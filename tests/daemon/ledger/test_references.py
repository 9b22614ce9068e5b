"""Progress, pins and `after`, as what they name comes and goes."""

import pytest

from fjsp_daemon.ledger import load_files
from tests.support.shop_files import drop, job_ids, jobs, ledger_of, rejection, state_of

RUNNING = "progress: [{job: A, operation: 1, status: running, machine: M, start: 2, remaining: 3}]\n"
DONE = "progress: [{job: A, operation: 1, status: done, end: 7}]\n"
PIN = "pins: [{job: A, operation: 1, machine: M}]\n"
WAITS = "jobs: [{id: B, operations: [{machines: {M: 1}, after: [A]}]}]\n"


def test_progress_outlives_its_file_and_its_job():
    ledger = ledger_of(jobs("A"), RUNNING)
    reported = ledger.state().progress
    ledger = drop(drop(ledger, "2.yaml", "progress: []"), "1.yaml", jobs("B"))
    assert (ledger.state().progress, ledger.state().tracking) == ((), "reported")
    assert drop(ledger, "3.yaml", jobs("A")).state().progress == reported != ()


def test_tracking_is_assumed_until_there_is_progress_unless_it_is_set():
    assert state_of(jobs("A")).tracking == "assumed"
    assert state_of(jobs("A") + "tracking: assumed", RUNNING).tracking == "assumed"


def test_a_later_report_need_not_repeat_machine_and_start():
    (report,) = state_of(jobs("A"), RUNNING, DONE).progress
    assert (report.status, report.machine, report.start, report.end, report.remaining) == (
        "done",
        "M",
        2000,
        7000,
        None,
    )


def test_open_takes_a_report_back():
    (report,) = state_of(jobs("A"), RUNNING, "progress: [{job: A, operation: 1, status: open}]").progress
    assert (report.status, report.machine, report.start) == ("open", None, None)


def test_a_retried_report_does_not_undo_a_later_one():
    ledger = drop(ledger_of(jobs("A"), DONE), "early.yaml", RUNNING, 0.5, retry=True)
    assert ledger.state().progress == state_of(jobs("A"), RUNNING, DONE).progress


def test_remaining_counts_from_the_files_now_or_else_the_shops_time_at_its_arrival():
    assert state_of(jobs("A") + "now: 4", RUNNING + "now: 5", "now: 9").progress[0].reported_at == 5000
    assert state_of(jobs("A") + "now: 4", RUNNING, "now: 9").progress[0].reported_at == 4000
    assert state_of(jobs("A"), RUNNING, "now: 9").progress[0].reported_at == 0
    on_the_wall = drop(
        ledger_of(jobs("A") + "now: 2026-03-02"), "2.yaml", RUNNING.replace("start: 2,", ""), 1.8e9
    )
    assert on_the_wall.state().progress[0].reported_at == 1_800_000_000


def test_a_file_on_the_command_line_arrives_when_it_is_planned(tmp_path):
    (tmp_path / "a.yaml").write_text(jobs("A") + RUNNING)
    assert load_files([tmp_path / "a.yaml"]).progress[0].reported_at is None


@pytest.mark.parametrize("text", [RUNNING, PIN, WAITS])
def test_a_job_that_the_shop_never_had_is_unknown(text):
    error = rejection(jobs("Z"), text)
    assert "unknown job 'A'" in str(error)
    assert error.retryable


@pytest.mark.parametrize("text", [RUNNING, PIN, WAITS])
@pytest.mark.parametrize("leaving", [("1.yaml", jobs("Z")), ("3.yaml", "cancel: [A]")])
def test_a_job_that_has_left_wedges_nothing(text, leaving):
    ledger = drop(ledger_of(jobs("A", "Z"), text), *leaving)
    for state in (ledger.state(), drop(ledger, "2.yaml", text + "freeze: 1").state()):
        assert "A" not in [job.id for job in state.shop.jobs]
        assert state.shop.pins == state.progress == ()
        assert not any(step.after for job in state.shop.jobs for step in job.operations)


def test_waiting_lapses_silently_only_for_a_finished_job():
    snapshot = WAITS + "snapshot: true"
    assert state_of(jobs("A"), WAITS, DONE, snapshot).warnings == ()
    assert "no longer waits for job 'A'" in state_of(jobs("A"), WAITS, snapshot).warnings[0]


def test_an_operation_that_left_its_routing_may_still_be_reported():
    shorter = "jobs: [{id: A, operations: [{id: 2, machines: {M: 1}}]}]"
    assert state_of(jobs("A"), shorter, DONE).progress == ()
    assert "unknown operation '1'" in str(rejection(shorter, DONE))


def test_a_pin_must_be_possible_when_it_arrives_but_not_for_ever():
    assert "'M' cannot do this operation" in str(rejection(jobs("A", machine="N"), jobs("B"), PIN))
    assert len(state_of(jobs("A", "B"), PIN, jobs("A", machine="N")).shop.pins) == 1


def test_a_machine_that_has_left_keeps_its_work_and_loses_its_pins():
    ledger = ledger_of(jobs("A", "B"), RUNNING + "downtime: [{machine: M, from: 50}]")
    ledger = drop(
        ledger, "1.yaml", jobs("A", "B", machine="N") + "pins: [{job: B, operation: 1, machine: M}]"
    )
    assert job_ids(ledger) == ["A", "B"]
    assert [machine.id for machine in ledger.state().shop.machines] == ["N", "M"]
    assert ledger.state().shop.pins == ()
    assert "its machine has left the shop" in ledger.state().warnings[0]


def test_the_file_that_closes_a_cycle_is_rejected():
    error = rejection(jobs("A"), WAITS, WAITS.replace("id: B", "id: A").replace("[A]", "[B]"))
    assert str(error).startswith("3.yaml, line 1: job 'A', operation 1, after: this makes a cycle")
