import pytest

from fjsp_daemon.errors import InputError
from fjsp_daemon.ledger import IncomingFile, Ledger, describe_change, load_files
from fjsp_solver import Downtime
from tests.support.shop_files import drop, job_ids, jobs, ledger_of, rejection, state_of, times


def test_the_newest_word_stands_and_an_entry_keeps_its_place():
    state = state_of(
        jobs("A", "B") + "objective: makespan\nfreeze: 5", jobs("A", time=9) + "objective: flow_time"
    )
    assert list(times(state).items()) == [(("A", "1"), {"M": 9}), (("B", "1"), {"M": 1})]
    assert (state.shop.objective, state.freeze) == ("flow_time", 5000)


def test_a_new_version_replaces_the_old_and_becomes_the_newest():
    ledger = ledger_of(jobs("A", "B") + "stability: off", jobs("A", time=9))
    assert ledger.state().stability is None
    ledger = drop(ledger, "1.yaml", jobs("A", time=2))
    assert times(ledger.state()) == {("A", "1"): {"M": 2}}
    assert ledger.state().stability == 0.01


def test_taking_a_word_back_restores_the_one_before():
    ledger = drop(ledger_of(jobs("A"), jobs("A", time=9)), "2.yaml", "{}")
    assert times(ledger.state()) == {("A", "1"): {"M": 1}}


def test_a_snapshot_withdraws_only_the_jobs_of_older_files():
    ledger = ledger_of(jobs("A", "B") + "freeze: 5", jobs("B", "C") + "snapshot: true", jobs("D"))
    assert job_ids(ledger) == ["B", "C", "D"]
    assert ledger.state().freeze == 5000


def test_a_cancellation_holds_until_a_newer_file_lists_the_job():
    assert job_ids(ledger_of(jobs("A", "B"), "cancel: [A]")) == ["B"]
    assert job_ids(ledger_of(jobs("A", "B"), "cancel: [A]", jobs("A"))) == ["A", "B"]
    assert job_ids(ledger_of(jobs("A", "B") + "cancel: [A]")) == ["B"]


def test_cancelling_an_unknown_job_is_only_doubted():
    assert "has not had it" in state_of(jobs("A"), "cancel: [Z]").warnings[0]
    assert state_of(jobs("A"), "cancel: [A]").warnings == ()


@pytest.mark.parametrize("text", [jobs("A"), b"", b"\xef\xbb\xbf", " \r\n", "# exported at\n", "---\n"])
def test_the_same_bytes_or_an_empty_file_change_nothing(text):
    ledger = ledger_of(jobs("A"), "cancel: [A]")
    assert drop(ledger, "1.yaml", text, 9.0) is ledger


def test_files_keep_their_order_when_the_real_clock_is_set_back():
    ledger = drop(drop(Ledger(), "a.yaml", jobs("A"), 100.0), "b.yaml", jobs("A", time=2), 50.0)
    assert times(ledger.state()) == {("A", "1"): {"M": 2}}


def test_downtime_is_keyed_by_the_instant_and_not_its_spelling():
    files = [
        jobs("A") + "timezone: Europe/Berlin\ndowntime: [{machine: M, from: 2026-03-02 10:00}]",
        "downtime: [{machine: M, from: 2026-03-02T09:00Z, to: 02.03.2026 11:00}]",
        "downtime: [{machine: M, from: 2026-03-02 10:00, to: 2026-03-02 10:00}]",
    ]
    start = 1772442000
    assert [state_of(*files[:count]).shop.machines[0].downtime for count in (1, 2, 3)] == [
        (Downtime(start),),
        (Downtime(start, start + 3600),),
        (),
    ]


def test_a_machine_beats_its_groups_and_the_slower_group_stands():
    state = state_of(
        "machines: [{id: A, groups: [g, h]}, {id: B, groups: [g, h]}, {id: C, groups: g}]",
        "jobs: [{id: J, operations: [{machines: {A: 1, g: 5, h: 7}}, {machines: {h: 7, g: 5, A: 1}}]}]",
    )
    assert list(times(state).values()) == [{"A": 1, "B": 7, "C": 5}] * 2


def test_a_machine_that_joins_a_group_gets_its_work():
    state = state_of(
        "machines: [{id: A, groups: g}]", jobs("J", machine="g"), "machines: [{id: B, groups: g}]"
    )
    assert times(state) == {("J", "1"): {"A": 1, "B": 1}}


def test_a_lot_is_rounded_once():
    text = "jobs: [{id: J, quantity: 1000, operations: [{machines: {M: 1}, unit_duration: 0.0101s}]}]"
    assert state_of("timezone: UTC", text).shop.jobs[0].operations[0].durations == {"M": 71}


def test_none_is_no_calendar_and_no_family():
    (machine,) = state_of("machines: [{id: M, calendar: none, family: None}]").shop.machines
    assert (machine.calendar, machine.family) == (None, None)


def test_an_unknown_name_may_be_retried_and_other_faults_may_not():
    machines = "machines: [{id: M}]"
    assert rejection(machines, jobs("A", machine="N")).retryable
    assert not rejection(machines, jobs("A", machine="N", time=-1)).retryable
    assert rejection(jobs("A"), "downtime: [{machine: N, from: 0}]").retryable


def test_the_file_that_breaks_an_older_one_takes_the_blame():
    error = rejection("\n\n\n" + jobs("A"), "unit: hour\nmachines: [{id: N}]")
    assert str(error).startswith("2.yaml, line 2: this file does not fit 1.yaml, line 3: job 'A'")
    assert error.retryable


def accept_all(ledger, *texts):
    return ledger.accept_all(
        [IncomingFile(f"new-{at}.yaml", text.encode(), 9.0) for at, text in enumerate(texts)]
    )


def test_files_found_together_may_name_what_comes_later_and_keep_their_order():
    pin = "pins: [{job: A, operation: 1, start: %d}]\n"
    ledger, rejected = accept_all(Ledger(), pin % 1, "jobs: [", pin % 9 + "unit: weeks", jobs("A") + pin % 2)
    assert sorted(rejected) == ["new-1.yaml", "new-2.yaml"]
    assert [pin.start for pin in ledger.state().shop.pins] == [2000]


def test_files_that_need_each_other_are_accepted_together():
    ledger = ledger_of(jobs("A"), jobs("B", machine="N"))
    ledger, rejected = accept_all(
        ledger, "machines: [{id: M}]", jobs("C", machine="Z") + "machines: [{id: Y}]", "machines: [{id: N}]"
    )
    assert list(rejected) == ["new-1.yaml"]
    assert [machine.id for machine in ledger.state().shop.machines] == ["M", "N"]


def test_a_retried_file_does_not_overrule_those_that_came_after_it():
    ledger = ledger_of("freeze: 1", "freeze: 2", jobs("A"))
    ledger = drop(
        ledger, "early.yaml", "freeze: 9\npins: [{job: A, operation: 1, start: 4}]", 1.5, retry=True
    )
    assert (ledger.state().freeze, len(ledger.state().shop.pins)) == (2000, 1)


def test_loading_reports_the_broken_file_and_not_those_that_wait_for_it(tmp_path):
    (tmp_path / "pins.yaml").write_text("pins: [{job: A, operation: 1, start: 4}]")
    (tmp_path / "jobs.yaml").write_text(jobs("A"))
    paths = [tmp_path / "pins.yaml", tmp_path / "jobs.yaml"]
    assert len(load_files(paths).shop.pins) == 1
    (tmp_path / "jobs.yaml").write_text(jobs("A", time=-1))
    with pytest.raises(InputError) as caught:
        load_files(paths)
    assert [fault.file for fault in caught.value.faults] == [str(paths[1])]
    (tmp_path / "jobs.yaml").write_text("")
    with pytest.raises(InputError, match="the file is empty"):
        load_files(paths[1:])


def test_loading_warns_of_every_file(tmp_path):
    (tmp_path / "1.yaml").write_text("progress: [{job: A, operation: 1, status: running, remaning: 5}]")
    (tmp_path / "2.yaml").write_text(jobs("A"))
    (warning,) = load_files(sorted(tmp_path.iterdir())).warnings
    assert "did you mean 'remaining'" in warning


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (jobs("C", "D", "E") + "cancel: A", "3 jobs added, job A withdrawn"),
        (jobs("A", "B", time=2), "jobs A and B changed"),
        ("downtime: [{machine: M, from: 9}]", "machine M down"),
        ("downtime: [{machine: M, from: 1, to: 2}]", "machine M back"),
        ("pins: [{job: A, operation: 1, start: 4}]", "1 pin set"),
        ("now: 5\nprogress: [{job: A, operation: 1, status: running}]", "1 progress report"),
        ("freeze: 5", "settings changed"),
        ("now: 5", "time moved to 5"),
        (jobs("A"), "no change to the work"),
    ],
)
def test_a_change_in_a_few_words(text, words):
    base = jobs("A", "B") + "downtime: [{machine: M, from: 1}]"
    assert describe_change(state_of(base), state_of(base, text)) == words
